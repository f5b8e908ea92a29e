"""Anderson acceleration of a fixed-point iteration, with a safeguard."""

import numpy as np

from ..loops import Array, compiled

_DEPTH = 6
_ALLOWED_GROWTH = 2.0  # of the residual, before an extrapolation is taken back
# The ridge grows with the residual, which bounds the weights where it stalls.
_RIDGE = 1e-2
_ROUNDING = 1e-5


class Anderson:
    """Mix recent images of a map so that their residuals cancel best.

    An iteration is ``record`` for all windows, ``choose``, then ``mix`` for all
    windows. Sums are kept a window, so threads may share the windows in any way.
    """

    def __init__(self, like: Array) -> None:
        n_windows, size = len(like), like[0].size
        self._image = np.zeros((n_windows, size), like.dtype)
        self._residual = np.zeros_like(self._image)
        # Differences need only relative accuracy, and are most of the memory.
        self._image_changes = np.zeros((n_windows, _DEPTH, size), np.float32)
        self._residual_changes = np.zeros_like(self._image_changes)
        self._products = np.zeros((n_windows, 2, _DEPTH + 1))
        self._gram = np.zeros((_DEPTH, _DEPTH))
        self._weights = np.zeros(0, like.dtype)
        self._n_recorded = 0
        self._norm = np.inf

    @property
    def _slot(self) -> int:
        return max(self._n_recorded - 1, 0) % _DEPTH

    def record(self, image: Array, residual: Array, windows: slice) -> None:
        """Take in these windows' image of the current point, and its residual."""
        _record(
            image.reshape(len(image), -1),
            residual.reshape(len(image), -1),
            self._image[windows],
            self._residual[windows],
            self._image_changes[windows],
            self._residual_changes[windows],
            self._slot,
            min(self._n_recorded, _DEPTH),
            self._products[windows],
        )

    def choose(self) -> float:
        """Choose the weights of the next point; return the norm of the residual."""
        with_change, with_residual = self._products.sum(axis=0)
        norm = float(np.sqrt(with_residual[-1]))
        slot, depth = self._slot, min(self._n_recorded, _DEPTH)
        if depth > 1 and not norm <= _ALLOWED_GROWTH * self._norm:
            weights = np.eye(depth)[slot]  # back to the previous image
            self._n_recorded = 0
        else:
            self._gram[slot, :depth] = self._gram[:depth, slot] = with_change[:depth]
            gram = self._gram[:depth, :depth]
            ridge = _ROUNDING * gram.diagonal() + _RIDGE * norm**2 + 1e-100
            weights = np.linalg.solve(gram + np.diag(ridge), with_residual[:depth])
            self._n_recorded += 1
        self._weights, self._norm = weights.astype(self._image.dtype), norm
        return norm

    def mix(self, point: Array, windows: slice) -> None:
        """Write these windows of the next point into ``point``."""
        rows = point.reshape(len(point), -1)[windows]
        _mix(self._image[windows], self._image_changes[windows], self._weights, rows)


@compiled
def _record(
    image: Array,
    residual: Array,
    last_image: Array,
    last_residual: Array,
    image_changes: Array,
    residual_changes: Array,
    slot: int,
    depth: int,
    products: Array,
) -> None:
    n_windows, size = image.shape
    zero, newest = image.dtype.type(0), np.uintp(slot)
    for n in range(n_windows):
        for i in range(size):
            image_changes[n, newest, i] = image[n, i] - last_image[n, i]
            last_image[n, i] = image[n, i]
        square = zero
        for i in range(size):
            residual_changes[n, newest, i] = residual[n, i] - last_residual[n, i]
            last_residual[n, i] = residual[n, i]
            square += residual[n, i] * residual[n, i]
        products[n, 1, -1] = square
        for past in range(depth):
            with_change = with_residual = zero
            for i in range(size):
                change = residual_changes[n, past, i]
                with_change += change * residual_changes[n, newest, i]
                with_residual += change * residual[n, i]
            products[n, 0, past], products[n, 1, past] = with_change, with_residual


@compiled
def _mix(image: Array, image_changes: Array, weights: Array, point: Array) -> None:
    n_windows, size = image.shape
    for n in range(n_windows):
        for i in range(size):
            point[n, i] = image[n, i]
        for past in range(len(weights)):
            weight = weights[past]
            for i in range(size):
                point[n, i] -= weight * image_changes[n, past, i]
