"""What the measures that work on short segments share."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from ..._adapters import Analysis
from ..._checks import check_number
from ..._logging import warn

_FEWEST_SAMPLES = 6


def segment_length(analysis: Analysis, segment_duration: float) -> int:
    """Give the samples in a segment, if every network has room for one."""
    seconds = check_number("segment_duration", segment_duration, above=0)
    sfreq, windows = analysis.sfreq, analysis.windows
    length = round(seconds * sfreq)
    if length < _FEWEST_SAMPLES:
        raise ValueError(
            f"segment_duration={seconds:g} s is {length} samples at {sfreq:g} Hz. A "
            f"segment needs {_FEWEST_SAMPLES} or more. Raise it."
        )
    n_groups = analysis.shape[0]
    parts = [[s.n_samples for _, s in windows.spans(g, 0)] for g in range(n_groups)]
    room = min(map(max, parts))
    if room == length - 1:  # The same time, rounded the other way.
        length = room
    is_whole_epoch = analysis.signals.is_epoched and windows.length is None
    if is_whole_epoch and _FEWEST_SAMPLES <= room < length:
        warn(
            f"segment_duration={seconds:g} s is longer than the epochs, so segments "
            f"of {room / sfreq:g} s are used. Pass that as segment_duration."
        )
        length = room
    if room < length:
        what = "windows (duration)" if windows.length else "epochs or clean stretches"
        raise ValueError(
            f"segment_duration={seconds:g} s is longer than the {what}, which last "
            f"{room / sfreq:g} s. Lower segment_duration, or use longer ones."
        )
    lengths = np.concatenate(parts)
    if (lost := lengths[lengths < length].sum() / lengths.sum()) > 0.25:
        warn(
            f"{lost:.0%} of the clean data lies in stretches shorter than "
            f"segment_duration={seconds:g} s and is left out. Lower it to use them."
        )
    return length


def by_band(name: str, value: Any, n_bands: int) -> Sequence[Any]:
    """Give each band's setting, from one for all or from a list as in ``attrs``."""
    if not np.ndim(value):
        return [value] * n_bands
    if len(value) != n_bands:
        raise ValueError(
            f"{name} has {len(value)} values for {n_bands} band(s). Give one value, or "
            "one for each band."
        )
    return list(value)
