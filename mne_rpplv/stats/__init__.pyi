from ._compare_maps import MapComparison, compare_maps
from ._find_states import find_states
from ._surrogate_test import surrogate_test

__all__ = [
    "MapComparison",
    "compare_maps",
    "find_states",
    "surrogate_test",
]
