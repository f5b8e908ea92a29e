"""Finding filler, such as the zeros that complete a file's last record.

It is too brief to count as flat, but the step into it is common to all channels, and
links them.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from .flat import true_runs

# Coarsely quantised signals also stand still together, but they come to rest gently.
# These are multiples of a channel's usual step.
_STEP = 2.0  # into or out of a long standstill
_JUMP = 10.0  # on both sides of a short one
_ZERO = 0.25
_FINE = 5.0  # A channel whose usual step is this many levels never rests for long.
_LONG_SAMPLES = 16
_PROBE_SAMPLES = 256


def padded_runs(samples: NDArray[Any]) -> list[list[int]]:
    """List (start, stop) of the filler in a block of shape (n_nodes, n_samples)."""
    n_samples = samples.shape[1]
    stride = max(n_samples // _PROBE_SAMPLES, 1) | 1
    steps = np.abs(samples[:, 1::stride] - samples[:, :-1:stride])
    usual = steps.sum(axis=1) / np.maximum(np.count_nonzero(steps, axis=1), 1)
    rows = np.flatnonzero(usual)
    if len(rows) < 2:
        return []
    # Each row leaves few of the candidates, so the later rows cost next to nothing.
    first = samples[rows[0]]
    still = np.flatnonzero(first[1:] == first[:-1])
    zero = np.flatnonzero(np.abs(first) <= _ZERO * usual[rows[0]])
    for row in rows[1:]:
        signal = samples[row]
        still = still[signal[still + 1] == signal[still]]
        zero = zero[np.abs(signal[zero]) <= _ZERO * usual[row]]
        if not (still.size or zero.size):
            return []
    is_still = np.zeros(n_samples - 1, dtype=bool)
    is_still[still] = True
    if not true_runs(~is_still, 2):  # Upsampled by repeating each sample
        return []
    runs = [[start, stop + 1] for start, stop in true_runs(is_still, 1)]
    runs += [[at, at + 1] for at in np.setdiff1d(zero, [*still, *still + 1]).tolist()]
    is_fine = (usual > _FINE * steps.min(axis=1, initial=np.inf, where=steps > 0)).any()
    return [
        [start, stop]
        for start, stop in runs
        if (is_fine and stop - start >= _LONG_SAMPLES)
        or _is_abrupt(samples, rows, usual[rows], start, stop)
    ]


def _is_abrupt(
    samples: NDArray[Any],
    rows: NDArray[np.intp],
    usual: NDArray[Any],
    start: int,
    stop: int,
) -> bool:
    edges = np.array([at for at in (start, stop) if 0 < at < samples.shape[1]])
    before, after = (samples[np.ix_(rows, at)] for at in (edges - 1, edges))
    steps = np.abs(after - before) / usual[:, None]
    if stop - start >= _LONG_SAMPLES:
        return bool((steps > _STEP).any())
    return np.count_nonzero((steps > _JUMP).all(axis=1)) >= 2
