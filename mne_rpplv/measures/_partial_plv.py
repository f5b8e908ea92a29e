"""The regularized partial phase locking value."""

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
from .._checks import check_choice
from ..kernels._glasso.time_varying_glasso import DEFAULT_MAX_ITER, DEFAULT_TOL
from ._common.estimators import ESTIMATORS, Estimator
from ._common.penalties import DEFAULT_SPARSITY
from ._common.precision import SOLVER_DOCS, Penalty, check_solver, partial_network
from ._common.significance import PVALUE, pvalue_network

Output: TypeAlias = Literal["pplv", "pvalue"]
_RECORD = Record(
    outputs={
        "pplv": strength(
            "Partial phase-locking value",
            unit="",
            directed=False,
            explanation="The measure runs from 0 to 1 and is the phase locking that "
            "remains between two signals once all other recorded signals are "
            "accounted for. Sources that were not recorded cannot be accounted for.",
        ),
        "pvalue": PVALUE,
    },
    references=(
        "Frusque, Jung, Borgnat and Gonçalves (2020). Regularized partial "
        "phase synchrony index applied to dynamical functional connectivity "
        "estimation. ICASSP, "
        "doi:10.1109/ICASSP40776.2020.9054566.",
    ),
    null_models=ALL_SURROGATES,
)


@overload
def partial_plv(
    data: Data,
    *,
    sparsity: float | Literal["auto"] = ...,
    smoothness: float | Literal["auto"] = ...,
    penalty: Penalty = ...,
    estimator: Estimator = ...,
    refit: bool = ...,
    tol: float = ...,
    max_iter: int = ...,
    output: Output = ...,
    **options: Unpack[CommonOptions],
) -> AnyConnectivity: ...
@overload
def partial_plv(
    data: Data,
    *,
    sparsity: float | Literal["auto"] = ...,
    smoothness: float | Literal["auto"] = ...,
    penalty: Penalty = ...,
    estimator: Estimator = ...,
    refit: bool = ...,
    tol: float = ...,
    max_iter: int = ...,
    output: Sequence[Output],
    **options: Unpack[CommonOptions],
) -> list[AnyConnectivity]: ...
@measure(_RECORD)
@documented(SOLVER_DOCS)
def partial_plv(
    data: Data,
    *,
    sparsity: float | Literal["auto"] = DEFAULT_SPARSITY,
    smoothness: float | Literal["auto"] = 1.0,
    penalty: Penalty = "laplacian",
    estimator: Estimator = "nonparametric",
    refit: bool = False,
    tol: float = DEFAULT_TOL,
    max_iter: int = DEFAULT_MAX_ITER,
    output: Output | Sequence[Output] = "pplv",
    **options: Unpack[CommonOptions],
) -> AnyConnectivity | list[AnyConnectivity]:
    """Find direct phase coupling: the regularized partial phase locking value.

    Each value, from 0 to 1, is the phase locking of two nodes that the other nodes
    do not explain. Absent edges are exactly zero. With ``sparsity=0`` and
    ``smoothness=0`` this is the plain partial PLV, which needs data of full rank.

    Volume conduction, the reference and source leakage all make edges at zero lag. Pass
    ``zero_lag="remove"`` to unmix the signals and keep only the lagged part of each
    edge; a band wider than 10 Hz then gives the root mean square of its two halves.
    Otherwise ``attrs["zero_lag_share"]`` tells how much lies at zero lag.

    Parameters
    ----------
    %(data)s
    %(penalties)s
    estimator : "nonparametric" | "gaussian"
        ``"nonparametric"`` solves for the matrix that holds each pair's mean of
        exp(iΔφ), where Δφ is the difference of the two phases.
        ``"gaussian"`` solves for the complex correlation, and maps each partial
        coherence to the PLV that Gaussian signals would have.
    %(solver)s
    output : "pplv" | "pvalue" | list of these
        ``"pplv"`` is the network. ``"pvalue"`` tests each of its edges given all other
        nodes, in each window alone, and is not corrected for the number of edges. It
        does not depend on the options above. A list gives a list of results.
    %(options)s

    Returns
    -------
    %(con)s

    See Also
    --------
    mne_rpplv.stats.keep_significant : Keep the edges whose p-values are small.
    phase_locking_value : The pairwise form, which keeps indirect links.
    partial_correlation : The same model for real signals, at zero lag.

    References
    ----------
    %(references)s

    Examples
    --------
    >>> import mne_rpplv as rp
    >>> raw, _ = rp.simulation.simulate_seizure(duration=20, rng=0)
    >>> con = rp.partial_plv(raw, fmin=4, fmax=40, duration=2, overlap=1)
    >>> con.get_data("dense").shape  # Nodes, nodes and windows
    (36, 36, 19)
    """
    outputs = list_outputs(output, _RECORD.outputs)
    solver = check_solver(penalty=penalty, refit=refit, tol=tol, max_iter=max_iter)
    check_choice("estimator", estimator, ESTIMATORS)
    analysis = prepare(data, **options)
    results = [
        pvalue_network(analysis, method="partial_plv", analytic=True)
        if name == "pvalue"
        else partial_network(
            analysis,
            method="partial_plv",
            quantity=_RECORD.outputs[name],
            pool=ESTIMATORS[estimator].pool,
            to_values=ESTIMATORS[estimator].to_plv,
            analytic=True,
            estimator=estimator,
            sparsity=sparsity,
            smoothness=smoothness,
            solver=solver,
        )
        for name in outputs
    ]
    return results[0] if isinstance(output, str) else results
