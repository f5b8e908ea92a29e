"""Finding brief, repeated clipping: samples that pile up at a channel's limit."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from .flat import true_runs

# A signal is rarely at its extreme, and even a pure sine is there only 2.4 times as
# often as at the converter's next level.
_PILE_UP = 5
_FEWEST_SAMPLES = 12
_FEWEST_VISITS = 3
_SAME_LEVEL = 1e-9  # of the signal's range


def clipped_runs(
    signal: NDArray[Any], low: float, high: float, pause: int, least: int
) -> list[list[int]]:
    """List (start, stop) of the bursts in which a signal is held at its extremes.

    A burst has ``least`` clipped samples or more, and ends after ``pause`` others.
    """
    clipped = []
    for limit in (low, high):
        # Zero is the floor of magnitudes, counts and sparse sources.
        if not limit or np.count_nonzero(signal == limit) < _FEWEST_SAMPLES:
            continue
        distance, tolerance = np.abs(signal - limit), _SAME_LEVEL * (high - low)
        is_clipped = distance <= tolerance
        free = distance[~is_clipped]
        n_next = np.count_nonzero(free <= free.min(initial=np.inf) + tolerance)
        is_piled_up = len(signal) - len(free) >= _PILE_UP * n_next
        # A marker that switches between two levels has no range to be clipped from.
        if is_piled_up and n_next < len(free):
            clipped.append(is_clipped)
    if not clipped:
        return []
    is_clipped = np.logical_or.reduce(clipped)
    if len(true_runs(is_clipped, 1)) < _FEWEST_VISITS:
        return []
    samples = np.flatnonzero(is_clipped)
    bursts = np.split(samples, np.flatnonzero(np.diff(samples) > pause) + 1)
    return [[int(b[0]), int(b[-1]) + 1] for b in bursts if len(b) >= least]
