"""Change points in the mean of a series of vectors, shape (n_rows, n_features).

A segmentation is its ``bounds``: 0, the first row of each later segment, and the
number of rows. The search starts from many short segments. In turn, it moves each
change to its least-squares place and removes the weakest ones. A round is linear in
the size of the series, and the number of rounds is logarithmic.
"""

import math
from collections.abc import Callable
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray
from scipy import stats

from .noise import effective_dimension, lagged_distances

Floats = NDArray[np.float64]
Bounds = NDArray[np.intp]

FALSE_ALARM_RATE = 0.05
# With many features the F test is sharper than the model of the noise is right.
MARGIN = 1.2
_ROUNDING = 1e-12


def split_into(series: Floats, n_segments: int, min_size: int) -> Bounds:
    """Cut the series into ``n_segments`` of at least ``min_size`` rows."""

    def judge(lengths: Bounds, steps: Floats) -> tuple[Floats, int]:
        left, right = lengths[:-1], lengths[1:]
        gains = _squared_norms(steps) * left * right / (left + right)
        # A few at a time, since the others gain from each removal.
        return gains, math.ceil((len(lengths) - n_segments) / 4)

    return _prune(series, min_size, judge)


def split_at_changes(
    series: Floats, min_size: int, reach: int, hidden_noise: float = 0.0
) -> Bounds:
    """Cut the series wherever its mean changes by more than its noise explains.

    The noise of rows that are ``reach`` or more apart is taken as uncorrelated.
    ``hidden_noise`` is the squared norm of noise that was removed from each row.
    """
    n_rows = len(series)
    distances = lagged_distances(series, reach)
    dimension = effective_dimension(series)
    floor = hidden_noise + _ROUNDING * _squared_norms(series).mean()

    def judge(lengths: Bounds, steps: Floats) -> tuple[Floats, int]:
        covariance = _autocovariance(lengths, distances)
        covariance[0] += floor
        rows_per_sample = 2 * covariance.sum() / covariance[0] - 1
        freedom = dimension * max((n_rows - len(lengths)) / rows_per_sample, 1)
        limit = MARGIN * stats.f.isf(FALSE_ALARM_RATE / n_rows, dimension, freedom)
        is_brief = lengths < 2 * min_size
        # A blip of a row or two is an outlier, and its segment is rough for it.
        roughness = _roughness(lengths, distances[:, 1] + floor) ** is_brief
        limit *= np.maximum(np.maximum(roughness[:-1], roughness[1:]), 1) ** 2
        strengths = _jumps(steps, is_brief) / (
            limit * _chance_jumps(lengths, covariance)
        )
        return strengths, int(np.count_nonzero(strengths < 1))

    return _prune(series, min_size, judge)


def _prune(
    series: Floats, min_size: int, judge: Callable[[Bounds, Floats], tuple[Floats, int]]
) -> Bounds:
    """Remove changes until ``judge`` (strengths, most to remove) is content."""
    # Summed where it lies, and then restored: an hour of an implant has 0.5 GB of it.
    for earlier, row in pairwise(series):
        row += earlier
    try:
        return _prune_sums(series, min_size, judge)
    finally:
        for row, earlier in pairwise(series[::-1]):
            row -= earlier


def _before(sums: Floats, bounds: Bounds) -> Floats:
    """Give the sum of the rows before each bound, from their running sums."""
    return sums[bounds - 1] * (bounds > 0)[:, None]


def _prune_sums(
    sums: Floats, min_size: int, judge: Callable[[Bounds, Floats], tuple[Floats, int]]
) -> Bounds:
    n_rows, norms = len(sums), _squared_norms(sums)
    n_segments = max(n_rows // min_size, 1)
    bounds = np.arange(n_segments + 1) * n_rows // n_segments
    while len(bounds) > 2:
        _settle(bounds, sums, norms, min_size)
        lengths = np.diff(bounds)
        strengths, n_weak = judge(lengths, _steps(sums, bounds))
        if n_weak <= 0:
            break
        # Never two neighbours at once: each may be weak only because of the other.
        padded = np.r_[np.inf, strengths, np.inf]
        is_dip = (strengths < padded[:-2]) & (strengths <= padded[2:])
        weakest = np.argsort(strengths, kind="stable")[:n_weak]
        bounds = np.delete(bounds, 1 + weakest[is_dip[weakest]])
    return bounds


def _steps(sums: Floats, bounds: Bounds) -> Floats:
    """Give the step of the mean at each change, with no temporary of that size."""
    steps = np.empty((len(bounds) - 2, sums.shape[1]))
    for index, step in enumerate(steps):
        around = bounds[index : index + 3]
        left, right = 1 / np.diff(around)
        step[:] = [left, -left - right, right] @ _before(sums, around)
    return steps


def _settle(bounds: Bounds, sums: Floats, norms: Floats, min_size: int) -> None:
    """Move each change, in place, to where it best splits its two segments.

    ``norms`` are those of ``sums``, squared. With them the gains need only products.
    """
    for index in range(1, len(bounds) - 1):
        start, stop = bounds[index - 1], bounds[index + 1]
        first, last = start + min_size, stop - min_size
        share = (np.arange(first, last + 1) - start) / (stop - start)
        ends, weights = _before(sums, np.array([start, stop])), np.c_[1 - share, share]
        products = weights @ (ends @ ends.T) - 2 * (sums[first - 1 : last] @ ends.T)
        excess = norms[first - 1 : last] + np.sum(weights * products, axis=1)
        bounds[index] = first + np.argmax(excess / (share * (1 - share)))


def _jumps(steps: Floats, is_brief: NDArray[np.bool_]) -> Floats:
    """Square the step at each change.

    A brief segment that lies on the way between its neighbours is a transition, not a
    state, so only its distance from that way counts.
    """
    jumps = _squared_norms(steps)
    for index in np.flatnonzero(is_brief[1:-1]):
        step, way = steps[index], steps[index] + steps[index + 1]
        along = np.clip(step @ way / (way @ way or 1.0), 0, 1)
        nearer = index + (along > 0.5)
        jumps[nearer] = min(jumps[nearer], np.sum((step - along * way) ** 2))
    return jumps


def _roughness(lengths: Bounds, steps: Floats) -> Floats:
    """Give the mean of the squared steps within each segment, relative to all."""
    ends = np.cumsum(lengths)
    totals = np.add.reduceat(steps, ends - lengths) - steps[ends - 1]
    return totals / (lengths - 1) * (lengths - 1).sum() / totals.sum()


def _autocovariance(lengths: Bounds, distances: Floats) -> Floats:
    """Estimate it at each lag from pairs of rows within a segment.

    Their distances need no mean, whose estimate would bias it in short segments.
    """
    rows_left = np.repeat(np.cumsum(lengths), lengths) - np.arange(len(distances))
    n_lags = min(lengths.max(), distances.shape[1])
    is_within = np.arange(n_lags) < rows_left[:, None]
    variogram = distances[:, :n_lags].mean(axis=0, where=is_within)
    variogram = np.maximum.accumulate(variogram)
    return variogram[-1] - variogram


def _chance_jumps(lengths: Bounds, covariance: Floats) -> Floats:
    """Give the squared step that noise alone makes between adjacent means."""
    lags = np.arange(len(covariance))
    both_sides = np.where(lags > 0, 2, 1) * covariance
    left, right = lengths[:-1], lengths[1:]
    of_left, of_right, of_both = (
        np.maximum(n_rows[:, None] - lags, 0) @ both_sides  # The variance of a sum
        for n_rows in (left, right, left + right)
    )
    shared = (of_both - of_left - of_right) / (left * right)
    return of_left / left**2 + of_right / right**2 - shared


def _squared_norms(rows: Floats) -> Floats:
    return np.einsum("ij,ij->i", rows, rows)
