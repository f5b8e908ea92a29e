from ._anatomy.label_contacts import label_contacts
from ._anatomy.pool_by_region import pool_by_region
from ._anatomy.region_positions import region_positions
from ._anatomy.scores_to_nifti import scores_to_nifti
from ._bipolar import bipolar_montage, bipolar_pairs
from ._concordance.compare_inverses import InverseComparison, compare_inverses
from ._concordance.concordance import Concordance, concordance
from ._edge_table import edge_table
from ._node_table import node_table
from ._readers.electrodes import read_electrodes
from ._readers.onset_zone import read_onset_zone
from ._readers.stimulation_events import read_stimulation_events
from ._stimulation.evoked_potential_map import evoked_potential_map
from ._to_networkx import to_networkx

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
    "region_positions",
    "scores_to_nifti",
    "to_networkx",
]
