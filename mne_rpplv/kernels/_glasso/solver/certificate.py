"""The evidence that an estimate is the optimum, computed in double precision.

Given forces that are subgradients of the penalties at Ω, the optimum is where Ω is
the inverse of W = R + forces. Any such W that is positive definite is feasible for
the dual problem, and so bounds the objective from below.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ..._common.matrices import diagonals, outer
from .packing import Array, count_nodes, matrix_type, packed_outer, unpack
from .penalties import Iterate, Penalties
from .workers import Workers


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

    def accepts(self, certificate: Certificate, residual: float) -> bool:
        """Tell whether to stop; if not, predict the residual that will do."""
        if certificate.kkt_residual <= self.tol:
            return True
        factor = 0.8 * self.tol / certificate.kkt_residual
        self.due = residual * min(max(factor, 0.1), 0.7)
        return False


def certify(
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

    def judge(windows: slice) -> None:
        primal = precision[windows] = unpack(iterate.precision[windows])
        dual = unpack(data[windows] + force[windows])
        log_dets = _log_dets(primal)
        if log_dets is None:
            return
        scale = diagonals(primal) ** -0.5
        error = primal @ dual - np.eye(n_nodes)
        # A Newton step, in units of partial coherence.
        step = (np.abs(error @ primal) * outer(scale)).max(axis=(1, 2))
        # That step overlooks the small eigenvalues of Ω, which a common mode makes.
        relative = np.sqrt(np.abs(np.einsum("nij,nji->n", error, error))) / n_nodes
        apart = (mismatch[windows] * packed_outer(scale)).max(axis=1)
        residuals[windows] = np.max([step, relative, apart], axis=0)
        if (dual_log_dets := _log_dets(dual)) is not None:
            gaps[windows] = diagonals(error).sum(axis=1) - log_dets - dual_log_dets

    workers.share_windows(judge, data)
    gap = gaps.sum() + penalties.duality_gap(iterate)
    return Certificate(precision, float(residuals.max()), max(float(gap), 0.0))


def _log_dets(matrices: Array) -> Array | None:
    """Return the log-determinants, or None unless all are positive definite."""
    try:
        return 2 * np.log(diagonals(np.linalg.cholesky(matrices))).sum(axis=1)
    except np.linalg.LinAlgError:
        return None
