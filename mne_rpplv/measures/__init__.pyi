from .copula import copula_glasso
from .granger import granger_causality
from .partial import partial_correlation, partial_plv
from .plv import phase_locking_value
from .pte import phase_transfer_entropy
from .smooth_graph import graph_learning
from .xcorr import cross_correlation

__all__ = [
    "copula_glasso",
    "cross_correlation",
    "granger_causality",
    "graph_learning",
    "partial_correlation",
    "partial_plv",
    "phase_locking_value",
    "phase_transfer_entropy",
]
