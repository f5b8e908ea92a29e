from .brain import plot_network_on_brain
from .directed import plot_directed
from .edges import plot_edges_over_time
from .map_comparison import plot_map_comparison
from .matrix import plot_matrix
from .penalties import plot_penalty_selection

__all__ = [
    "plot_directed",
    "plot_edges_over_time",
    "plot_map_comparison",
    "plot_matrix",
    "plot_network_on_brain",
    "plot_penalty_selection",
]
