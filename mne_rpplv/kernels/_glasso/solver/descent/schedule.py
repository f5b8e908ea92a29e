"""Block coordinate descent, for independent windows and the "laplacian" penalty.

A row of a precision follows from a lasso regression of its node on the others
(Friedman et al. 2008), to which the neighbouring windows add a ridge. A sweep over
the rows touches only the edges that are present, so it is far cheaper than an ADMM
step. It has no guarantee on ill-conditioned data, though, and slows down as windows
are tied more strongly, so it works on a budget and may give up.
"""

import numpy as np

from ...._common.matrices import diagonals
from ...problem import Problem
from ..certificate import Certificate, Stopping
from ..loops import Array
from ..workers import Workers
from .state import Descent

# Sweeps grow with √smoothness / sparsity, while the ADMM's cost grows with the nodes.
_EASY, _NODES_PER_DIFFICULTY = 4, 8
_REFIT_SPARSITY = 0.2  # a refit is about as hard as a fit with this
_MAX_REACH = 12  # in windows; each takes ten sweeps or more
_MAX_SWEEPS = 200
_MAX_SINGLE_SWEEPS = 100
_MAX_SINGLE_RANGE = 1e6
_CHANGE_PER_KKT = 0.5  # typical; decides only when the first certificate is tried


def suits_descent(problem: Problem, unit: float) -> bool:
    """Tell whether the descent applies, and is likely to be faster than the ADMM."""
    if problem.smoothness == 0:
        return True
    sparsity = problem.sparsity
    if problem.support is not None:
        sparsity = max(sparsity, _REFIT_SPARSITY * unit)
    limit = max(_EASY, problem.covariances.shape[1] / _NODES_PER_DIFFICULTY)
    return (
        problem.penalty == "laplacian"
        and np.sqrt(problem.smoothness) <= limit * sparsity
        and reach(problem.smoothness, 1 / diagonals(problem.covariances).min())
        <= _MAX_REACH
    )


def run_descent(
    problem: Problem,
    unit: float,
    start: Array | None,
    stopping: Stopping,
    workers: Workers,
) -> tuple[Certificate, int] | None:
    """Return an estimate that is good enough and the sweeps it took, or None."""
    variances = diagonals(problem.covariances)
    single = variances.max() / variances.min() < _MAX_SINGLE_RANGE
    descent = Descent(problem, unit, np.float32 if single else np.float64, workers)
    descent.begin(start)
    first = descent.changes.max()
    stopping.begin(first, min(_CHANGE_PER_KKT * stopping.tol, first / 2))
    for n_iter in range(1, min(stopping.max_iter, _MAX_SWEEPS) + 1):
        change = descent.sweep(stopping.due if n_iter > 1 else 0.0)
        if not np.isfinite(change):
            break
        if reach(problem.smoothness, descent.largest / unit) > _MAX_REACH:
            break
        if stopping.is_due(change) and stopping.accepts(descent.probe(), change):
            result = descent.certify()
            if stopping.accepts(result.kkt_residual, change):
                return result, n_iter
            del result
        if change < descent.rounding or n_iter == _MAX_SINGLE_SWEEPS:
            descent.use_double_precision()
    return None


def reach(smoothness: float, precision: float) -> float:
    """Return the windows over which a window's influence fades under "laplacian".

    ``precision`` is the largest diagonal entry of Ω.
    """
    # The likelihood's curvature is about 1 / Ω_ii², that of a link is 2 γ.
    return float(np.sqrt(2 * smoothness) * precision)
