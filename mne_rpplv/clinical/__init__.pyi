from .edges import edge_table, to_networkx
from .evoked_map import evoked_potential_map
from .montage import bipolar_montage, bipolar_pairs
from .nodes import node_table
from .tables import read_electrodes, read_onset_zone, read_stimulation_events

__all__ = [
    "bipolar_montage",
    "bipolar_pairs",
    "edge_table",
    "evoked_potential_map",
    "node_table",
    "read_electrodes",
    "read_onset_zone",
    "read_stimulation_events",
    "to_networkx",
]
