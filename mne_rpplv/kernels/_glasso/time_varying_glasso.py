"""The time-varying graphical lasso, for real and complex matrices."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from numpy.typing import ArrayLike, NDArray

from ..._checks import check_count, check_number
from ..._threads import count_threads, single_threaded_blas
from .._common.caller_warning import warn_caller
from .problem import Penalty, Problem, check_bounded, check_warm_start, make_problem
from .solver.certificate import Stopping
from .solver.methods import solve

DEFAULT_TOL = 1e-4
DEFAULT_MAX_ITER = 5000


@dataclass(frozen=True)
class GlassoResult:
    """The solution of a time-varying graphical lasso, and the evidence for it.

    Attributes
    ----------
    precision : ndarray, shape (n_windows, n_nodes, n_nodes)
        Hermitian positive-definite matrices, with exact zeros for absent edges.
    n_iter : int
        The number of iterations; 0 where the solution has a closed form.
    converged : bool
        Whether ``kkt_residual`` is at most ``tol``.
    kkt_residual : float
        The largest violation of the optimality conditions, in units of partial
        coherence. It is infinite if the solver was stopped far from the optimum.
    duality_gap : float
        An upper bound on how far the objective lies above its minimum.
    """

    precision: NDArray[Any]
    n_iter: int
    converged: bool
    kkt_residual: float
    duality_gap: float


def time_varying_glasso(
    covariances: ArrayLike,
    sparsity: float,
    smoothness: float,
    *,
    penalty: Penalty = "laplacian",
    n_jobs: int | None = None,
    tol: float = DEFAULT_TOL,
    max_iter: int = DEFAULT_MAX_ITER,
    warm_start: GlassoResult | ArrayLike | None = None,
    support: ArrayLike | None = None,
    callback: Callable[[float], object] | None = None,
) -> GlassoResult:
    """Estimate sparse precision matrices that change little between windows.

    Over Hermitian positive-definite matrices Ω, this minimises ::

        Σ_n [-log det Ω_n + tr(Ω_n R_n) + sparsity Σ_{i≠j} |Ω_n,ij|]
            + smoothness Σ_n g(Ω_{n+1} - Ω_n)

    Parameters
    ----------
    covariances : array-like, shape (n_windows, n_nodes, n_nodes)
        The matrices R of consecutive windows: real or complex, Hermitian and
        positive semi-definite, with a positive diagonal. They may be singular.
    sparsity : float
        The weight λ of the penalty on the off-diagonal entries, in the units of
        ``covariances``. Zero or more.
    smoothness : float
        The weight γ of the penalty on change. With zero, or with one window, this
        is the ordinary graphical lasso of each window.
    penalty : "laplacian" | "frobenius" | "l1"
        The function g: the squared Frobenius norm (gradual change), the Frobenius
        norm (few, network-wide jumps) or the sum of moduli (few edges change).
    n_jobs : int | None
        The number of threads; -1 for all cores. The result does not depend on it.
    tol : float
        The ``kkt_residual`` at which to stop. The error of a partial coherence is
        of about this size or less.
    max_iter : int
        The most iterations. At the limit there is a warning, ``converged`` is false
        and the result is still positive definite. A solve that diverges ends in the
        same way, but sooner.
    warm_start : GlassoResult | array-like | None
        The solution of a similar problem, or its precision matrices, to start from.
    support : array-like of bool, shape (n_windows, n_nodes, n_nodes) | None
        The edges that may be non-zero; the others are held at zero. To refit a
        result without the lasso's bias, pass ``result.precision != 0`` and
        ``sparsity=0``.
    callback : callable | None
        Called now and then with an estimate of the fraction done, which rises to 1.

    Returns
    -------
    result : GlassoResult
        The precision matrices, in double precision, and their certificate.

    References
    ----------
    Frusque G, Jung J, Borgnat P, Gonçalves P (2020). Regularized partial phase
    synchrony index applied to dynamical functional connectivity estimation. ICASSP.

    Hallac D, Park Y, Boyd S, Leskovec J (2017). Network inference via the
    time-varying graphical lasso. KDD.
    """
    problem = make_problem(covariances, sparsity, smoothness, penalty, support, n_jobs)
    if isinstance(warm_start, GlassoResult):
        warm_start = warm_start.precision
    start = None if warm_start is None else check_warm_start(warm_start, problem)
    result = solve_problem(problem, start, tol, max_iter, n_jobs, callback)
    warn_unless_converged(result, tol)
    return result


def solve_problem(
    problem: Problem,
    start: NDArray[Any] | None,
    tol: float,
    max_iter: int,
    n_jobs: int | None,
    callback: Callable[[float], object] | None,
) -> GlassoResult:
    """Solve a checked problem, without a warning if it does not converge."""
    tol = check_number("tol", tol, above=0)
    max_iter = check_count("max_iter", max_iter)
    n_threads = count_threads(n_jobs)
    report = callback or (lambda fraction: None)
    stopping = Stopping(tol, max_iter, report)
    with single_threaded_blas():
        check_bounded(problem)
        certificate, n_iter = solve(problem, start, stopping, n_threads)
    precision, residual, gap = certificate
    report(1.0)
    return GlassoResult(precision, n_iter, residual <= tol, residual, gap)


def warn_unless_converged(result: GlassoResult, tol: float) -> None:
    """Tell the user that a result is not the optimum."""
    if result.converged:
        return
    state = f"its KKT residual is {result.kkt_residual:.2g}, above tol={tol:g}"
    if not math.isfinite(result.kkt_residual):
        state = "it is still far from the optimum"
    warn_caller(
        f"The graphical lasso did not converge in {result.n_iter} "
        f"iteration{'s' * (result.n_iter != 1)}: {state}. Raise max_iter; or, if the "
        f"data are close to rank-deficient, raise sparsity, use longer windows or do "
        f"not refit."
    )
