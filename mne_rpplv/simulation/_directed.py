"""What the directed models share."""

from typing import Any

import mne

from .._checks import check_number

_BURN_IN_SECONDS = 5.0


def count_samples(duration: float, sfreq: float, lag: float) -> tuple[int, int, int]:
    """Give the samples to keep, to discard first, and of the lag."""
    sfreq = check_number("sfreq", sfreq, above=0)
    duration = check_number("duration", duration, at_least=2 / sfreq)
    n_lag = round(check_number("lag", lag, at_least=0) * sfreq)
    return round(duration * sfreq), round(_BURN_IN_SECONDS * sfreq) + n_lag, n_lag


def to_raw(signals: Any, names: list[str], sfreq: float) -> mne.io.RawArray:
    info = mne.create_info(names, sfreq, "seeg")
    return mne.io.RawArray(signals, info, verbose=False)
