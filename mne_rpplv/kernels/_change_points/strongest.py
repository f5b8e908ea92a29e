"""Changes in a few of many features, which the noise of the rest would drown.

A step is measured on the features that it moves most. Picking them inflates it, so it
is compared with other slow contrasts of the same rows, for which they are picked in
the same way. With no change, all these contrasts are about equally large.
"""

from collections.abc import Iterator
from functools import lru_cache
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray
from scipy import linalg, stats

from .noise import effective_dimension, sampled_steps
from .search import FALSE_ALARM_RATE, MARGIN, Bounds

Floats = NDArray[np.float64]

_N_STRONGEST = 60
_N_PLACING = 600  # The place of a change is steadier with its weaker features too.
_FEWEST_COSINES, _MOST_COSINES = 5, 12
_MOST_PLACES = 13  # The cosines tell no more places apart.
_MOST_DIMENSIONS = 5 * _N_STRONGEST  # The strongest vary as much as this many features.
_CHUNK_ROWS = 64
_ROUNDING = 1e-12


def add_changes(series: Floats, bounds: Bounds, min_size: int, overlap: int) -> Bounds:
    """Add the changes that show in the strongest features of each segment.

    ``series`` has shape (n_rows, n_features), and ``overlap`` rows in a run share
    their noise.
    """
    variances = np.mean(sampled_steps(series) ** 2, axis=0)
    if len(variances) <= _N_STRONGEST or not variances.any():
        return bounds
    # This tames the noisiest features, and does not magnify the blips of quiet ones.
    scales = np.sqrt(variances + np.average(variances, weights=variances))
    dimension = min(effective_dimension(series, scales), _MOST_DIMENSIONS)
    rows_per_cosine = max(1.25 * overlap, 2)
    shortest = max(_FEWEST_COSINES * rows_per_cosine, 2 * min_size)
    intervals = [
        interval
        for start, stop in pairwise(bounds)
        for interval in _intervals(start, stop, shortest)
    ]
    strengths = np.zeros(len(intervals))
    for index, (start, stop) in enumerate(intervals):
        n_cosines = min(int((stop - start) / rows_per_cosine), _MOST_COSINES)
        rate = FALSE_ALARM_RATE / (len(intervals) * _MOST_PLACES)
        cosines, steps = _slow_contrasts(stop - start, n_cosines, overlap)
        slow = cosines @ series[start:stop] / scales
        strengths[index] = _strength(slow, steps, dimension, rate)
    for index in np.argsort(-strengths)[: np.count_nonzero(strengths > 1)]:
        start, stop = intervals[index]
        if not ((start < bounds) & (bounds < stop)).any():
            size = 1 + _gains(series[start:stop]).argmax()
            if min_size <= size <= stop - start - min_size:  # Or else it is a blip.
                bounds = np.union1d(bounds, start + size)
    return bounds


def place_changes(series: Floats, bounds: Bounds, min_size: int) -> Bounds:
    """Move each change to where its strongest features best split its two segments."""
    bounds = bounds.copy()
    for index in range(1, len(bounds) - 1):
        start, stop = bounds[index - 1], bounds[index + 1]
        gains = _gains(series[start:stop])[min_size - 1 : stop - start - min_size]
        bounds[index] = start + min_size + gains.argmax()
    return bounds


def _intervals(start: int, stop: int, shortest: float) -> Iterator[tuple[int, int]]:
    """Yield the whole, its halves, its quarters and so on, each overlapping by half."""
    n_parts = 1
    while (stop - start) // n_parts >= shortest:
        marks = start + np.arange(2 * n_parts + 1) * (stop - start) // (2 * n_parts)
        yield from zip(marks[:-2], marks[2:], strict=True)
        n_parts *= 2


@lru_cache(maxsize=8)
def _slow_contrasts(n_rows: int, n_cosines: int, overlap: int) -> tuple[Floats, Floats]:
    """Give the slowest cosines, scaled to equal noise, and unit steps in their terms.

    Their shapes are (n_cosines, n_rows) and (n_places, n_cosines).
    """
    cycles = np.arange(1, n_cosines + 1) / (2 * n_rows)  # For each row
    cosines = np.cos(2 * np.pi * np.outer(cycles, np.arange(n_rows) + 0.5))
    blur = np.sinc(cycles * overlap) / np.sinc(cycles)
    sizes = np.unique(np.linspace(n_rows / 4, 3 * n_rows / 4, _MOST_PLACES).round())
    steps = cosines.cumsum(axis=1).T[sizes.astype(int) - 1]
    return cosines / blur[:, None], steps / np.linalg.norm(steps, axis=1)[:, None]


def _strength(slow: Floats, steps: Floats, dimension: float, rate: float) -> float:
    """Give the size of the best step over the size that noise passes at ``rate``."""
    energies = _strongest_energy(steps @ slow)
    step = steps[energies.argmax()]
    orders, basis = np.arange(1, len(slow) + 1), linalg.null_space(step[None])
    paces, axes = np.linalg.eigh(basis.T * orders @ basis)  # From slow to fast
    others = (basis @ axes).T @ slow
    noises = _strongest_energy(others) + _ROUNDING * energies.max()
    if energies.max() <= MARGIN * noises.mean():
        return 0.0
    # Some features were smoothed more than was undone, and are noisier at slow paces.
    trend = np.polyfit(np.log(paces), np.log(noises), 1)
    noise = max(noises.mean(), np.exp(np.polyval(trend, np.log(step**2 @ orders))))
    # A few blips may hold most of the noise, which then varies as they do.
    squares = others**2
    n_sharing = np.sum(squares.sum(axis=1) ** 2) / (np.sum(squares**2) or 1.0)
    dimension = max(min(dimension, n_sharing), 1)
    limit = MARGIN * stats.f.isf(rate, dimension, dimension * len(others))
    return float(energies.max() / (limit * noise))


def _gains(rows: Floats) -> Floats:
    """Give what a split after each row but the last explains of the strongest."""
    n_rows, mean = len(rows), rows.mean(axis=0)
    before, energies = np.zeros(len(mean)), []
    for start in range(0, n_rows, _CHUNK_ROWS):
        excess = before + np.cumsum(rows[start : start + _CHUNK_ROWS] - mean, axis=0)
        before = excess[-1]
        energies.append(_strongest_energy(excess, min(_N_PLACING, len(mean))))
    sizes = np.arange(1, n_rows)
    return np.concatenate(energies)[:-1] / (sizes * (n_rows - sizes))


def _strongest_energy(contrasts: Floats, count: int = _N_STRONGEST) -> Floats:
    squares = contrasts**2
    squares.partition(-count)
    return squares[:, -count:].sum(axis=1)
