"""One stage of the ADMM: its iteration in a fixed metric and floating-point type."""

import numpy as np
from numpy.typing import DTypeLike

from ..loops import Array, compiled
from ..workers import Workers
from .anderson import Anderson
from .likelihood import LogDetProx
from .packing import count_nodes, multiplicity, packed_diagonals, packed_outer
from .penalties import Iterate, Penalties
from .penalty_prox import PenaltyProx

_RELAXATION = 1.8
# The errors allowed in the two proximal steps, relative to the last residual.
_LIKELIHOOD_ERROR = 0.1
_PENALTY_ERROR = 0.03
_ROUNDING_MARGIN = 4


class Admm:
    """Alternate between the likelihood and the penalties, in Douglas-Rachford form.

    The whole state is one *point*, the precision plus the penalties' force over the
    metric. The metric of entry (i, j) is ``node_metric[i] * node_metric[j]``: it
    amounts to rescaling the nodes, which leaves -log det as it is.
    """

    def __init__(
        self,
        data: Array,
        penalties: Penalties,
        start: Iterate,
        node_metric: Array,
        dtype: DTypeLike,
        residual: float,
        workers: Workers,
    ) -> None:
        self.residual = residual
        start = Iterate(*(part.astype(dtype, copy=False) for part in start))
        self._start, self._workers, self._node_metric = start, workers, node_metric
        self._n_nodes = count_nodes(data)
        metric = packed_outer(node_metric.astype(dtype))
        self._scale = np.sqrt(metric)
        self._weights = np.sqrt(multiplicity(self._n_nodes)).astype(dtype)
        self._data = (data / self._scale[:, None]).astype(dtype)
        self._point = start.precision + start.force() / metric[:, None]
        self._diagonals = np.empty_like(node_metric)
        self._likelihood = LogDetProx(self._point, self._n_nodes)
        self._penalties = PenaltyProx(penalties, metric, start)
        self._anderson = Anderson(self._point)
        self._started = False

    def step(self) -> None:
        """Iterate once, and update ``residual``: the RMS gap between the steps."""
        n_windows = len(self._point)
        if self._started:
            self._workers.share(lambda w: self._anderson.mix(self._point, w), n_windows)
        self._started = True
        accuracy = _PENALTY_ERROR * self.residual
        self._workers.share(
            lambda tiles: self._penalties.apply(self._point, tiles, accuracy),
            self._penalties.n_tiles,
        )
        self._workers.share_windows(self._fit_windows, self._point)
        self.residual = self._anderson.choose() / (self._n_nodes * n_windows**0.5)

    def _fit_windows(self, windows: slice) -> None:
        point, scale = self._point[windows], self._scale[windows]
        smooth = self._penalties.smooth[windows]
        fitted = _reflect(point, smooth, scale, self._data[windows])
        accuracy = _LIKELIHOOD_ERROR * self.residual * self._n_nodes
        self._likelihood.apply(fitted, windows, accuracy)
        self._diagonals[windows] = packed_diagonals(fitted)
        image, residual = _advance(point, smooth, scale, fitted, self._weights)
        self._anderson.record(image, residual, windows)

    def read(self) -> tuple[Iterate, Array]:
        """Return the sparse estimate, and how far each entry's copies disagree."""
        return self._penalties.read(self._point)

    def diagonals(self) -> Array:
        """Return the diagonal of the likelihood's estimate, which is positive."""
        return self._diagonals / self._node_metric

    def is_at_rounding_level(self) -> bool:
        """Tell whether the residual is too small to fall much further in this type."""
        rounding = np.finfo(self._point.dtype).eps * self._diagonals.mean()
        return bool(self.residual < _ROUNDING_MARGIN * rounding)

    def imbalance(self, current: Iterate) -> float:
        """Return how far the force has moved, over how far the precision has."""
        scale, start = self._scale[:, None], self._start
        primal = np.linalg.norm((current.precision - start.precision) * scale)
        dual = np.linalg.norm((current.force() - start.force()) / scale)
        return float(dual / primal) if primal > 0 and dual > 0 else 1.0


@compiled
def _reflect(point: Array, smooth: Array, scale: Array, data: Array) -> Array:
    """Return the argument of the likelihood's step, in rescaled nodes."""
    reflected = np.empty_like(point)
    n_windows, n_parts, n_entries = point.shape
    for n in range(n_windows):
        for c in range(n_parts):
            for e in range(n_entries):
                mirrored = smooth[n, c, e] + (smooth[n, c, e] - point[n, c, e])
                reflected[n, c, e] = mirrored * scale[n, e] - data[n, c, e]
    return reflected


@compiled
def _advance(
    point: Array, smooth: Array, scale: Array, fitted: Array, weights: Array
) -> tuple[Array, Array]:
    """Return the next point of the plain iteration, and the weighted residual."""
    image, residual = np.empty_like(point), np.empty_like(point)
    relaxation = point.dtype.type(_RELAXATION)
    n_windows, n_parts, n_entries = point.shape
    for n in range(n_windows):
        for c in range(n_parts):
            for e in range(n_entries):
                gap = fitted[n, c, e] - smooth[n, c, e] * scale[n, e]
                image[n, c, e] = point[n, c, e] + relaxation * gap / scale[n, e]
                residual[n, c, e] = gap * weights[e]
    return image, residual
