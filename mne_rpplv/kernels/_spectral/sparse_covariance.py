"""Sparse covariance estimation (Bien and Tibshirani 2011), real or complex.

The curvature of the likelihood spans the square of the covariance's condition number,
1e9 on scalp EEG, and plain proximal gradient steps stall. So each step here minimises
a quadratic model that is diagonal in the current eigenbasis, plus the penalty.
"""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..._checks import check_count, check_number
from ..._threads import single_threaded_blas
from .._common.caller_warning import warn_caller
from .._common.matrices import hermitian

DEFAULT_MIN_EIGENVALUE = 1e-3
DEFAULT_TOL = 1e-4
DEFAULT_MAX_ITER = 3000

_N_INNER_STEPS = 10
_RELAXATION = 1.7
_STEP_LENGTHS = 0.5 ** np.arange(8)
_MEMORY = 50  # Iterations over which progress is judged
_ROUNDING = 1e-13  # Of the objective, for each node


@dataclass(frozen=True)
class SpcovResult:
    """The result of :func:`sparse_covariance`.

    Attributes
    ----------
    covariance : ndarray, shape (n_nodes, n_nodes)
        Hermitian positive definite, with exact zeros for independent pairs.
    objective : ndarray, shape (n_iter + 1,)
        The objective at the start and after each iteration. It never rises by more
        than its rounding error.
    ridge : float
        What was added to the diagonal of the input; zero unless it is nearly singular.
    n_iter : int
        The number of iterations.
    converged : bool
        Whether ``kkt_residual`` is at most ``tol``.
    kkt_residual : float
        The largest violation of the stationarity conditions, for a mean variance of 1.
    """

    covariance: NDArray[Any]
    objective: NDArray[np.float64]
    ridge: float
    n_iter: int
    converged: bool
    kkt_residual: float


def sparse_covariance(
    covariance: ArrayLike,
    sparsity: float,
    *,
    min_eigenvalue: float = DEFAULT_MIN_EIGENVALUE,
    tol: float = DEFAULT_TOL,
    max_iter: int = DEFAULT_MAX_ITER,
    warm_start: SpcovResult | None = None,
) -> SpcovResult:
    """Estimate a covariance matrix whose zeros mark marginally independent pairs.

    Minimises ``log det Σ + tr(Σ⁻¹S) + sparsity Σ_{i≠j} |Σ_ij|`` (SPCOV). The problem is
    not convex: the result is the stationary point reached by descent from S, or from
    the diagonal of S where the first descent levels off above that.

    Parameters
    ----------
    covariance : array_like, shape (n_nodes, n_nodes)
        The sample covariance S: real or complex, Hermitian, positive semi-definite.
    sparsity : float
        The weight λ of the penalty, in the inverse unit of ``covariance``.
    min_eigenvalue : float
        A ridge lifts the least eigenvalue of S to this share of the mean variance.
        Without it the objective of a singular S has no minimum.
    tol : float
        The ``kkt_residual`` at which to stop.
    max_iter : int
        The most iterations. At the limit there is a warning, and the result is still
        positive definite.
    warm_start : SpcovResult | None
        The solution of a similar problem, to start from in place of S.

    Returns
    -------
    result : SpcovResult
        The estimate and its certificate.

    References
    ----------
    Bien and Tibshirani (2011). Sparse estimation of a covariance matrix. Biometrika
    98, 807-820.
    """
    result = solve_spcov(
        covariance, sparsity, min_eigenvalue, tol, max_iter, warm_start
    )
    if not result.converged:
        warn_caller(
            f"SPCOV did not converge in {result.n_iter} iterations: its KKT residual "
            f"is {result.kkt_residual:.2g}, above tol={tol:g}. Raise max_iter or "
            "min_eigenvalue, or lower sparsity."
        )
    return result


def solve_spcov(
    covariance: ArrayLike,
    sparsity: float,
    min_eigenvalue: float = DEFAULT_MIN_EIGENVALUE,
    tol: float = DEFAULT_TOL,
    max_iter: int = DEFAULT_MAX_ITER,
    warm_start: SpcovResult | None = None,
) -> SpcovResult:
    """Do the work of ``sparse_covariance``, with no warning at the iteration limit."""
    sparsity = check_number("sparsity", sparsity, at_least=0)
    min_eigenvalue = check_number("min_eigenvalue", min_eigenvalue, above=0)
    tol = check_number("tol", tol, above=0)
    max_iter = check_count("max_iter", max_iter)
    sample, scale, least = _normalise(covariance)
    identity = np.eye(len(sample))
    ridge = max(min_eigenvalue - least, 0.0)
    problem = _Problem(sample + ridge * identity, sparsity * scale * (1 - identity))
    start = problem.sample
    if warm_start is not None and sparsity > 0:
        if warm_start.covariance.shape != start.shape:
            raise ValueError(
                f"warm_start has shape {warm_start.covariance.shape}, but covariance "
                f"has {start.shape}."
            )
        start = warm_start.covariance / scale
    with single_threaded_blas():
        estimate, values, residual = _descend(problem, start, tol, max_iter)
    return SpcovResult(
        estimate * scale,
        np.array(values) + len(sample) * np.log(scale),
        ridge * scale,
        len(values) - 1,
        residual <= tol,
        residual,
    )


def _normalise(covariance: ArrayLike) -> tuple[NDArray[Any], float, float]:
    """Give S at a mean variance of 1, that variance, and the least eigenvalue."""
    sample = np.asarray(covariance) * np.float64(1)
    if sample.ndim != 2 or sample.shape[0] != sample.shape[1] or not sample.size:
        raise ValueError(f"covariance must be a square matrix, got {sample.shape}.")
    if not np.isfinite(sample).all() or sample.diagonal().real.min() <= 0:
        raise ValueError("covariance must be finite, with a positive diagonal.")
    scale = float(sample.diagonal().real.mean())
    sample = sample / scale
    least = float(np.linalg.eigvalsh(sample)[0])
    if least < -1e-5 or not np.allclose(sample, sample.conj().T, atol=1e-5):
        raise ValueError("covariance must be Hermitian and positive semi-definite.")
    return hermitian(sample), scale, least


class _Problem(NamedTuple):
    sample: NDArray[Any]
    penalties: NDArray[np.float64]

    def objective(self, estimate: NDArray[Any]) -> float:
        try:
            pivots = np.linalg.cholesky(estimate).diagonal().real
        except np.linalg.LinAlgError:
            return np.inf
        misfit = np.linalg.solve(estimate, self.sample).trace().real
        penalty = np.vdot(self.penalties, np.abs(estimate))
        return float(2 * np.log(pivots).sum() + misfit + penalty)

    def kkt_residual(self, estimate: NDArray[Any]) -> float:
        precision = np.linalg.inv(estimate)
        gradient = precision @ (estimate - self.sample) @ precision
        violation = np.abs(gradient + self.penalties * np.sign(estimate))
        return float((violation - self.penalties * (estimate == 0)).max())


class _ModelSolver:
    """ADMM on the penalised quadratic model. Its state carries over between models."""

    def __init__(self, problem: _Problem, start: NDArray[Any]) -> None:
        self.problem, self.sparse = problem, start
        self.rho = 100 * problem.penalties.max()
        self.dual = np.zeros_like(start)

    def propose(self, centre: NDArray[Any]) -> NDArray[Any]:
        """Move towards the minimum of the model around ``centre``."""
        variances, basis = np.linalg.eigh(centre)
        adjoint = basis.conj().T
        sample = adjoint @ self.problem.sample @ basis
        products = np.outer(variances, variances)
        excess = sample.diagonal().real / variances
        # The Hessian's diagonal, held at or above the Fisher information.
        curvature = np.maximum(excess[:, None] + excess - 1, 1) / products
        diagonal = np.diag(variances)
        pull = curvature * diagonal + (sample - diagonal) / products
        threshold = self.problem.penalties / self.rho
        for _ in range(_N_INNER_STEPS):
            before = self.sparse
            target = adjoint @ (before - self.dual) @ basis
            rotated = (pull + self.rho * target) / (curvature + self.rho)
            dense = hermitian(basis @ rotated @ adjoint)
            point = before + _RELAXATION * (dense - before) + self.dual
            size = np.abs(point)
            self.sparse = point * (np.maximum(size - threshold, 0) / (size + 1e-300))
            self.dual = point - self.sparse
        gap, move = (np.linalg.norm(self.sparse - other) for other in (dense, before))
        factor = 2.0 if gap > 3 * move else 0.5 if move > 3 * gap else 1.0
        self.rho, self.dual = self.rho * factor, self.dual / factor
        return self.sparse


def _descend(
    problem: _Problem, estimate: NDArray[Any], tol: float, max_iter: int
) -> tuple[NDArray[Any], list[float], float]:
    """Take accelerated, backtracking steps; give the objective after each as well."""
    values = [problem.objective(estimate)]
    slack = _ROUNDING * len(estimate)
    solver = _ModelSolver(problem, estimate)
    diagonal = np.diag(problem.sample.diagonal())
    diagonal_value = problem.objective(diagonal)
    previous, n_full_steps = estimate, 0
    while True:
        residual = problem.kkt_residual(estimate)
        lag = values[-1] - diagonal_value
        recent_fall = values[-_MEMORY] - values[-1] if len(values) > _MEMORY else np.inf
        if lag > slack and (residual <= tol or recent_fall < lag / 10):
            estimate, values[-1], n_full_steps = diagonal, diagonal_value, 0
            solver = _ModelSolver(problem, estimate)
            residual = problem.kkt_residual(estimate)
        if residual <= tol or len(values) > max_iter:
            return estimate, values, residual
        momentum = max(n_full_steps - 1, 0) / (n_full_steps + 2)
        centre = estimate + momentum * (estimate - previous)
        if momentum and np.isinf(problem.objective(centre)):
            centre, n_full_steps = estimate, 0
        proposal, previous, value = solver.propose(centre), estimate, values[-1]
        for length in _STEP_LENGTHS:
            trial = (1 - length) * previous + length * proposal
            if (trial_value := problem.objective(trial)) <= value + slack:
                estimate, value = trial, trial_value
                break
        is_downhill = np.vdot(proposal - centre, proposal - previous).real > 0
        n_full_steps = n_full_steps + 1 if length == 1 and is_downhill else 0
        values.append(value)
