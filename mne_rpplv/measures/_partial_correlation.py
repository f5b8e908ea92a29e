"""The regularized partial correlation."""

from typing import Any, Unpack

from .._adapters import CommonOptions, Data, measure
from .._adapters.options import documented
from ..kernels._common.matrices import unit_diagonal
from ..kernels._glasso.time_varying_glasso import DEFAULT_MAX_ITER, DEFAULT_TOL
from ..kernels._phase.synchrony import correlation
from ._common.precision import SOLVER_DOCS, partial_network


@measure
@documented(SOLVER_DOCS)
def partial_correlation(
    data: Data,
    *,
    sparsity: float | str = 0.3,
    smoothness: float | str = 1.0,
    penalty: str = "laplacian",
    refit: bool = False,
    tol: float = DEFAULT_TOL,
    max_iter: int = DEFAULT_MAX_ITER,
    **options: Unpack[CommonOptions],
) -> Any:
    """Find direct linear coupling at zero lag: the regularized partial correlation.

    Each value, from -1 to 1, is the correlation of two nodes that the other nodes do
    not explain. Absent edges are exactly zero. Coupling with a delay is weakened or
    missed; :func:`partial_plv` finds it. Of complex data the real part is used.

    Parameters
    ----------
    %(data)s
    %(penalties)s
    %(solver)s
    %(options)s

    Returns
    -------
    %(con)s

    References
    ----------
    Hallac, Park, Boyd and Leskovec (2017). Network inference via the time-varying
    graphical lasso. KDD.
    """
    return partial_network(
        data,
        options,
        method="partial_correlation",
        pool=correlation,
        to_values=lambda precision: 0.0 - unit_diagonal(precision),  # Never -0.0
        analytic=False,
        sparsity=sparsity,
        smoothness=smoothness,
        solver={"penalty": penalty, "refit": refit, "tol": tol, "max_iter": max_iter},
    )
