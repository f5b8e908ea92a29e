"""The evidence that an estimate is the optimum, computed in double precision.

Given forces that are subgradients of the penalties at Ω, the optimum is where Ω is
the inverse of W = R + forces. Any such W that is positive definite is feasible for
the dual problem, and so bounds the objective from below.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ..._common.matrices import diagonals
from .loops import Array, compiled_in_place
from .sparse_rows import Product, flat, make_product, multiply_row, squared


class Certificate(NamedTuple):
    """Precision matrices, and how far from optimal they are."""

    precision: Array
    kkt_residual: float
    duality_gap: float


class Stopping:
    """Decide when a certificate is worth its cost, from a method's own residual."""

    def __init__(
        self, tol: float, max_iter: int, report: Callable[[float], object]
    ) -> None:
        self.tol, self.max_iter, self._report = tol, max_iter, report
        self._first, self.due, self._done = 1.0, 0.0, 0.0

    def begin(self, residual: float, due: float) -> None:
        """Note a method's first residual, and the one at which to try a certificate."""
        self._first, self.due = residual, due

    def is_due(self, residual: float) -> bool:
        """Report the progress, and tell whether to try a certificate."""
        # Convergence is linear, so count the decades.
        now, goal = np.log10(np.maximum([residual, self.due], 1e-20) / self._first)
        self._done = max(self._done, min(float(now / min(goal, -1)), 0.99))
        self._report(self._done)
        return residual <= self.due

    def accepts(self, kkt_residual: float, residual: float) -> bool:
        """Tell whether to stop; if not, predict the residual that will do."""
        if kkt_residual <= self.tol:
            return True
        factor = 0.8 * self.tol / kkt_residual
        self.due = residual * min(max(factor, 0.1), 0.7)
        return False


def judge(primal: Array, dual: Array) -> tuple[Array, Array]:
    """Return each window's KKT residual and the likelihood's share of its gap.

    Both are infinite unless all of ``primal`` is positive definite.
    """
    n_windows, n_nodes, _ = primal.shape
    try:
        np.linalg.cholesky(primal)
    except np.linalg.LinAlgError:
        return np.full(n_windows, np.inf), np.full(n_windows, np.inf)
    steps, traces = np.empty((2, n_windows))
    error, product = np.empty_like(primal[0]), make_product(n_nodes, primal.dtype)
    weights = 1 / diagonals(primal)
    _measure(primal, flat(dual), weights, error, flat(error), product, steps, traces)
    # The eigenvalues e of ΩW - I are real, and the gap is the sum of e - log(1 + e).
    norms = np.sqrt(np.abs(traces))
    gaps = np.full(n_windows, np.inf)
    np.divide(norms**2, 2 * (1 - norms), out=gaps, where=norms < 1)
    # A Newton step overlooks the small eigenvalues of Ω, which a common mode makes.
    residuals = np.maximum(np.sqrt(steps), norms / n_nodes)
    return np.where(np.isnan(residuals), np.inf, residuals), gaps


@compiled_in_place
def _measure(
    primal: Array,
    flat_dual: Array,
    weights: Array,
    error: Array,
    flat_error: Array,
    product: Product,
    steps: Array,
    traces: Array,
) -> None:
    """With E = WΩ - I, find tr E² and the largest weighted square of ΩE."""
    sums, i = product.sums, product.i
    n_windows, n_nodes, _ = primal.shape
    for n in range(n_windows):
        for j in range(n_nodes):
            multiply_row(primal[n, j], flat_dual[n], product)
            for k in range(n_nodes):
                error[k, j] = np.conj(sums[0, k] + i * sums[1, k])
            error[j, j] -= 1
        step = trace = 0.0
        for j in range(n_nodes):
            multiply_row(primal[n, j], flat_error, product)
            for k in range(j + 1):  # ΩE is Hermitian
                entry = sums[0, k] + i * sums[1, k]
                step = max(step, squared(entry) * weights[n, j] * weights[n, k])
                trace += (error[j, k] * error[k, j]).real * (1 if k == j else 2)
        steps[n], traces[n] = step, trace
