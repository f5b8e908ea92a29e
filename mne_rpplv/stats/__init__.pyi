from .map_comparison import MapComparison, compare_maps
from .states import find_states
from .surrogates import surrogate_test

__all__ = [
    "MapComparison",
    "compare_maps",
    "find_states",
    "surrogate_test",
]
