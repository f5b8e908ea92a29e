from . import clinical, kernels, pipeline, simulation, source, stats, viz
from ._version import __version__
from .measures import phase_locking_value

__all__ = [
    "__version__",
    "clinical",
    "kernels",
    "phase_locking_value",
    "pipeline",
    "simulation",
    "source",
    "stats",
    "viz",
]
