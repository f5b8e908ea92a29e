"""MNE objects in, windows of band-limited signals out; and arrays back to results."""

from .._types import AnyConnectivity, Data
from .analysis import Analysis
from .options import CommonOptions, measure
from .parts import decide
from .preparation import prepare
from .results.read import Network, read_network
from .results.records import ALL_SURROGATES, Pooling, Quantity, Record, pvalue, strength
from .results.write import make_connectivity, to_connectivity
from .windowing.bands import Band
from .windowing.cells import Cell

__all__ = [
    "ALL_SURROGATES",
    "Analysis",
    "AnyConnectivity",
    "Band",
    "Cell",
    "CommonOptions",
    "Data",
    "Network",
    "Pooling",
    "Quantity",
    "Record",
    "decide",
    "make_connectivity",
    "measure",
    "prepare",
    "pvalue",
    "read_network",
    "strength",
    "to_connectivity",
]
