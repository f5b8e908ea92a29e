"""Raising a slow channel to the rate of the others, for any part of a file."""

from fractions import Fraction
from functools import lru_cache
from typing import Any

import mne
import numpy as np
import scipy.ndimage
import scipy.signal
from numpy.typing import NDArray

from .raw_samples import read_samples

# Recorded samples to each side. The error is then about 1e-5 up to 90% of the Nyquist
# frequency.
_REACH = 32
_WINDOW = ("kaiser", 10.0)
_STILL_STEPS = 3  # So many steps of zero in a row are a standstill.


def rate_ratio(high: float, low: float) -> tuple[int, int]:
    """Give the fewest samples at the two rates that take the same time."""
    return Fraction(high / low).limit_denominator(100_000).as_integer_ratio()


def read_upsampled(
    raw: mne.io.BaseRaw, rows: Any, start: int, stop: int, sfreq: float
) -> NDArray[np.float64]:
    """Read samples ``start`` up to ``stop``, as counted at the rate ``sfreq``."""
    up, down = rate_ratio(sfreq, raw.info["sfreq"])
    if up == down:
        return read_samples(raw, rows, start, stop)
    origin = (start * down // up - _REACH) // down  # In periods that both rates share
    first, last = origin * down, stop * down // up + _REACH + 1
    missing = max(-first, 0), max(last - raw.n_times, 0)
    recorded = read_samples(raw, rows, first + missing[0], last - missing[1])
    recorded = np.pad(recorded, [(0, 0), missing], "reflect")
    places = np.arange(start, stop) - origin * up
    raised = scipy.signal.resample_poly(recorded, up, down, axis=1, window=_taps(up))
    raised = raised[:, places]
    for row, signal in zip(raised, recorded, strict=True):
        _keep_faults(row, signal, places * down // up)
    return raised


@lru_cache(maxsize=8)
def _taps(up: int) -> NDArray[np.float64]:
    """Design an interpolator under which an offset makes no ripple."""
    taps = scipy.signal.firwin(2 * _REACH * up + 1, 1 / up, window=_WINDOW)
    phases = np.arange(len(taps)) % up
    return taps / (up * np.bincount(phases, taps)[phases])


def _keep_faults(
    raised: NDArray[np.float64], recorded: NDArray[np.float64], before: NDArray[np.intp]
) -> None:
    """Undo in place the ringing that would hide flat and clipped times.

    ``before`` gives the recorded sample at or before each raised one.
    """
    is_still = recorded[1:] == recorded[:-1]
    if np.count_nonzero(is_still) < _STILL_STEPS:
        return
    is_still = scipy.ndimage.binary_opening(is_still, np.ones(_STILL_STEPS))
    is_held = is_still[before]
    raised[is_held] = recorded[before[is_held]]
    levels, low, high = recorded[1:][is_still], recorded.min(), recorded.max()
    limits = low if low in levels else -np.inf, high if high in levels else np.inf
    np.clip(raised, *limits, out=raised)
