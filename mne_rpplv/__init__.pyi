from . import clinical, kernels, pipeline, simulation, source, stats, viz
from ._version import __version__

__all__ = [
    "__version__",
    "clinical",
    "kernels",
    "pipeline",
    "simulation",
    "source",
    "stats",
    "viz",
]
