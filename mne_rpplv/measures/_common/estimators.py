"""The two ways from analytic signals to a phase locking value."""

from collections.abc import Callable
from typing import Any, Literal, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from ...kernels._phase.synchrony import correlation, gaussian_plv, phase_synchrony

Estimator: TypeAlias = Literal["nonparametric", "gaussian"]


class Estimation(NamedTuple):
    """The matrix that is pooled from the pieces, and the map from it to a PLV."""

    pool: Callable[[Any], NDArray[Any]]
    to_plv: Callable[[NDArray[Any]], NDArray[np.float64]]


ESTIMATORS = {
    "nonparametric": Estimation(phase_synchrony, lambda r: np.minimum(np.abs(r), 1.0)),
    "gaussian": Estimation(correlation, gaussian_plv),
}
