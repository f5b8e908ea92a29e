"""The regularized partial phase locking value."""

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
from .._checks import check_choice
from ..kernels._common.matrices import unit_diagonal
from ..kernels._glasso.time_varying_glasso import DEFAULT_MAX_ITER, DEFAULT_TOL
from ._common.precision import SOLVER_DOCS, Penalty, partial_network
from ._phase_locking_value import ESTIMATORS, Estimator

_RECORD = Record(
    outputs={
        "pplv": strength(
            "Partial phase-locking value",
            unit="",
            directed=False,
            explanation="The measure runs from 0 to 1 and is the phase locking that "
            "remains between two signals once all other recorded signals are "
            "accounted for. Regions with no electrode cannot be accounted for.",
        ),
    },
    references=(
        "Frusque, Jung, Borgnat and Gonçalves (2020). Regularized partial "
        "phase synchrony index applied to dynamical functional connectivity "
        "estimation. ICASSP.",
    ),
    null_models=ALL_SURROGATES,
)


@measure(_RECORD)
@documented(SOLVER_DOCS)
def partial_plv(
    data: Data,
    *,
    sparsity: float | Literal["auto"] = 0.3,
    smoothness: float | Literal["auto"] = 1.0,
    penalty: Penalty = "laplacian",
    estimator: Estimator = "nonparametric",
    refit: bool = False,
    tol: float = DEFAULT_TOL,
    max_iter: int = DEFAULT_MAX_ITER,
    **options: Unpack[CommonOptions],
) -> AnyConnectivity:
    """Find direct phase coupling: the regularized partial phase locking value.

    Each value, from 0 to 1, is the phase locking of two nodes that the other nodes
    do not explain. Absent edges are exactly zero. With ``sparsity=0`` and
    ``smoothness=0`` this is the plain partial PLV, which needs data of full rank.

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
    %(options)s

    Returns
    -------
    %(con)s

    See Also
    --------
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
    check_choice("estimator", estimator, ESTIMATORS)
    pool, to_plv = ESTIMATORS[estimator]
    return partial_network(
        data,
        options,
        method="partial_plv",
        quantity=_RECORD.outputs["pplv"],
        pool=pool,
        to_values=lambda precision: to_plv(unit_diagonal(precision)),
        analytic=True,
        sparsity=sparsity,
        smoothness=smoothness,
        solver={"penalty": penalty, "refit": refit, "tol": tol, "max_iter": max_iter},
        estimator=estimator,
    )
