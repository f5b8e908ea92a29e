"""The regularized partial correlation."""

from collections.abc import Sequence
from typing import Literal, TypeAlias, Unpack, overload

from .._adapters import (
    ALL_SURROGATES,
    AnyConnectivity,
    CommonOptions,
    Data,
    Record,
    measure,
    prepare,
    strength,
)
from .._adapters.options import documented
from .._adapters.output_option import list_outputs
from ..kernels._glasso.time_varying_glasso import DEFAULT_MAX_ITER, DEFAULT_TOL
from ..kernels._phase.synchrony import correlation
from ._common.penalties import DEFAULT_SPARSITY
from ._common.precision import SOLVER_DOCS, Penalty, check_solver, partial_network
from ._common.significance import PVALUE, pvalue_network

Output: TypeAlias = Literal["pcorr", "pvalue"]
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
        "pvalue": PVALUE,
    },
    references=(
        "Hallac, Park, Boyd and Leskovec (2017). Network inference via the "
        "time-varying graphical lasso. KDD.",
    ),
    null_models=ALL_SURROGATES,
    sees_no_lag="which measures zero lag alone",
)


@overload
def partial_correlation(
    data: Data,
    *,
    sparsity: float | Literal["auto"] = ...,
    smoothness: float | Literal["auto"] = ...,
    penalty: Penalty = ...,
    refit: bool = ...,
    tol: float = ...,
    max_iter: int = ...,
    output: Output = ...,
    **options: Unpack[CommonOptions],
) -> AnyConnectivity: ...
@overload
def partial_correlation(
    data: Data,
    *,
    sparsity: float | Literal["auto"] = ...,
    smoothness: float | Literal["auto"] = ...,
    penalty: Penalty = ...,
    refit: bool = ...,
    tol: float = ...,
    max_iter: int = ...,
    output: Sequence[Output],
    **options: Unpack[CommonOptions],
) -> list[AnyConnectivity]: ...
@measure(_RECORD)
@documented(SOLVER_DOCS)
def partial_correlation(
    data: Data,
    *,
    sparsity: float | Literal["auto"] = DEFAULT_SPARSITY,
    smoothness: float | Literal["auto"] = 1.0,
    penalty: Penalty = "laplacian",
    refit: bool = False,
    tol: float = DEFAULT_TOL,
    max_iter: int = DEFAULT_MAX_ITER,
    output: Output | Sequence[Output] = "pcorr",
    **options: Unpack[CommonOptions],
) -> AnyConnectivity | list[AnyConnectivity]:
    """Find direct linear coupling at zero lag: the regularized partial correlation.

    Each value, from -1 to 1, is the correlation of two nodes that the other nodes do
    not explain. Absent edges are exactly zero. Coupling with a delay is weakened or
    missed; :func:`partial_plv` finds it. For complex data the real part is used.

    Parameters
    ----------
    %(data)s
    %(penalties)s
    %(solver)s
    output : "pcorr" | "pvalue" | list of these
        ``"pcorr"`` is the network. ``"pvalue"`` tests each of its edges given all other
        nodes, in each window alone, and is not corrected for the number of edges. It
        does not depend on the options above. A list gives a list of results.
    %(options)s

    Returns
    -------
    %(con)s

    See Also
    --------
    mne_rpplv.stats.keep_significant : Keep the edges whose p-values are small.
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
    outputs = list_outputs(output, _RECORD.outputs)
    solver = check_solver(penalty=penalty, refit=refit, tol=tol, max_iter=max_iter)
    analysis = prepare(data, **options)
    results = [
        pvalue_network(analysis, method="partial_correlation", analytic=False)
        if name == "pvalue"
        else partial_network(
            analysis,
            method="partial_correlation",
            quantity=_RECORD.outputs[name],
            pool=correlation,
            to_values=lambda edges: 0.0 - edges,  # Never -0.0
            analytic=False,
            sparsity=sparsity,
            smoothness=smoothness,
            solver=solver,
        )
        for name in outputs
    ]
    return results[0] if isinstance(output, str) else results
