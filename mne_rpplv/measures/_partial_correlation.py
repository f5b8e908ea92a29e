"""The regularized partial correlation."""

from typing import Literal, Unpack

from .._adapters import (
    ALL_SURROGATES,
    AnyConnectivity,
    CommonOptions,
    Data,
    Record,
    measure,
    strength,
)
from .._adapters.options import documented
from ..kernels._common.matrices import unit_diagonal
from ..kernels._glasso.time_varying_glasso import DEFAULT_MAX_ITER, DEFAULT_TOL
from ..kernels._phase.synchrony import correlation
from ._common.precision import SOLVER_DOCS, Penalty, partial_network

_RECORD = Record(
    outputs={
        "pcorr": strength(
            "Partial correlation",
            unit="",
            directed=False,
            signed=True,
            explanation="The measure runs from -1 to 1 and is the correlation at zero "
            "lag that remains between two signals once all the others are accounted "
            "for.",
        ),
    },
    references=(
        "Hallac, Park, Boyd and Leskovec (2017). Network inference via the "
        "time-varying graphical lasso. KDD.",
    ),
    null_models=ALL_SURROGATES,
)


@measure(_RECORD)
@documented(SOLVER_DOCS)
def partial_correlation(
    data: Data,
    *,
    sparsity: float | Literal["auto"] = 0.3,
    smoothness: float | Literal["auto"] = 1.0,
    penalty: Penalty = "laplacian",
    refit: bool = False,
    tol: float = DEFAULT_TOL,
    max_iter: int = DEFAULT_MAX_ITER,
    **options: Unpack[CommonOptions],
) -> AnyConnectivity:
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

    See Also
    --------
    partial_plv : The same model for phases, at any lag.

    References
    ----------
    %(references)s

    Examples
    --------
    >>> import mne_rpplv as rp
    >>> raw, _ = rp.simulation.simulate_seizure(duration=20, rng=0)
    >>> con = rp.partial_correlation(raw, sparsity=0.1)
    >>> con.get_data("dense").shape
    (36, 36)
    """
    return partial_network(
        data,
        options,
        method="partial_correlation",
        quantity=_RECORD.outputs["pcorr"],
        pool=correlation,
        to_values=lambda precision: 0.0 - unit_diagonal(precision),  # Never -0.0
        analytic=False,
        sparsity=sparsity,
        smoothness=smoothness,
        solver={"penalty": penalty, "refit": refit, "tol": tol, "max_iter": max_iter},
    )
