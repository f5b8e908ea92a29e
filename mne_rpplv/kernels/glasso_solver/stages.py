"""Run the ADMM in stages until its certificate holds.

Between stages the metric, which is the step size, is fitted to the current estimate.
The first stages run in single precision.
"""

from collections.abc import Callable
from itertools import chain, count

import numpy as np

from ..glasso_problem import Problem, adjoint, diagonals, outer
from ..synchrony import unit_diagonal
from .admm import Admm
from .certificate import Certificate, certify
from .packing import Array, multiplicity, pack, packed_diagonals
from .penalties import Iterate, Penalties
from .workers import Workers

_FIRST_GAIN = 2.5  # of the metric; the best for real recordings is 1 to 4
_COLD_RESIDUAL, _WARM_RESIDUAL = 2e-2, 1e-3  # assumed before the first iteration
_KKT_PER_RESIDUAL = 30  # typical; decides only when the first certificate is tried
_MAX_SINGLE_ITERATIONS = 200
_MAX_SINGLE_RANGE = 1e6
_MIN_THREADED_SIZE = 20_000


def solve(
    problem: Problem,
    start: Array | None,
    tol: float,
    max_iter: int,
    n_threads: int,
    report: Callable[[float], object],
) -> tuple[Certificate, int]:
    """Return positive-definite matrices with their certificate, and the iterations."""
    variances = diagonals(problem.covariances)
    if start is not None and not _is_plausible(start, problem.covariances):
        start = None
    unit = _geometric_mean(variances).item()
    data = pack(problem.covariances) / unit
    penalties = _rescale_penalties(problem, unit)
    closed_form = (
        problem.sparsity == problem.smoothness == 0 and problem.support is None
    )
    with Workers(n_threads if data.size >= _MIN_THREADED_SIZE else 1) as workers:
        iterate = _first_iterate(problem, start, closed_form, unit, data, workers)
        if closed_form:
            n_iter = 0
            result = certify(data, penalties, iterate, 0 * data[:, 0], workers)
        else:
            residual = _COLD_RESIDUAL if start is None else _WARM_RESIDUAL
            result, n_iter = _iterate(
                data, penalties, iterate, residual, tol, max_iter, workers, report
            )
    np.divide(result.precision, unit, out=result.precision)
    if not np.isfinite(result.kkt_residual):
        _make_positive_definite(result.precision, variances)
    return result, n_iter


def _iterate(
    data: Array,
    penalties: Penalties,
    iterate: Iterate,
    residual: float,
    tol: float,
    max_iter: int,
    workers: Workers,
    report: Callable[[float], object],
) -> tuple[Certificate, int]:
    variances = packed_diagonals(data)
    spread = max(variances.max() / variances.min(), penalties.smoothness)
    single = spread < _MAX_SINGLE_RANGE
    precisions, gain = packed_diagonals(iterate.precision), _FIRST_GAIN
    due = tol / _KKT_PER_RESIDUAL  # the residual at which a certificate is worth trying
    n_iter, done = 0, 0.0
    # Short stages first, while the metric is a guess; each restarts the acceleration.
    for length in chain((10, 15), count(24)):
        fitted = variances + packed_diagonals(iterate.force())
        metric = _node_metric(precisions, fitted, gain)
        dtype = np.float32 if single else np.float64
        admm = Admm(data, penalties, iterate, metric, dtype, residual, workers)
        for remaining in reversed(range(length)):
            admm.step()
            n_iter += 1
            residual = admm.residual
            exhausted = admm.is_at_rounding_level()
            overdue = remaining == 0 and n_iter >= 100
            if residual <= due or overdue or n_iter == max_iter:
                result = certify(data, penalties, *admm.read(), workers)
                if result.kkt_residual <= tol or n_iter == max_iter:
                    return result, n_iter
                due = residual * np.clip(0.8 * tol / result.kkt_residual, 0.1, 0.7)
                del result
            done = max(done, _fraction_done(residual, due))
            report(done)
            if single and exhausted:
                break
        iterate, precisions = admm.read()[0], admm.diagonals()
        if not exhausted:
            gain *= np.clip(np.sqrt(admm.imbalance(iterate)), 0.1, 10)
        single = single and not exhausted and n_iter < _MAX_SINGLE_ITERATIONS
        del admm  # before the next one takes as much memory again
    raise AssertionError("the stages never end")


def _node_metric(precisions: Array, variances: Array, gain: float) -> Array:
    """Give the precisions equal diagonals, between the extremes of the curvature."""
    inflation = np.maximum(precisions * variances, 1)
    return np.sqrt(gain * _geometric_mean(inflation, axis=1)) / precisions


def _geometric_mean(values: Array, axis: int | None = None) -> Array:
    return np.exp(np.log(values).mean(axis=axis, keepdims=True))


def _fraction_done(residual: float, goal: float) -> float:
    """Convergence is linear, so count the decades."""
    decades = np.log10(np.maximum([residual, goal], 1e-20) / _COLD_RESIDUAL)
    return float(np.clip(decades[0] / min(decades[1], -1), 0, 0.99))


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
    return Penalties(thresholds, smoothness, problem.penalty)


def _is_plausible(start: Array, covariances: Array) -> bool:
    """Tell whether a warm start is of the right size; if not, it only does harm."""
    mean_product = np.einsum("nij,nji->n", start, covariances).real / start.shape[1]
    inflation = diagonals(start) * diagonals(covariances)  # at least 1 if static
    return bool(mean_product.max() < 100 and inflation.min() > 0.01)


def _first_iterate(
    problem: Problem,
    start: Array | None,
    closed_form: bool,
    unit: float,
    data: Array,
    workers: Workers,
) -> Iterate:
    """Pair a precision with the force that makes its inverse differ from the data.

    With no ``start``, the correlations are shrunk as far as the sparsity allows.
    """
    precision, force = np.empty_like(data), np.empty_like(data)

    def begin(windows: slice) -> None:
        if start is None:
            covariance = problem.covariances[windows]
            if not closed_form:
                kept = 1 - np.clip(problem.sparsity / diagonals(covariance), 0.02, 1)
                identity = np.eye(kept.shape[1])
                covariance = covariance * np.maximum(outer(np.sqrt(kept)), identity)
            inverse = _invert(covariance)
        else:
            inverse, covariance = start[windows], _invert(start[windows])
        precision[windows] = pack(inverse) * unit
        force[windows] = pack(covariance) / unit - data[windows]

    workers.share_windows(begin, data)
    return Iterate(precision, force, np.zeros_like(data[1:]))


def _invert(matrices: Array) -> Array:
    scale = outer(diagonals(matrices) ** -0.5)
    inverse = np.linalg.inv(matrices * scale)
    # Averaged, since one triangle alone is a far worse inverse than the whole.
    return (inverse + adjoint(inverse)) * (scale / 2)


def _make_positive_definite(precision: Array, variances: Array) -> None:
    """Raise the diagonals of an unfinished estimate, which keeps its zeros."""
    for matrix, variance in zip(precision, variances, strict=True):
        diagonal = diagonals(matrix)
        np.fill_diagonal(matrix, np.where(diagonal > 0, diagonal, 1 / variance))
        lowest = np.linalg.eigvalsh(unit_diagonal(matrix))[0]
        np.fill_diagonal(matrix, diagonals(matrix) * (1 + max(1e-3 - lowest, 0)))
