"""MNE objects in, windows of band-limited signals out; and arrays back to results."""

from .analysis import Analysis, prepare
from .bands import Band
from .cells import Cell
from .networks import Network, read_network
from .options import CommonOptions, Data, measure
from .results import make_connectivity, to_connectivity

__all__ = [
    "Analysis",
    "Band",
    "Cell",
    "CommonOptions",
    "Data",
    "Network",
    "make_connectivity",
    "measure",
    "prepare",
    "read_network",
    "to_connectivity",
]
