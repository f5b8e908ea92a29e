from . import clinical, kernels, measures, pipeline, simulation, source, stats, viz
from ._version import __version__
from .measures import (
    copula_glasso,
    cross_correlation,
    directed_transfer_function,
    granger_causality,
    graph_learning,
    partial_correlation,
    partial_directed_coherence,
    partial_plv,
    phase_locking_value,
    phase_transfer_entropy,
)

__all__ = [
    "__version__",
    "clinical",
    "copula_glasso",
    "cross_correlation",
    "directed_transfer_function",
    "granger_causality",
    "graph_learning",
    "kernels",
    "measures",
    "partial_correlation",
    "partial_directed_coherence",
    "partial_plv",
    "phase_locking_value",
    "phase_transfer_entropy",
    "pipeline",
    "simulation",
    "source",
    "stats",
    "viz",
]
