"""Student's t of many labellings at once, where some subjects lack some edges."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._matching import mean_of_present

# A spread within the groups below this share of the whole is rounding.
_LEAST_SPREAD = 1e-6


def normal_score(t: NDArray[Any], n_free: Any) -> NDArray[np.float64]:
    """Put t on one scale for all degrees of freedom, by Wallace's (1959) formula.

    The heavy tails of edges that few subjects have would otherwise set every maximum.
    """
    factor = (8 * n_free + 1) / (8 * n_free + 3)
    return np.sign(t) * factor * np.sqrt(n_free * np.log1p(t**2 / n_free))


class PairedT:
    """The t of differences, shape (n_pairs, ...), some of which change their sign."""

    def __init__(self, differences: NDArray[np.float64]) -> None:
        self._values = np.nan_to_num(differences)
        counts = (~np.isnan(differences)).sum(axis=0)
        self._counts = np.where(counts > 1, counts, np.nan)
        self._squares = (self._values**2).sum(axis=0)

    def scores(self, labels: NDArray[np.bool_]) -> NDArray[np.float64]:
        """Give shape (n_labellings, ...), NaN for an edge of fewer than two pairs."""
        sums = np.tensordot(np.where(labels, 1.0, -1.0), self._values, 1)
        return _score(sums / np.sqrt(self._counts), self._squares, self._counts - 1)


class UnpairedT:
    """The pooled-variance t between two groups of values, shape (n_subjects, ...)."""

    def __init__(self, values: NDArray[np.float64]) -> None:
        self._is_present = (~np.isnan(values)).astype(float)
        self._counts = self._is_present.sum(axis=0)
        # Taking off one of the values first leaves a constant edge exactly zero.
        values = values - np.fmax.reduce(values, axis=0)
        self._values = np.nan_to_num(values - mean_of_present(values))
        self._squares = (self._values**2).sum(axis=0)

    def scores(self, labels: NDArray[np.bool_]) -> NDArray[np.float64]:
        """Give shape (n_labellings, ...), NaN where a group has under two values."""
        n_a = np.tensordot(labels.astype(float), self._is_present, 1)
        n_b = self._counts - n_a
        n_a[np.minimum(n_a, n_b) < 2] = np.nan
        sums = np.tensordot(labels.astype(float), self._values, 1)
        effect = sums * np.sqrt(self._counts / (n_a * n_b))
        return _score(effect, self._squares, np.maximum(self._counts - 2, 1))


def _score(
    effect: NDArray[np.float64], squares: NDArray[np.float64], n_free: NDArray[Any]
) -> NDArray[np.float64]:
    """Score an effect, whose square is the part of ``squares`` that it explains."""
    residual = np.maximum(squares - effect**2, _LEAST_SPREAD * squares)
    t = effect / np.sqrt(np.where(residual > 0, residual, 1.0) / n_free)
    return normal_score(t, n_free)
