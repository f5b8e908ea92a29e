from .directed import coupled_oscillators, lagged_chain
from .seizure import simulate_seizure
from .triplets import simulate_gaussian, simulate_roessler

__all__ = [
    "coupled_oscillators",
    "lagged_chain",
    "simulate_gaussian",
    "simulate_roessler",
    "simulate_seizure",
]
