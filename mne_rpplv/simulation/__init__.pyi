from ._coupled_oscillators import simulate_coupled_oscillators
from ._gaussian import simulate_gaussian
from ._graphical_model import simulate_graphical_model
from ._lagged_chain import simulate_lagged_chain
from ._meg_seeg import MegSeegSimulation, simulate_meg_seeg
from ._roessler import simulate_roessler
from ._seizure import simulate_seizure
from ._smooth_signals import simulate_smooth_signals
from ._stimulation import simulate_stimulation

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
