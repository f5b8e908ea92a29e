from ._average_networks import average_networks
from ._compare_maps import MapComparison, compare_maps
from ._comparisons.compare_conditions import compare_conditions
from ._comparisons.compare_groups import compare_groups
from ._comparisons.result import Comparison
from ._find_states import find_states
from ._keep_significant import keep_significant
from ._surrogate_test import surrogate_test

__all__ = [
    "Comparison",
    "MapComparison",
    "average_networks",
    "compare_conditions",
    "compare_groups",
    "compare_maps",
    "find_states",
    "keep_significant",
    "surrogate_test",
]
