"""Bring a problem to unit scale, and solve it by the fastest method that applies."""

from functools import partial

import numpy as np

from ..._common.matrices import diagonals, unit_diagonal
from ..problem import Problem, is_positive_definite
from .certificate import Certificate, Stopping, certify
from .descent import ColumnDescent
from .packing import Array, multiplicity, pack
from .penalties import Iterate, Penalties
from .stages import invert, run_admm
from .workers import Workers

_MIN_THREADED_SIZE = 20_000
_MAX_SWEEPS = 200
_MIN_SMOOTHNESS = 1e-18  # below the data's rounding; less would underflow when squared
_MIN_EIGENVALUE = 1e-13  # at a unit diagonal; the sign of a smaller one is rounding
_CHANGE_PER_KKT = 5  # over the first change; low, as a sweep costs less than a check


def solve(
    problem: Problem, start: Array | None, stopping: Stopping, n_threads: int
) -> tuple[Certificate, int]:
    """Return positive-definite matrices with their certificate, and the iterations."""
    variances = diagonals(problem.covariances)
    unit = float(np.exp(np.log(variances).mean()))
    data = pack(problem.covariances) / unit
    pull = None if problem.pull is None else pack(problem.pull[None]) / unit
    penalties = _rescale_penalties(problem, unit)
    if start is not None:
        start = start * unit if _is_plausible(start, problem.covariances) else None
    with Workers(n_threads if data.size >= _MIN_THREADED_SIZE else 1) as workers:
        outcome = None
        if problem.sparsity == problem.smoothness == 0 and problem.support is None:
            inverse, zero = (
                pack(invert(problem.covariances)) * unit,
                np.zeros_like(data),
            )
            iterate = Iterate(inverse, zero, zero[1:])
            outcome = certify(data, penalties, iterate, zero[:, 0], workers), 0
        elif problem.smoothness == 0:
            outcome = _try_descent(data, penalties, start, stopping, workers)
        result, n_iter = outcome or run_admm(
            data, penalties, start, stopping, workers, pull
        )
    np.divide(result.precision, unit, out=result.precision)
    if stopping.tol < result.kkt_residual < np.inf and not is_positive_definite(
        unit_diagonal(result.precision), -_MIN_EIGENVALUE
    ):
        result = Certificate(result.precision, np.inf, np.inf)
    if not np.isfinite(result.kkt_residual):
        _make_positive_definite(result.precision, variances)
    return result, n_iter


def _try_descent(
    data: Array,
    penalties: Penalties,
    start: Array | None,
    stopping: Stopping,
    workers: Workers,
) -> tuple[Certificate, int] | None:
    """Return an estimate that is good enough and the sweeps it took, or None."""
    descent = ColumnDescent(data, penalties.thresholds, start)
    first = descent.changes.max()
    stopping.begin(first, min(_CHANGE_PER_KKT * stopping.tol, 0.5) * first)
    for n_iter in range(1, min(stopping.max_iter, _MAX_SWEEPS) + 1):
        enough = stopping.due if n_iter > 1 else 0.0
        workers.share(partial(descent.sweep, enough=enough), len(data))
        change = descent.changes.max()
        if not change < 2:  # no correlation can change by more
            break
        if stopping.is_due(change) and (iterate := descent.read()) is not None:
            result = certify(
                data, penalties, iterate, np.zeros_like(data[:, 0]), workers
            )
            if stopping.accepts(result, change):
                return result, n_iter
    return None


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
