"""Standardised responses to stimulation, and their first peaks."""

import numpy as np
from numpy.typing import NDArray
from scipy.signal import find_peaks

_ROUNDING = 1e-13
# How far the baseline's spread may grow by chance: with many samples, and with few.
_GROWTH, _GROWTH_OF_FEW, _MANY_SAMPLES = 3.0, 10.0, 24


def average_z_scores(
    trials: NDArray[np.float64], baseline: slice
) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
    """Z-score trials, shape (n_trials, n_nodes, n_times), each by its own baseline.

    Returns their mean, and the t-value across trials of the departure from baseline
    (infinite for one trial), each of shape (n_nodes, n_times). A trial that is not
    finite or has a flat baseline is skipped on that channel; with none left it is NaN.
    """
    with np.errstate(invalid="ignore", divide="ignore"):
        before = trials[..., baseline]
        spread = before.std(axis=-1, ddof=1, keepdims=True)
        is_usable = spread > _ROUNDING * np.abs(trials).max(axis=-1, keepdims=True)
        n_trials = is_usable.sum(axis=0)

        def average(values: NDArray[np.float64]) -> NDArray[np.float64]:
            return values.sum(axis=0, where=is_usable) / n_trials

        departures = trials - before.mean(axis=-1, keepdims=True)
        mean = average(departures)
        error = np.sqrt(average((departures - mean) ** 2) / np.maximum(n_trials - 1, 1))
        return average(departures / spread), mean / error


def has_early_artefact(baselines: NDArray[np.float64]) -> NDArray[np.bool_]:
    """Mark the nodes whose baselines, (n_trials, n_nodes, n_times), swell at the end.

    Ongoing activity spreads alike in both halves. A late marker, or the ringing of a
    zero-phase filter, puts the pulse's artefact into the second one.
    """
    half = baselines.shape[-1] // 2
    growth = _GROWTH if half * len(baselines) >= _MANY_SAMPLES else _GROWTH_OF_FEW
    with np.errstate(invalid="ignore"):
        early, late = baselines[..., :half].std(-1), baselines[..., -half:].std(-1)
    return (late > growth * early).mean(axis=0) > 0.5


def first_peak(
    trace: NDArray[np.float64],
    window: slice,
    is_allowed: NDArray[np.bool_],
    prominence: float,
    signs: tuple[int, ...],
) -> int | None:
    """Give the earliest allowed sample in ``window`` with a peak of one of ``signs``.

    The prominence rules out ripples on the flank of a wave or of a decaying artefact.
    """
    found = [
        at
        for sign in signs
        for at in find_peaks(sign * trace, height=0, prominence=prominence)[0].tolist()
        if window.start <= at < window.stop and is_allowed[at]
    ]
    return min(found, default=None)
