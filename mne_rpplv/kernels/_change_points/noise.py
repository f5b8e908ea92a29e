"""The noise in a series of vectors, shape (n_rows, n_features): measured, whitened.

All of it is read from differences between nearby rows, which a few changes of the
mean hardly touch.
"""

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]

SAMPLED_ROWS = 300
_MAX_REACH = 100
_ROWS_PER_FEATURE = 5  # Fewer, and the noise's covariance is too uncertain to invert.
_RIDGE = 0.03
# Larger networks are sparse, and whitening would magnify the blips of absent edges.
_MOST_FEATURES = 6


def lagged_distances(series: Floats, max_lag: int) -> Floats:
    """Give half the squared distance from row t to row t + lag, at ``[t, lag]``."""
    distances = np.zeros((len(series), min(len(series), max_lag + 1)))
    norms = np.einsum("ij,ij->i", series, series)
    for lag in range(1, distances.shape[1]):
        products = np.einsum("ij,ij->i", series[lag:], series[:-lag])
        distances[:-lag, lag] = (norms[lag:] + norms[:-lag]) / 2 - products
    return distances


def sampled_steps(series: Floats) -> Floats:
    """Give evenly spread differences between adjacent rows."""
    stride = len(series) // SAMPLED_ROWS + 1
    return series[1::stride] - series[:-1:stride]


def noise_traces(draws: Floats, apart: int) -> tuple[float, float]:
    """Estimate (tr Σ)² and tr Σ², up to one factor, from rows at least so far apart."""
    products = draws @ draws.T
    rows, columns = np.triu_indices(len(draws), apart)
    size = products.diagonal()[rows] @ products.diagonal()[columns]
    return float(size), float(np.sum(products[rows, columns] ** 2))


def effective_dimension(series: Floats) -> float:
    """Count the independent features of the noise, as (tr Σ)² / tr Σ²."""
    # Nearer steps share their noise.
    size, alignment = noise_traces(sampled_steps(series), apart=3)
    return float(min(size / alignment, series.shape[1])) if alignment > 0 else 1.0


def estimate_reach(series: Floats) -> int:
    """Find the lag from which rows are no more alike than distant ones."""
    variogram = median_distances(series, min(len(series) // 4, _MAX_REACH) + 1)
    return 1 + int(np.argmax(np.r_[has_levelled(variogram[:-1], variogram[1:]), True]))


def has_levelled(nearer: Floats, further: Floats) -> NDArray[np.bool_]:
    """Tell whether the distance between rows has stopped growing with their lag."""
    return further <= 1.02 * nearer


def whiten_features(series: Floats) -> Floats:
    """Decorrelate the noise of a few features, where the rows are enough for it.

    Noise that moves all features together then no longer hides a change among them.
    """
    if series.shape[1] > min(_MOST_FEATURES, len(series) // _ROWS_PER_FEATURE):
        return series
    steps = np.diff(series, axis=0)
    variances, axes = np.linalg.eigh(steps.T @ steps / len(series))
    return series @ (axes / np.sqrt(variances + _RIDGE * variances.mean()))


def median_distances(series: Floats, max_lag: int) -> Floats:
    """Give the median of ``lagged_distances`` at lags from 1."""
    distances = lagged_distances(series, max_lag)
    lags = range(1, distances.shape[1])
    return np.array([np.median(distances[:-lag, lag]) for lag in lags])
