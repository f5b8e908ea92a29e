from ._autoregression.burg import autoregressive_coefficients, choose_ar_order
from ._autoregression.granger import GrangerResult, granger_causality, order_criterion
from ._autoregression.spectral_flow import (
    directed_transfer_function,
    partial_directed_coherence,
)
from ._autoregression.vector_model import VectorModel, fit_vector_model
from ._cross_correlation import CrossCorrelationResult, cross_correlation
from ._glasso.time_varying_glasso import GlassoResult, time_varying_glasso
from ._graph_learning.calibrate_density import DensityCalibration, calibrate_density
from ._graph_learning.learn_graph import GraphFit, laplacian_step, learn_graph
from ._mem.maximum_entropy import MEMResult, maximum_entropy_on_the_mean
from ._phase.synchrony import (
    correlation,
    gaussian_plv,
    partial_coherence,
    phase_synchrony,
)
from ._phase.transfer_entropy import (
    directed_phase_transfer_entropy,
    phase_transfer_entropy,
)
from ._spectral.band_spectrum import BandSpectrum, band_spectrum
from ._spectral.ledoit_wolf import ledoit_wolf
from ._spectral.normal_scores import normal_scores
from ._spectral.sparse_covariance import SpcovResult, sparse_covariance
from ._surrogates import randomize_phases, shift_in_time, shuffle_trials

__all__ = [
    "BandSpectrum",
    "CrossCorrelationResult",
    "DensityCalibration",
    "GlassoResult",
    "GrangerResult",
    "GraphFit",
    "MEMResult",
    "SpcovResult",
    "VectorModel",
    "autoregressive_coefficients",
    "band_spectrum",
    "calibrate_density",
    "choose_ar_order",
    "correlation",
    "cross_correlation",
    "directed_phase_transfer_entropy",
    "directed_transfer_function",
    "fit_vector_model",
    "gaussian_plv",
    "granger_causality",
    "laplacian_step",
    "learn_graph",
    "ledoit_wolf",
    "maximum_entropy_on_the_mean",
    "normal_scores",
    "order_criterion",
    "partial_coherence",
    "partial_directed_coherence",
    "phase_synchrony",
    "phase_transfer_entropy",
    "randomize_phases",
    "shift_in_time",
    "shuffle_trials",
    "sparse_covariance",
    "time_varying_glasso",
]
