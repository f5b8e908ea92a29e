"""Where a known change lies, if the noise changes along with the mean.

Least squares takes the noise as the same on both sides. But an absent edge is nearly
constant and a present one fluctuates, so a weak window can be far from its own state's
mean and yet well within that state's spread.
"""

import numpy as np
from numpy.typing import NDArray

from .noise import has_few_features
from .search import Bounds

Floats = NDArray[np.float64]

# Least squares rules out a place at this loss of log-likelihood. A short segment could
# otherwise take in rows of its neighbour, for the small price of a wider spread.
_RULED_OUT = 8.0
_PRIOR_ROWS = 3  # Of the covariance within both segments, added to that of each
# This share of the mean variance is added to every feature's. Without it the blips of
# an edge that is absent throughout would decide.
_RIDGE = 0.3


def refine_changes(series: Floats, bounds: Bounds, min_size: int) -> Bounds:
    """Move each change to the median of its likelihood between its neighbours.

    Each segment is Gaussian with its own mean and covariance. Where the features are
    too many to estimate those, the changes stay.
    """
    bounds = bounds.copy()
    if has_few_features(series):
        for index in range(1, len(bounds) - 1):
            start, change, stop = bounds[index - 1 : index + 2]
            bounds[index] = start + _place(series[start:stop], change - start, min_size)
    return bounds


def _place(rows: Floats, change: int, min_size: int) -> int:
    rows = rows - rows.mean(axis=0)
    left, right = rows[:change], rows[change:]
    step = right.mean(axis=0) - left.mean(axis=0)
    if not step @ step:
        return change
    noise = np.vstack([left - left.mean(axis=0), right - right.mean(axis=0)])
    pooled = noise.T @ noise / len(rows)
    variance = np.mean((noise @ step) ** 2) / (step @ step)

    sizes = np.arange(min_size, len(rows) - min_size + 1)
    excess = rows.cumsum(axis=0)[sizes - 1]
    gains = np.sum(excess**2, axis=1) * len(rows) / (sizes * (len(rows) - sizes))
    sizes = sizes[gains >= gains.max() - 2 * variance * _RULED_OUT]
    scores = _log_likelihoods(rows, sizes, pooled)
    scores += _log_likelihoods(rows[::-1], len(rows) - sizes, pooled)
    mass = np.exp(scores - scores.max()).cumsum()
    return int(sizes[np.searchsorted(mass, mass[-1] / 2)])


def _log_likelihoods(rows: Floats, sizes: Bounds, pooled: Floats) -> Floats:
    """Fit a Gaussian to the first ``sizes`` rows, and score it up to a constant."""
    sums = rows.cumsum(axis=0)[sizes - 1]
    scatter = (rows[:, :, None] * rows[:, None]).cumsum(axis=0)[sizes - 1]
    scatter -= sums[:, :, None] * sums[:, None] / sizes[:, None, None]
    counts = sizes + _PRIOR_ROWS
    covariances = (scatter + _PRIOR_ROWS * pooled) / counts[:, None, None]
    covariances += _RIDGE * np.mean(rows**2) * np.eye(len(pooled))
    return -counts / 2 * np.linalg.slogdet(covariances).logabsdet
