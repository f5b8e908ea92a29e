"""The noise in a series of vectors, shape (n_rows, n_features): measured, whitened.

All of it is read from differences between nearby rows, which a few changes of the
mean hardly touch.
"""

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]

_SAMPLED_ROWS = 300
_MAX_REACH = 100
_CHUNK_VALUES = 2**20
_ROWS_PER_FEATURE = 5  # Fewer, and the noise's covariance is too uncertain to invert.
_FEWEST_VALUES = 300  # Independent ones, from which to read the strength of smoothing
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


def effective_dimension(series: Floats) -> float:
    """Count the independent features of the noise, as (tr Σ)² / tr Σ²."""
    stride = len(series) // _SAMPLED_ROWS + 1
    steps = series[1::stride] - series[:-1:stride]
    products = steps @ steps.T
    rows, columns = np.triu_indices(len(steps), 3)  # Nearer steps share their noise.
    alignment = np.sum(products[rows, columns] ** 2)
    size = products.diagonal()[rows] @ products.diagonal()[columns]
    return float(min(size / alignment, series.shape[1])) if alignment > 0 else 1.0


def estimate_reach(series: Floats) -> int:
    """Find the lag from which rows are no more alike than distant ones."""
    variogram = _variogram(series, min(len(series) // 4, _MAX_REACH) + 1)
    has_levelled = variogram[1:] <= 1.02 * variogram[:-1]
    return 1 + int(np.argmax(np.r_[has_levelled, True]))


def unsmooth(series: Floats, is_joined: NDArray[np.bool_], strength: float) -> Floats:
    """Undo, in place, a penalty on squared steps that made the series (I + aL)⁻¹ y.

    ``strength`` is a, and ``is_joined`` tells which steps between rows were penalised.
    """
    weights = strength * is_joined[:, None]
    for part in np.array_split(series, series.size // _CHUNK_VALUES + 1, axis=1):
        pull = weights * np.diff(part, axis=0)
        part[1:] += pull
        part[:-1] -= pull
    return series


def estimate_smoothing(
    series: Floats, is_joined: NDArray[np.bool_], weight: float, reach: int
) -> float:
    """Find the strength for ``unsmooth``.

    It is about ``weight``, and more for an ill-conditioned problem. Given enough data,
    it is raised until rows ``reach`` apart are no more alike than distant ones.
    """
    sample, is_joined = series[:_SAMPLED_ROWS], is_joined[: _SAMPLED_ROWS - 1]
    n_values = len(sample) * effective_dimension(series)
    if n_values < _FEWEST_VALUES:
        return weight
    for strength in 0.75 * weight * 1.15 ** np.arange(25):
        variogram = _variogram(unsmooth(sample.copy(), is_joined, strength), 4 * reach)
        if len(variogram) <= reach:
            break
        if variogram[reach:].mean() <= (0.98 + n_values**-0.5) * variogram[reach - 1]:
            break
    return float(strength)


def has_few_features(series: Floats) -> bool:
    """Tell whether the covariance of the features can be estimated and inverted."""
    n_rows, n_features = series.shape
    return 0 < n_features <= min(_MOST_FEATURES, n_rows // _ROWS_PER_FEATURE)


def whiten_features(series: Floats) -> Floats:
    """Decorrelate the noise of a few features, where the rows are enough for it.

    Noise that moves all features together then no longer hides a change among them.
    """
    if not has_few_features(series):
        return series
    steps = np.diff(series, axis=0)
    variances, axes = np.linalg.eigh(steps.T @ steps / len(series))
    return series @ (axes / np.sqrt(variances + _RIDGE * variances.mean()))


def _variogram(series: Floats, max_lag: int) -> Floats:
    """Give the median of ``lagged_distances`` at lags from 1."""
    distances = lagged_distances(series, max_lag)
    lags = range(1, distances.shape[1])
    return np.array([np.median(distances[:-lag, lag]) for lag in lags])
