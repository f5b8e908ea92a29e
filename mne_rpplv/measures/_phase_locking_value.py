"""The phase locking value."""

from collections.abc import Iterable
from typing import Any, Unpack

import numpy as np
from numpy.typing import NDArray

from .._adapters import (
    ALL_SURROGATES,
    Analysis,
    AnyConnectivity,
    Cell,
    CommonOptions,
    Data,
    Pooling,
    Record,
    measure,
    prepare,
    strength,
    to_connectivity,
)
from .._checks import check_choice
from ..kernels._common.matrices import unit_diagonal
from ..kernels._phase.synchrony import analytic_products, lagged_share
from ._common.estimators import ESTIMATORS, Estimator, pool_analytic
from ._common.zero_lag import InPhaseShare


def _tolerance(estimator: Estimator) -> float:
    return ESTIMATORS[estimator].tolerance


def _sums(
    pieces: Iterable[NDArray[Any]], estimator: Estimator
) -> NDArray[np.complex128]:
    return analytic_products(pieces, phases=estimator == "nonparametric")


def _finish(
    sums: NDArray[np.complex128], analysis: Analysis, estimator: Estimator
) -> NDArray[np.float64]:
    return _to_plv(unit_diagonal(sums), analysis, estimator)


def _to_plv(
    edges: NDArray[np.complex128], analysis: Analysis, estimator: Estimator
) -> NDArray[np.float64]:
    values = ESTIMATORS[estimator].to_plv(edges)
    return values * lagged_share(edges) if analysis.removes_zero_lag else values


_RECORD = Record(
    outputs={
        "plv": strength(
            "Phase-locking value",
            unit="",
            directed=False,
            explanation="The measure runs from 0 to 1 and says how constant the phase "
            "difference of two signals is. It also links nodes that only share a "
            "driver, or one source that reaches both.",
        ),
    },
    references=(
        "Lachaux, Rodriguez, Martinerie and Varela (1999). Measuring phase "
        "synchrony in brain signals. Human Brain Mapping 8, 194-208.",
        "Aydore, Pantazis and Leahy (2013). A note on the phase locking value "
        "and its properties. NeuroImage 74, 231-244.",
    ),
    null_models=ALL_SURROGATES,
    pooling=Pooling(_tolerance, _sums, _finish),
)


@measure(_RECORD)
def phase_locking_value(
    data: Data,
    *,
    estimator: Estimator = "nonparametric",
    **options: Unpack[CommonOptions],
) -> AnyConnectivity:
    """Measure how constant the phase difference of each pair of nodes is.

    The PLV runs from 0 to 1. It is pairwise, so it also links nodes that only share a
    driver or a reference; :func:`partial_plv` removes such links. With
    ``zero_lag="remove"`` it is the imaginary part of the unmixed signals' PLV.

    Parameters
    ----------
    %(data)s
    estimator : "nonparametric" | "gaussian"
        ``"nonparametric"`` is the modulus of the mean of exp(iΔφ), where Δφ is the
        difference of the two phases.
        ``"gaussian"`` derives the PLV from the complex correlation, which varies less
        in short windows but assumes Gaussian signals: spikes and bursts bias it.
    %(options)s

    Returns
    -------
    %(con)s

    See Also
    --------
    partial_plv : Only the direct links.

    References
    ----------
    %(references)s

    Examples
    --------
    >>> import mne_rpplv as rp
    >>> raw, _ = rp.simulation.simulate_seizure(duration=20, rng=0)
    >>> con = rp.phase_locking_value(raw, fmin=[4, 13], fmax=[13, 40])
    >>> con.get_data("dense").shape  # Nodes, nodes and bands
    (36, 36, 2)
    """
    check_choice("estimator", estimator, ESTIMATORS)
    analysis = prepare(data, **options).decimated(_tolerance(estimator))
    share = InPhaseShare(analysis)

    def estimate(cell: Cell) -> NDArray[np.float64]:
        edges = pool_analytic(cell, ESTIMATORS[estimator].pool, inverted=False)
        share.add(cell.band_index, edges)
        return _to_plv(edges, analysis, estimator).astype(float, copy=False)

    values = analysis.map(estimate, analytic=True)
    return to_connectivity(
        analysis,
        values,
        method="phase_locking_value",
        quantity=_RECORD.outputs["plv"],
        estimator=estimator,
        **share.attrs,
    )
