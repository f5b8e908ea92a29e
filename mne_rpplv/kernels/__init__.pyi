from .burg import autoregressive_coefficients, choose_ar_order
from .copula import normal_scores
from .cross_spectrum import BandSpectrum, band_spectrum
from .glasso import GlassoResult, time_varying_glasso
from .granger import GrangerResult, granger_causality, order_criterion
from .graph_density import DensityCalibration, calibrate_density
from .lagged_correlation import CrossCorrelationResult, cross_correlation
from .laplacian import GraphFit, laplacian_step, learn_graph
from .mem import MEMResult, maximum_entropy_on_the_mean
from .shrinkage import ledoit_wolf
from .spcov import SpcovResult, sparse_covariance
from .surrogates import randomize_phases, shift_in_time, shuffle_trials
from .synchrony import correlation, gaussian_plv, partial_coherence, phase_synchrony
from .transfer_entropy import directed_phase_transfer_entropy, phase_transfer_entropy

__all__ = [
    "BandSpectrum",
    "CrossCorrelationResult",
    "DensityCalibration",
    "GlassoResult",
    "GrangerResult",
    "GraphFit",
    "MEMResult",
    "SpcovResult",
    "autoregressive_coefficients",
    "band_spectrum",
    "calibrate_density",
    "choose_ar_order",
    "correlation",
    "cross_correlation",
    "directed_phase_transfer_entropy",
    "gaussian_plv",
    "granger_causality",
    "laplacian_step",
    "learn_graph",
    "ledoit_wolf",
    "maximum_entropy_on_the_mean",
    "normal_scores",
    "order_criterion",
    "partial_coherence",
    "phase_synchrony",
    "phase_transfer_entropy",
    "randomize_phases",
    "shift_in_time",
    "shuffle_trials",
    "sparse_covariance",
    "time_varying_glasso",
]
