"""The phase locking value."""

from typing import Any, Literal, TypeAlias, Unpack

import numpy as np

from .._adapters import (
    ALL_SURROGATES,
    AnyConnectivity,
    CommonOptions,
    Data,
    Record,
    measure,
    prepare,
    strength,
    to_connectivity,
)
from .._checks import check_choice
from ..kernels._phase.synchrony import correlation, gaussian_plv, phase_synchrony

Estimator: TypeAlias = Literal["nonparametric", "gaussian"]
# For each estimator: the matrix that it pools, and the map from that matrix to a PLV.
ESTIMATORS: dict[str, tuple[Any, Any]] = {
    "nonparametric": (phase_synchrony, lambda matrix: np.minimum(np.abs(matrix), 1.0)),
    "gaussian": (correlation, gaussian_plv),
}


_RECORD = Record(
    outputs={
        "plv": strength(
            "Phase-locking value",
            unit="",
            directed=False,
            explanation="The measure runs from 0 to 1 and says how constant the phase "
            "difference of two signals is. It also links nodes that only share a "
            "driver or a reference.",
        ),
    },
    references=(
        "Lachaux, Rodriguez, Martinerie and Varela (1999). Measuring phase "
        "synchrony in brain signals. Human Brain Mapping 8, 194-208.",
        "Aydore, Pantazis and Leahy (2013). A note on the phase locking value "
        "and its properties. NeuroImage 74, 231-244.",
    ),
    null_models=ALL_SURROGATES,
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
    driver or a reference; :func:`partial_plv` removes such links.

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
    pool, to_plv = ESTIMATORS[estimator]
    analysis = prepare(data, **options)
    values = analysis.map(lambda cell: to_plv(pool(cell.pieces())), analytic=True)
    return to_connectivity(
        analysis,
        values,
        method="phase_locking_value",
        quantity=_RECORD.outputs["plv"],
        estimator=estimator,
    )
