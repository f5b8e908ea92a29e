"""Finding filler, such as the zeros of a file's last record or of a lost packet.

It is too brief to count as flat, but the step into it links the channels that share it.
Filler that ends the data at the signals' own level makes no such step, and is kept.
"""

from collections import defaultdict
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .flat import true_runs

# Multiples of a channel's usual step. Coarsely quantised signals also stand still
# together, but they come to rest gently.
_JUMP = 15.0
_STEP = 2.0  # This is enough for a long standstill that lies far from the mean.
_ZERO = 0.25
_FAR = 2.0  # standard deviations
_LONG_SAMPLES = 16
_PROBE_SAMPLES = 256
# A signal that repeats fewer of its samples makes no long standstill by chance.
_RARE_REPEATS = 0.1


def padded_runs(samples: NDArray[Any]) -> list[list[int]]:
    """List (start, stop) of the filler in a block of shape (n_nodes, n_samples)."""
    n_samples, (usual, stride) = samples.shape[1], _usual_steps(samples)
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
    return [
        run
        for run in runs
        if _are_abrupt(samples, rows, usual[rows], stride, *run).sum() >= 2
    ]


def lost_runs(samples: NDArray[Any], least: int) -> dict[int, list[list[int]]]:
    """List (start, stop) of each row's own filler, of ``least`` samples or more."""
    rows_of = defaultdict(list)  # Many rows may share a run, which is then judged once.
    for row in _rows_that_stand_still(samples, least):
        is_still = samples[row, 1:] == samples[row, :-1]
        runs, n_still = true_runs(is_still, least - 1), np.count_nonzero(is_still)
        n_held, n_moving = sum(b - a for a, b in runs), len(is_still) - n_still
        if n_still - n_held < _RARE_REPEATS * n_moving and n_held < n_moving:
            for start, stop in runs:
                rows_of[start, stop + 1].append(row)
    found, (usual, stride) = defaultdict(list), _usual_steps(samples)
    for (start, stop), sharing in sorted(rows_of.items()):
        rows = np.compress(usual[sharing] > 0, sharing)
        if stop - start < _LONG_SAMPLES or start == 0 or stop == samples.shape[1]:
            rows = rows[_are_abrupt(samples, rows, usual[rows], stride, start, stop)]
        for row in rows.tolist():
            found[row].append([start, stop])
    return found


def _usual_steps(samples: NDArray[Any]) -> tuple[NDArray[np.float64], int]:
    """Give each row's mean step where it moves, from probes, and their distance."""
    stride = max(samples.shape[1] // _PROBE_SAMPLES, 1) | 1
    steps = np.abs(samples[:, 1::stride] - samples[:, :-1:stride])
    return steps.sum(axis=1) / np.maximum(np.count_nonzero(steps, axis=1), 1), stride


def _rows_that_stand_still(samples: NDArray[Any], least: int) -> list[int]:
    """Find the rows that may hold one value for ``least`` samples, from few of them."""
    half = least // 2
    probes = samples[:, ::half]
    repeats = np.flatnonzero(probes[:, 1:] == probes[:, :-1])  # Faster than in 2D
    rows, places = np.divmod(repeats, max(probes.shape[1] - 1, 1))
    for offset in range(1, half):
        is_same = samples[rows, places * half + offset] == probes[rows, places]
        rows, places = rows[is_same], places[is_same]
    return np.unique(rows).tolist()


def _are_abrupt(
    samples: NDArray[Any],
    rows: NDArray[np.intp],
    usual: NDArray[Any],
    stride: int,
    start: int,
    stop: int,
) -> NDArray[np.bool_]:
    """Mark those of ``rows`` that leave their course for the standstill."""
    edges = np.array([at for at in (start, stop) if 0 < at < samples.shape[1]])
    before, after = (samples[np.ix_(rows, at)] for at in (edges - 1, edges))
    steps = np.abs(after - before) / usual[:, None]
    if stop - start < _LONG_SAMPLES:
        return (steps > _JUMP).all(axis=1)
    rest = np.hstack([samples[rows, :start:stride], samples[rows, stop::stride]])
    is_far = np.abs(samples[rows, start] - rest.mean(axis=1)) > _FAR * rest.std(axis=1)
    return steps.max(axis=1) > np.where(is_far, _STEP, _JUMP)
