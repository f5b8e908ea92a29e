from .agreement import Concordance, concordance
from .anatomy import label_contacts, scores_to_nifti
from .edges import edge_table, to_networkx
from .evoked_map import evoked_potential_map
from .inverse_comparison import InverseComparison, compare_inverses
from .montage import bipolar_montage, bipolar_pairs
from .nodes import node_table
from .regions import pool_by_region
from .tables import read_electrodes, read_onset_zone, read_stimulation_events

__all__ = [
    "Concordance",
    "InverseComparison",
    "bipolar_montage",
    "bipolar_pairs",
    "compare_inverses",
    "concordance",
    "edge_table",
    "evoked_potential_map",
    "label_contacts",
    "node_table",
    "pool_by_region",
    "read_electrodes",
    "read_onset_zone",
    "read_stimulation_events",
    "scores_to_nifti",
    "to_networkx",
]
