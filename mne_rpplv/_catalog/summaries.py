"""How strong a value is, and one value for many: the rules that the records choose."""

import numpy as np
from numpy.typing import NDArray

from .._adapters import Quantity
from .._adapters.results.read import mean_of_known

# Enough to calm one noisy window, and few enough to find a seizure in hours of data.
PEAK_WINDOWS = 5


def strength_of(quantity: Quantity, values: NDArray[np.float64]) -> NDArray[np.float64]:
    """Put values on a scale that rises from 0, which is "no connection".

    A time says nothing of its strength, so all that are known count as 1.
    """
    match quantity.ranking:
        case "largest":
            return np.maximum(values - quantity.neutral, 0)
        case "distance":
            return np.abs(values - quantity.neutral)
        case "smallest":
            return np.abs(np.log10(np.clip(values, np.finfo(float).tiny, 1)))
        case "time":
            return np.where(np.isnan(values), np.nan, 1.0)


def summarise(
    quantity: Quantity,
    values: NDArray[np.float64],
    strengths: NDArray[np.float64] | None = None,
) -> NDArray[np.float64]:
    """Reduce the first axis, skipping NaN. ``strengths`` are those of times."""
    match quantity.over_time:
        case "mean":
            return mean_of_known(values)
        case "test":
            return _simes(values)
        case "median" if strengths is None:
            return weighted_median(values, np.ones_like(values))
        case _:
            assert strengths is not None
            known = np.where(np.isnan(values), 0.0, np.nan_to_num(strengths))
            return weighted_median(values, _weights(known))


def weighted_median(
    values: NDArray[np.float64], weights: NDArray[np.float64]
) -> NDArray[np.float64]:
    """Give the median along the first axis; NaN where nothing has weight.

    An exact balance gives the midpoint, so that opposite values have opposite medians.
    """
    order = np.argsort(values, axis=0)
    ordered = np.take_along_axis(values, order, axis=0)
    weights = np.where(np.isnan(values), 0.0, weights)
    below = np.take_along_axis(weights, order, axis=0).cumsum(axis=0)
    half = below[-1] / 2
    low, high = (
        np.take_along_axis(ordered, (below > half * margin).argmax(axis=0)[None], 0)[0]
        for margin in (1 - 1e-9, 1 + 1e-9)
    )
    return np.where(half > 0, (low + high) / 2, np.nan)


def running_extremes(values: NDArray[np.float64]) -> NDArray[np.float64]:
    """Give the lowest and the highest mean of five successive windows: (2, ...)."""
    span = min(PEAK_WINDOWS, len(values))
    n_means = len(values) - span + 1
    is_known = ~np.isnan(values)
    sums, counts = (
        sum(terms[first : first + n_means] for first in range(span))
        for terms in (np.where(is_known, values, 0.0), is_known.astype(np.int8))
    )
    with np.errstate(invalid="ignore"):
        means = np.divide(sums, counts)
    return np.array([np.fmin.reduce(means), np.fmax.reduce(means)])


def _weights(strengths: NDArray[np.float64]) -> NDArray[np.float64]:
    """Count only what exceeds half of the edge's best, by its square.

    Weighted by strength alone, an hour of noise would outvote a seizure.
    """
    best = np.sort(strengths, axis=0)[-PEAK_WINDOWS:].mean(axis=0)
    return np.maximum(strengths - best / 2, 0) ** 2


def _simes(pvalues: NDArray[np.float64]) -> NDArray[np.float64]:
    """Test for an edge in any window. It holds for overlapping ones (Simes 1986)."""
    ranks = np.arange(1, len(pvalues) + 1).reshape(-1, *[1] * (pvalues.ndim - 1))
    n_known = np.sum(~np.isnan(pvalues), axis=0)
    return np.fmin.reduce(np.sort(pvalues, axis=0) * (n_known / ranks))
