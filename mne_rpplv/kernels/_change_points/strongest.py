"""Changes in a few of many features, which the noise of the rest would drown.

A step is measured on the features that it moves most. Picking them inflates it, so it
is compared with other slow contrasts of the same rows, for which they are picked in
the same way. With no change, the step lies on the trend of these contrasts.
"""

from collections.abc import Iterator
from functools import lru_cache
from itertools import pairwise

import numpy as np
from scipy import linalg, special

from .noise import Floats, noise_traces, sampled_steps
from .search import FALSE_ALARM_RATE, MARGIN, Bounds

_N_STRONGEST = 60
_N_PLACING = 600  # The place of a change is steadier with its weaker features too.
_FEWEST_COSINES, _MOST_COSINES = 6, 20
_N_PLACES = 13
# Picking evens out the strongest features' energy. It varies as that of this power of
# the number of independent features would, up to a limit.
_STEADIER, _MOST_DIMENSIONS = 1.25, 200
# What is expected of the contrasts' spread and slope, in contrasts that would show it
_SPREAD_PRIOR, _SLOPE_PRIOR = 20, 3
_CHUNK_ROWS = 64
_ROUNDING = 1e-12


def add_changes(
    series: Floats, bounds: Bounds, min_size: int, overlap: int, slope: float = 0.0
) -> Bounds:
    """Add the changes that show in the strongest features, until none is left.

    ``series`` has shape (n_rows, n_features), and ``overlap`` rows in a run share
    their noise. ``slope`` is that expected of its log energy against its log pace.
    """
    variances = np.mean(sampled_steps(series) ** 2, axis=0)
    if len(variances) <= _N_STRONGEST or not variances.any():
        return bounds
    # This tames the noisiest features, and does not magnify the blips of quiet ones.
    scales = np.sqrt(variances + np.average(variances, weights=variances))
    rows_per_cosine = max(overlap, 1.5)
    shortest = max(_FEWEST_COSINES * rows_per_cosine, 2 * min_size)

    def with_a_step(first: int, last: int) -> Iterator[tuple[float, int, int]]:
        for start, stop, share in _intervals(first, last, shortest):
            n_cosines = min(int((stop - start) / rows_per_cosine), _MOST_COSINES)
            cosines, steps = _slow_contrasts(stop - start, n_cosines, overlap)
            rate = FALSE_ALARM_RATE / _N_PLACES * share * (last - first) / len(series)
            pvalue = _pvalue(cosines @ series[start:stop] / scales, steps, slope)
            if pvalue < rate:
                yield pvalue / rate, start, stop

    searched: set[tuple[int, int]] = set()
    while segments := set(pairwise(bounds)) - searched:
        searched |= segments
        found = (interval for each in segments for interval in with_a_step(*each))
        for _, start, stop in sorted(found):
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


def _intervals(start: int, stop: int, shortest: float) -> list[tuple[int, int, float]]:
    """List the whole, its halves, its quarters and so on, each overlapping by half.

    Each has its share of the false alarms. All parts together get half of the whole's.
    """
    parts: list[tuple[int, int]] = []
    n_parts = 2
    while (stop - start) // n_parts >= shortest:
        marks = start + np.arange(2 * n_parts + 1) * (stop - start) // (2 * n_parts)
        parts += zip(marks[:-2], marks[2:], strict=True)
        n_parts *= 2
    whole = [(start, stop, 1.0)] if stop - start >= shortest else []
    return whole + [(*part, 0.5 / len(parts)) for part in parts]


@lru_cache(maxsize=8)
def _slow_contrasts(n_rows: int, n_cosines: int, overlap: int) -> tuple[Floats, Floats]:
    """Give the slowest cosines, scaled to equal noise, and unit steps in their terms.

    Their shapes are (n_cosines, n_rows) and (n_places, n_cosines).
    """
    cycles = np.arange(1, n_cosines + 1) / (2 * n_rows)  # For each row
    cosines = np.cos(2 * np.pi * np.outer(cycles, np.arange(n_rows) + 0.5))
    blur = np.sinc(cycles * overlap) / np.sinc(cycles)
    sizes = np.unique(np.linspace(n_rows / 4, 3 * n_rows / 4, _N_PLACES).round())
    steps = cosines.cumsum(axis=1).T[sizes.astype(int) - 1]
    return cosines / blur[:, None], steps / np.linalg.norm(steps, axis=1)[:, None]


def _pvalue(slow: Floats, steps: Floats, slope: float) -> float:
    """Test the best step as if it were the only one.

    Smoothing is never undone exactly, so the noise may rise or fall with the pace of a
    contrast. The step's log energy is compared with a line through the other contrasts.
    """
    energies = _strongest_energy(steps @ slow)
    step, energy = steps[energies.argmax()], energies.max()
    if not energy:
        return 1.0
    orders, basis = np.arange(1, len(slow) + 1), linalg.null_space(step[None])
    paces, axes = np.linalg.eigh(basis.T * orders @ basis)  # From slow to fast
    others = (basis @ axes).T @ slow
    noises = np.log(_strongest_energy(others) / energy + _ROUNDING)
    design = np.vander(np.log(paces / (step**2 @ orders)), 2)
    inverse = np.linalg.inv(design.T @ design + np.diag([_SLOPE_PRIOR, 0]))
    line = inverse @ (design.T @ noises + [_SLOPE_PRIOR * slope, 0])
    misfit = noises - design @ line
    freedom = _SPREAD_PRIOR + len(others) - 2
    variance = (_SPREAD_PRIOR * 2 / _dimension(others) + misfit @ misfit) / freedom
    error = np.sqrt(variance * (1 + inverse[1, 1]))
    return float(special.stdtr(freedom, (line[1] + np.log(MARGIN)) / error))


def _dimension(contrasts: Floats) -> float:
    """Count the independent features whose energy varies like the strongest's."""
    size, alignment = noise_traces(contrasts, apart=1)
    n_independent, squares = size / (alignment or 1.0), contrasts**2
    # A few blips may hold most of the noise, which then varies as they do.
    n_sharing = np.sum(squares.sum(axis=1) ** 2) / (np.sum(squares**2) or 1.0)
    return float(np.clip(min(n_independent**_STEADIER, n_sharing), 1, _MOST_DIMENSIONS))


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
