from . import clinical, kernels, pipeline, simulation, source, stats, viz
from ._version import __version__
from .measures import (
    copula_glasso,
    graph_learning,
    partial_correlation,
    partial_plv,
    phase_locking_value,
)

__all__ = [
    "__version__",
    "clinical",
    "copula_glasso",
    "graph_learning",
    "kernels",
    "partial_correlation",
    "partial_plv",
    "phase_locking_value",
    "pipeline",
    "simulation",
    "source",
    "stats",
    "viz",
]
