from .directed import simulate_coupled_oscillators, simulate_lagged_chain
from .graphs import simulate_graphical_model, simulate_smooth_signals
from .meg_seeg import MegSeegSimulation, simulate_meg_seeg
from .seizure import simulate_seizure
from .stimulation import simulate_stimulation
from .triplets import simulate_gaussian, simulate_roessler

__all__ = [
    "MegSeegSimulation",
    "simulate_coupled_oscillators",
    "simulate_gaussian",
    "simulate_graphical_model",
    "simulate_lagged_chain",
    "simulate_meg_seeg",
    "simulate_roessler",
    "simulate_seizure",
    "simulate_smooth_signals",
    "simulate_stimulation",
]
