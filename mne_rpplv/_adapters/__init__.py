"""MNE objects in, windows of band-limited signals out; and arrays back to results."""

from .analysis import Analysis, prepare
from .options import CommonOptions, Data, measure
from .results.read import Network, read_network
from .results.write import make_connectivity, to_connectivity
from .windowing.bands import Band
from .windowing.cells import Cell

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
