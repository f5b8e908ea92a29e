"""The regularized partial phase locking value."""

from typing import Any, Unpack

from .._adapters import CommonOptions, Data, measure
from .._adapters.options import documented
from .._checks import check_choice
from ..kernels._common.matrices import unit_diagonal
from ..kernels._glasso.time_varying_glasso import DEFAULT_MAX_ITER, DEFAULT_TOL
from ._common.precision import SOLVER_DOCS, partial_network
from ._phase_locking_value import ESTIMATORS


@measure
@documented(SOLVER_DOCS)
def partial_plv(
    data: Data,
    *,
    sparsity: float | str = 0.3,
    smoothness: float | str = 1.0,
    penalty: str = "laplacian",
    estimator: str = "nonparametric",
    refit: bool = False,
    tol: float = DEFAULT_TOL,
    max_iter: int = DEFAULT_MAX_ITER,
    **options: Unpack[CommonOptions],
) -> Any:
    """Find direct phase coupling: the regularized partial phase locking value.

    Each value, from 0 to 1, is the phase locking of two nodes that the other nodes
    do not explain. Absent edges are exactly zero. With ``sparsity=0`` and
    ``smoothness=0`` this is the plain partial PLV, which needs data of full rank.

    Parameters
    ----------
    %(data)s
    %(penalties)s
    estimator : "nonparametric" | "gaussian"
        ``"nonparametric"`` solves for the matrix of mean phase differences.
        ``"gaussian"`` solves for the complex correlation, and maps each partial
        coherence to the PLV that Gaussian signals would have.
    %(solver)s
    %(options)s

    Returns
    -------
    %(con)s

    References
    ----------
    Frusque, Jung, Borgnat and Gonçalves (2020). Regularized partial phase synchrony
    index applied to dynamical functional connectivity estimation. ICASSP.

    Examples
    --------
    >>> con = partial_plv(raw, fmin=4, fmax=40, duration=2, overlap=1)  # doctest: +SKIP
    """
    check_choice("estimator", estimator, ESTIMATORS)
    pool, to_plv = ESTIMATORS[estimator]
    return partial_network(
        data,
        options,
        method="partial_plv",
        pool=pool,
        to_values=lambda precision: to_plv(unit_diagonal(precision)),
        analytic=True,
        sparsity=sparsity,
        smoothness=smoothness,
        solver={"penalty": penalty, "refit": refit, "tol": tol, "max_iter": max_iter},
        estimator=estimator,
    )
