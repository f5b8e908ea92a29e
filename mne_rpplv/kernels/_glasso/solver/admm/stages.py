"""Run the ADMM in stages until its certificate holds.

Between stages the metric, which is the step size, is fitted to the current estimate.
The first stages run in single precision.
"""

import numpy as np

from ...._common.matrices import diagonals, invert, outer
from ..certificate import Certificate, Stopping, judge
from ..loops import Array
from ..workers import Workers
from .iteration import Admm
from .packing import (
    count_nodes,
    matrix_type,
    pack,
    packed_diagonals,
    packed_outer,
    unpack,
)
from .penalties import Iterate, Penalties

_FIRST_GAIN = 2.5  # of the metric; the best for real recordings is 1 to 4
_COLD_RESIDUAL, _WARM_RESIDUAL = 2e-2, 1e-3  # assumed before the first iteration
_KKT_PER_RESIDUAL = 30  # typical; decides only when the first certificate is tried
_MAX_SINGLE_ITERATIONS = 200
_MAX_SINGLE_RANGE = 1e6
# Of a precision times its variance. Beyond it the matrix is singular within rounding.
_MAX_INFLATION = 1 / np.finfo(float).eps


def run_admm(
    data: Array,
    penalties: Penalties,
    start: Array | None,
    stopping: Stopping,
    workers: Workers,
    pull: Array | None,
) -> tuple[Certificate, int]:
    """Return the first estimate that is good enough, or the last, and its number.

    A solve that diverges ends early, with the estimate that its last stage began from.
    ``pull`` is added in place to the first window's data, which may turn indefinite.
    """
    variances = packed_diagonals(data).copy()
    spread = max(variances.max() / variances.min(), penalties.smoothness)
    single = spread < _MAX_SINGLE_RANGE
    iterate = _first_iterate(data, penalties, start, workers)
    if pull is not None:
        data[:1] += pull
    precisions, gain = packed_diagonals(iterate.precision), _FIRST_GAIN
    residual = _COLD_RESIDUAL if start is None else _WARM_RESIDUAL
    stopping.begin(residual, stopping.tol / _KKT_PER_RESIDUAL)
    n_iter, length = 0, 10
    while True:
        fitted = variances + packed_diagonals(iterate.force())
        metric = _node_metric(precisions, fitted, gain)
        dtype = np.float32 if single else np.float64
        admm = Admm(data, penalties, iterate, metric, dtype, residual, workers)
        for remaining in reversed(range(length)):
            n_iter += 1
            if not _try_step(admm):
                return _give_up(iterate), n_iter
            residual, exhausted = admm.residual, admm.is_at_rounding_level()
            is_last = n_iter == stopping.max_iter
            overdue = remaining == 0 and n_iter >= 100
            if stopping.is_due(residual) or overdue or is_last:
                result = _certify(data, penalties, *admm.read(), workers)
                if stopping.accepts(result.kkt_residual, residual) or is_last:
                    return result, n_iter
                del result
            if single and exhausted:
                break
        precisions = admm.diagonals()
        if not ((precisions > 0) & (precisions * variances < _MAX_INFLATION)).all():
            return _give_up(iterate), n_iter
        iterate = admm.read()[0]
        if not exhausted:
            gain *= np.clip(np.sqrt(admm.imbalance(iterate)), 0.1, 10)
        single = single and not exhausted and n_iter < _MAX_SINGLE_ITERATIONS
        # Stages are short while the metric is a guess; each restarts the acceleration.
        length = max(min(length * 8 // 5, 24), length + 1)
        del admm  # before the next one takes as much memory again


def _try_step(admm: Admm) -> bool:
    """Iterate once, and tell whether the numbers are still finite."""
    try:
        admm.step()
    except np.linalg.LinAlgError:
        return False
    return bool(np.isfinite(admm.residual))


def _give_up(iterate: Iterate) -> Certificate:
    """Return an estimate with no claim to be near an optimum."""
    return Certificate(unpack(iterate.precision.astype(float)), np.inf, np.inf)


def _node_metric(precisions: Array, variances: Array, gain: float) -> Array:
    """Give the precisions equal diagonals, between the extremes of the curvature."""
    inflation = np.maximum(precisions * variances, 1)
    typical = np.exp(np.log(inflation).mean(axis=1, keepdims=True))
    return np.sqrt(gain * typical) / precisions


def _first_iterate(
    data: Array, penalties: Penalties, start: Array | None, workers: Workers
) -> Iterate:
    """Pair a precision with the force that makes its inverse differ from the data.

    With no ``start``, the correlations are shrunk as far as the sparsity allows.
    """
    precision, force = np.empty_like(data), np.empty_like(data)
    thresholds = penalties.thresholds
    sparsity = thresholds.max(where=np.isfinite(thresholds), initial=0)

    def begin(windows: slice) -> None:
        if start is None:
            covariance = unpack(data[windows])
            kept = 1 - np.clip(sparsity / diagonals(covariance), 0.02, 1)
            covariance *= np.maximum(outer(np.sqrt(kept)), np.eye(kept.shape[1]))
            inverse = invert(covariance)
        else:
            inverse, covariance = start[windows], invert(start[windows])
        precision[windows] = pack(inverse)
        force[windows] = pack(covariance) - data[windows]

    workers.share_windows(begin, data)
    return Iterate(precision, force, np.zeros_like(data[1:]))


def _certify(
    data: Array,
    penalties: Penalties,
    iterate: Iterate,
    mismatch: Array,
    workers: Workers,
) -> Certificate:
    """Judge an iterate whose forces are subgradients within ``mismatch`` of it."""
    iterate = penalties.bound_forces(iterate)
    force = iterate.force()
    n_windows, n_nodes = len(data), count_nodes(data)
    precision = np.empty((n_windows, n_nodes, n_nodes), matrix_type(data))
    residuals, gaps = np.full((2, n_windows), np.inf)

    def assess(windows: slice) -> None:
        primal = precision[windows] = unpack(iterate.precision[windows])
        found, gaps[windows] = judge(primal, unpack(data[windows] + force[windows]))
        if np.isfinite(found).all():
            scale = packed_outer(diagonals(primal) ** -0.5)
            apart = (mismatch[windows] * scale).max(axis=1)
            residuals[windows] = np.maximum(found, apart)

    workers.share_windows(assess, data)
    gap = gaps.sum() + penalties.duality_gap(iterate)
    return Certificate(precision, float(residuals.max()), max(float(gap), 0.0))
