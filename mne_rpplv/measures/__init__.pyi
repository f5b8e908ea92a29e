from ._copula_glasso import copula_glasso
from ._cross_correlation import cross_correlation
from ._directed_transfer_function import directed_transfer_function
from ._granger_causality import granger_causality
from ._graph_learning import graph_learning
from ._partial_correlation import partial_correlation
from ._partial_directed_coherence import partial_directed_coherence
from ._partial_plv import partial_plv
from ._phase_locking_value import phase_locking_value
from ._phase_transfer_entropy import phase_transfer_entropy

__all__ = [
    "copula_glasso",
    "cross_correlation",
    "directed_transfer_function",
    "granger_causality",
    "graph_learning",
    "partial_correlation",
    "partial_directed_coherence",
    "partial_plv",
    "phase_locking_value",
    "phase_transfer_entropy",
]
