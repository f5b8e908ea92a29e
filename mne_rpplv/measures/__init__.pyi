from .copula import copula_glasso
from .partial import partial_correlation, partial_plv
from .plv import phase_locking_value
from .smooth_graph import graph_learning

__all__ = [
    "copula_glasso",
    "graph_learning",
    "partial_correlation",
    "partial_plv",
    "phase_locking_value",
]
