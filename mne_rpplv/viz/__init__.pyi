from ._directed import plot_directed
from ._edges_over_time import plot_edges_over_time
from ._map_comparison import plot_map_comparison
from ._matrix import plot_matrix
from ._network_on_brain import plot_network_on_brain
from ._penalty_selection import plot_penalty_selection

__all__ = [
    "plot_directed",
    "plot_edges_over_time",
    "plot_map_comparison",
    "plot_matrix",
    "plot_network_on_brain",
    "plot_penalty_selection",
]
