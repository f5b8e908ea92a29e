"""Published rules for the delay and the bins of phase transfer entropy."""

import math
from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .binning import MAX_BINS, map_nodes, phases_of

# How many samples apart each rule compares the signs of the phase.
DELAY_RULES = {"half_period": 1, "quarter_period": 2}
BIN_RULES = ("scott", "otnes")


def crossing_delay(analytic: Iterable[NDArray[Any]], step: int) -> int | None:
    """Give the samples per sign change of the phase, or None if there is no change.

    The sign changes twice in each period. Comparing samples ``step`` = 2 apart counts
    each change twice, and so gives a quarter of the period.
    """
    n_values = n_changes = 0
    for piece in analytic:
        is_negative = piece.imag < 0  # The sign of the phase, with no arctangent
        n_changes += int(
            np.count_nonzero(is_negative[:, step:] != is_negative[:, :-step])
        )
        # pyPTE counts all samples, and Brainstorm those that it compares.
        n_values += piece.size if step == 1 else is_negative[:, step:].size
    return round(n_values / n_changes) if n_changes else None


def scott_bins(
    pieces: Iterable[NDArray[Any]], n_samples: float, n_jobs: int | None = None
) -> int:
    """Count the bins of width 3.49 SD / n_samples^(1/3) that cover the circle."""

    def moments(chunk: NDArray[Any]) -> NDArray[np.float64]:
        phases = phases_of(chunk)
        count = np.full(len(phases), phases.shape[1])
        return np.column_stack([count, phases.sum(axis=1), np.vecdot(phases, phases)])

    totals = np.sum([map_nodes(moments, piece, n_jobs) for piece in pieces], axis=0)
    count, sums, squares = totals.T
    spread = np.sqrt(np.maximum(squares - sums**2 / count, 0) / (count - 1)).mean()
    width = max(3.49 * spread * n_samples ** (-1 / 3), 2 * np.pi / MAX_BINS)
    return max(math.ceil(2 * np.pi / width), 2)


def otnes_bins(n_rows: float) -> int:
    """Give exp(0.626 + 0.4 ln(n_rows - 1)), for the samples that have a past."""
    return min(round(math.exp(0.626) * max(n_rows - 1, 1) ** 0.4), MAX_BINS)
