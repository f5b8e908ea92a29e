"""The two ways from analytic signals to a phase locking value."""

from collections.abc import Callable
from functools import cache
from typing import Any, Literal, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from ..._adapters import Cell
from ..._adapters.windowing.decimation import PLV_TOLERANCE
from ...kernels._phase.synchrony import (
    correlation,
    gaussian_plv,
    normalised,
    phase_synchrony,
    piece_products,
)

Estimator: TypeAlias = Literal["nonparametric", "gaussian"]


class Estimation(NamedTuple):
    """The matrix that is pooled from the pieces, and the map from it to a PLV."""

    pool: Callable[[Any], NDArray[Any]]
    to_plv: Callable[[NDArray[Any]], NDArray[np.float64]]
    tolerance: float = PLV_TOLERANCE


ESTIMATORS = {
    "nonparametric": Estimation(phase_synchrony, lambda r: np.minimum(np.abs(r), 1.0)),
    # A loud sample at a window's end weighs more than its phase alone.
    "gaussian": Estimation(correlation, gaussian_plv, PLV_TOLERANCE / 2),
}


def pool_analytic(
    cell: Cell, pool: Callable[[Any], NDArray[Any]], *, inverted: bool
) -> NDArray[Any]:
    """Give ``pool`` of a cell's analytic signals, from sums that windows may share.

    Single precision will do for phases, unless their matrix is to be ``inverted``.
    """
    phases = pool is phase_synchrony
    return normalised(cell.summed(_summand(phases, double=inverted or not phases)))


@cache  # Shared sums are found by their function.
def _summand(phases: bool, double: bool) -> Callable[[NDArray[Any]], NDArray[Any]]:
    return lambda piece: piece_products(
        piece.astype(complex, copy=False) if double else piece, phases=phases
    )
