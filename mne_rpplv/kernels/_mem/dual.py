"""The dual problem of maximum entropy on the mean, for many samples at once.

For whitened data m, minimise the strongly convex

    ½ |ξ|² - ξᵀm + Σ_k ln(1 - α_k + α_k exp F_k),    F_k = ½ v_k |B_kᵀ ξ|²,

by preconditioned conjugate gradients. Along a line each F_k is a parabola, so the line
search is exact and almost free, and an iteration costs two matrix products.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import sparse
from scipy.special import expit

_MOST_LINE_STEPS = 50


class DualSolution(NamedTuple):
    """One column for each sample.

    ``gradient_norm`` is relative to the sample's own norm.
    """

    dual: NDArray[np.float64]  # ξ, (n_channels, n_times)
    activation: NDArray[np.float64]  # posterior probabilities, (n_parcels, n_times)
    gradient_norm: NDArray[np.float64]  # (n_times,)
    n_iter: int


class DualProblem:
    """All B_k in one ``factor``, each column's ``parcel`` k, and the log odds of α."""

    def __init__(
        self,
        factor: NDArray[np.float64],
        parcel: NDArray[np.intp],
        log_odds: NDArray[np.float64],
        typical_variances: NDArray[np.float64],
    ) -> None:
        self.log_odds = log_odds[:, None]
        self.parcel = parcel
        columns = np.arange(len(self.parcel))
        self.members = sparse.csr_array(
            (np.ones(len(columns)), (self.parcel, columns)),
            shape=(len(log_odds), len(columns)),
        )
        # In the axes of a typical Hessian, its diagonal is a good preconditioner.
        typical = factor * np.sqrt(typical_variances * expit(log_odds))[self.parcel]
        self.axes = np.linalg.eigh(typical @ typical.T)[1]
        self.factor = self.axes.T @ factor
        self.diagonals = (self.members @ self.factor.T**2).T

    def solve(
        self,
        data: NDArray[np.float64],
        variances: NDArray[np.float64],
        tol: float,
        max_iter: int,
    ) -> DualSolution:
        """Solve for ``data`` (n_channels, n_times) and v, (n_parcels, n_times)."""
        data = self.axes.T @ data
        sizes = np.linalg.norm(data, axis=0)
        dual = np.zeros_like(data)
        open_ = np.flatnonzero(sizes)
        image = np.zeros((len(self.parcel), len(open_)))  # Bᵀ ξ
        energy = np.zeros((len(variances), len(open_)))  # F
        direction = previous = np.zeros((len(data), len(open_)))
        previous_size, n_iter = np.full(len(open_), np.inf), 0
        while len(open_) and n_iter < max_iter:
            n_iter += 1
            variance, residual = variances[:, open_], dual[:, open_] - data[:, open_]
            weights = variance * expit(energy + self.log_odds)
            gradient = residual + self.factor @ (weights[self.parcel] * image)
            scaled = gradient / (1 + self.diagonals @ weights)
            size = _dot(gradient, scaled)
            momentum = np.maximum(size - _dot(previous, scaled), 0) / previous_size
            direction = momentum * direction - scaled
            # The margin absorbs the rounding that the running image gathers.
            is_open = np.linalg.norm(gradient, axis=0) > 0.9 * tol * sizes[open_]
            state = [direction, gradient, size, image, energy, variance, residual]
            if not is_open.all():
                open_ = open_[is_open]
                state = [part.compress(is_open, axis=-1) for part in state]
            direction, previous, previous_size, image, energy, variance, residual = (
                state
            )

            change = self.factor.T @ direction
            slope = variance * (self.members @ (image * change))
            curve = variance * (self.members @ change**2)
            step = _line_search(
                energy + self.log_odds,
                slope,
                curve,
                _dot(residual, direction),
                _dot(direction, direction),
            )
            dual[:, open_] += step * direction
            change *= step
            image += change
            energy = energy + step * (slope + step * curve / 2)

        image = self.factor.T @ dual  # The certificate trusts no running value.
        activation = expit(variances * (self.members @ image**2) / 2 + self.log_odds)
        weights = (variances * activation)[self.parcel]
        norms = np.linalg.norm(dual - data + self.factor @ (weights * image), axis=0)
        relative = norms / np.where(sizes > 0, sizes, 1)
        return DualSolution(self.axes @ dual, activation, relative, n_iter)


def _line_search(
    logits: NDArray, slope: NDArray, curve: NDArray, linear: NDArray, square: NDArray
) -> NDArray[np.float64]:
    """Find where each sample's derivative vanishes: Newton, kept within a bracket."""
    step = np.zeros(len(linear))
    low, high = np.full_like(step, -np.inf), np.full_like(step, np.inf)
    for count in range(_MOST_LINE_STEPS):
        active = expit(logits + step * (slope + step * curve / 2))
        rate = slope + step * curve
        first = linear + step * square + _dot(active, rate)
        second = square + _dot(active, curve + (1 - active) * rate**2)
        if count == 0:
            enough = 1e-3 * np.abs(first)
        is_done = np.abs(first) <= enough
        if is_done.all():
            break
        low, high = np.where(first < 0, step, low), np.where(first > 0, step, high)
        newton = step - first / second
        # Near a parcel's switch Newton can swing from end to end of the bracket.
        is_bracketed = np.isfinite(low) & np.isfinite(high)
        middle = (np.where(is_bracketed, low, 0) + np.where(is_bracketed, high, 0)) / 2
        is_wild = is_bracketed & (np.abs(newton - step) > (high - low) / 2)
        step = np.where(is_done, step, np.where(is_wild, middle, newton))
    return step


def _dot(first: NDArray, second: NDArray) -> NDArray[np.float64]:
    return np.einsum("ij,ij->j", first, second)
