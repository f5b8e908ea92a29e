"""Three regularised estimates from a sample correlation matrix, and their λ."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.special import betainccinv

from .._common.matrices import hermitian
from .._glasso import time_varying_glasso as glasso
from .._glasso.problem import make_problem
from .._glasso.selection.path import (
    choose_on_path,
    count_edges,
    extended_bic,
    sparsity_grid,
)
from . import sparse_covariance as spcov
from .band_spectrum import BandSpectrum
from .ledoit_wolf import shrink

METHODS = ("glasso", "ledoit_wolf", "spcov")

_N_SPARSITIES = 17
_PATIENCE = 3
_SEARCH_TOL = 1e-2
_SEARCH_MAX_ITER = 100
_FALSE_EDGE_RISK = 0.01
_ZERO_EIGENVALUE = 1e-9


class ModelFit(NamedTuple):
    """An estimate: the covariance for "spcov", and the precision for the others."""

    matrix: NDArray[Any]
    converged: bool = True
    shrinkage: float = 0.0


def fit_model(spectrum: BandSpectrum, method: str, sparsity: float) -> ModelFit:
    """Regularise one matrix by one of ``METHODS``."""
    if method == "ledoit_wolf":
        shrunk, shrinkage = shrink(spectrum.coherency, spectrum.sampling_error)
        precision = np.linalg.inv(shrunk + _removed_directions(spectrum))
        return ModelFit(hermitian(precision), shrinkage=shrinkage)
    if method == "spcov":
        result = spcov.solve_spcov(spectrum.coherency, sparsity, _floor(spectrum))
        return ModelFit(result.covariance, result.converged)
    fit = _solve_glasso(spectrum.coherency[None], sparsity, glasso.DEFAULT_TOL)
    return ModelFit(fit.precision[0], fit.converged)


def choose_sparsity(spectra: Sequence[BandSpectrum], method: str) -> float:
    """Find the λ of least extended BIC, summed over the spectra."""
    if method == "ledoit_wolf":
        return 0.0
    matrices = np.array([spectrum.coherency for spectrum in spectra])
    n_samples = np.array([spectrum.n_effective for spectrum in spectra])
    grid = sparsity_grid(matrices, _N_SPARSITIES)
    # With fewer samples than nodes the criterion prefers no edge at all to strong ones
    # that the penalty has shrunk. A λ that chance cannot reach is strict enough.
    highest = chance_level(matrices, n_samples.mean())
    if method == "spcov":  # A ridge r divides the gradient at the diagonal by (1 + r)².
        highest /= (1 + np.mean([_floor(one) for one in spectra])) ** 2
    grid = np.unique(np.minimum(grid, max(highest, grid[-1])))  # Now ascending

    def solve_glasso(sparsity: float, before: Any) -> NDArray[Any]:
        return _solve_glasso(matrices, sparsity, _SEARCH_TOL, before).precision

    def score_glasso(precisions: NDArray[Any]) -> float:
        return extended_bic(precisions, matrices, n_samples).sum()

    def solve_spcov(sparsity: float, before: Any) -> list[spcov.SpcovResult]:
        limits = _SEARCH_TOL * sparsity, _SEARCH_MAX_ITER
        return [
            spcov.solve_spcov(one.coherency, sparsity, _floor(one), *limits, start)
            for one, start in zip(spectra, before or [None] * len(spectra), strict=True)
        ]

    def score_spcov(results: list[spcov.SpcovResult]) -> float:
        estimates = np.array([result.covariance for result in results])
        precisions, n_edges = np.linalg.inv(estimates), count_edges(estimates)
        return extended_bic(precisions, matrices, n_samples, n_edges=n_edges).sum()

    if method == "spcov":
        # From dense to sparse, to follow the local minimum that a cold start reaches.
        # The score can rise on the way and then fall lower, so the walk is completed.
        return choose_on_path(solve_spcov, score_spcov, grid).penalty
    path = choose_on_path(solve_glasso, score_glasso, grid[::-1], patience=_PATIENCE)
    return path.penalty


def lowest_sparsity(spectra: Sequence[BandSpectrum]) -> float:
    """Give the λ at which the path of ``choose_sparsity`` ends."""
    matrices = np.array([spectrum.coherency for spectrum in spectra])
    return float(sparsity_grid(matrices, _N_SPARSITIES)[-1])


def chance_level(matrices: NDArray[Any], n_samples: float) -> float:
    """Give the modulus that no correlation of independent nodes is likely to exceed."""
    n_nodes = matrices.shape[-1]
    risk = _FALSE_EDGE_RISK / (n_nodes * (n_nodes - 1) / 2)
    shape = 1.0 if np.iscomplexobj(matrices) else 0.5
    return float(np.sqrt(betainccinv(shape, shape * max(n_samples - 1, 0.1), risk)))


def _removed_directions(spectrum: BandSpectrum) -> NDArray[Any] | float:
    """Give the projector on what a reference or ICA has taken out of the data.

    Left at the shrinkage's tiny variance, these directions would swamp the inverse and
    link all nodes. With few samples, empty directions are merely unseen.
    """
    if spectrum.n_effective <= len(spectrum.coherency):
        return 0.0
    variances, directions = np.linalg.eigh(spectrum.coherency)
    removed = directions[:, variances < _ZERO_EIGENVALUE]
    return removed @ removed.conj().T


def _floor(spectrum: BandSpectrum) -> float:
    """Give SPCOV's least eigenvalue: higher where samples are fewer than nodes."""
    _, shrinkage = shrink(spectrum.coherency, spectrum.sampling_error)
    share_unseen = 1 - spectrum.n_effective / len(spectrum.coherency)
    return max(shrinkage * share_unseen, spcov.DEFAULT_MIN_EIGENVALUE)


def _solve_glasso(
    matrices: NDArray[Any], sparsity: float, tol: float, start: Any = None
) -> glasso.GlassoResult:
    problem = make_problem(matrices, sparsity, 0.0, "laplacian", None)
    return glasso.solve_problem(
        problem, start, tol, glasso.DEFAULT_MAX_ITER, None, None
    )
