"""Bring a problem to unit scale, and solve it by the fastest method that applies."""

import numpy as np

from ..._common.matrices import diagonals, invert, unit_diagonal
from ..problem import Problem, is_positive_definite
from .admm.packing import multiplicity, pack
from .admm.penalties import Penalties
from .admm.stages import run_admm
from .certificate import Certificate, Stopping, judge
from .descent.schedule import run_descent, suits_descent
from .loops import Array
from .workers import Workers

_MIN_THREADED_SIZE = 30_000
_MIN_SMOOTHNESS = 1e-18  # below the data's rounding; less would underflow when squared
_MIN_EIGENVALUE = 1e-13  # at a unit diagonal; the sign of a smaller one is rounding


def solve(
    problem: Problem, start: Array | None, stopping: Stopping, n_threads: int
) -> tuple[Certificate, int]:
    """Return positive-definite matrices with their certificate, and the iterations."""
    variances = diagonals(problem.covariances)
    unit = float(np.exp(np.log(variances).mean()))
    if start is not None and not _is_plausible(start, problem.covariances):
        start = None
    is_large = problem.covariances.size >= _MIN_THREADED_SIZE
    with Workers(n_threads if is_large else 1) as workers:
        outcome = None
        if problem.sparsity == problem.smoothness == 0 and problem.support is None:
            outcome = _invert(problem.covariances), 0
        elif suits_descent(problem, unit):
            outcome = run_descent(problem, unit, start, stopping, workers)
        result, n_iter = outcome or _run_admm(problem, unit, start, stopping, workers)
    if stopping.tol < result.kkt_residual < np.inf and not is_positive_definite(
        unit_diagonal(result.precision), -_MIN_EIGENVALUE
    ):
        result = Certificate(result.precision, np.inf, np.inf)
    if not np.isfinite(result.kkt_residual):
        _make_positive_definite(result.precision, variances)
    return result, n_iter


def _invert(covariances: Array) -> Certificate:
    """Solve the problem without penalties."""
    precision = invert(covariances)
    residuals, gaps = judge(precision, covariances)
    return Certificate(precision, float(residuals.max()), float(gaps.sum()))


def _run_admm(
    problem: Problem,
    unit: float,
    start: Array | None,
    stopping: Stopping,
    workers: Workers,
) -> tuple[Certificate, int]:
    """Run the ADMM at unit scale, and return its result in the problem's units."""
    data = pack(problem.covariances) / unit
    pull = None if problem.pull is None else pack(problem.pull[None]) / unit
    penalties = _rescale_penalties(problem, unit)
    start = None if start is None else start * unit
    result, n_iter = run_admm(data, penalties, start, stopping, workers, pull)
    np.divide(result.precision, unit, out=result.precision)
    return result, n_iter


def _rescale_penalties(problem: Problem, unit: float) -> Penalties:
    """Return the penalties for the same problem with its data divided by ``unit``."""
    n_windows, n_nodes, _ = problem.covariances.shape
    thresholds = problem.sparsity / unit * (multiplicity(n_nodes) - 1)
    thresholds = np.broadcast_to(thresholds, (n_windows, len(thresholds)))
    if problem.support is not None:
        thresholds = np.where(pack(problem.support)[:, 0], thresholds, np.inf)
    smoothness = problem.smoothness / unit
    if problem.penalty == "laplacian":
        smoothness /= unit
    if smoothness > 0:
        smoothness = max(smoothness, _MIN_SMOOTHNESS)
    return Penalties(thresholds, smoothness, problem.penalty)


def _is_plausible(start: Array, covariances: Array) -> bool:
    """Tell whether a warm start is of the right size; if not, it only does harm."""
    mean_product = np.einsum("nij,nji->n", start, covariances).real / start.shape[1]
    inflation = diagonals(start) * diagonals(covariances)  # at least 1 if static
    return bool(mean_product.max() < 100 and inflation.min() > 0.01)


def _make_positive_definite(precision: Array, variances: Array) -> None:
    """Raise the diagonals of an unfinished estimate, which keeps its zeros."""
    for matrix, variance in zip(precision, variances, strict=True):
        diagonal = diagonals(matrix)
        np.fill_diagonal(matrix, np.where(diagonal > 0, diagonal, 1 / variance))
        lowest = np.linalg.eigvalsh(unit_diagonal(matrix))[0]
        np.fill_diagonal(matrix, diagonals(matrix) * (1 + max(1e-3 - lowest, 0)))
