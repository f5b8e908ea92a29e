"""Epochs, cut out of a preprocessed recording.

Epochs that come as input are laid end to end first, so that one preprocessing serves
both kinds of input.
"""

from collections.abc import Callable
from dataclasses import replace

import mne
import numpy as np
from mne.utils import sizeof_fmt
from numpy.typing import NDArray

from ..._adapters.input import sensors
from ..._adapters.input.containers import to_signals
from ..._adapters.input.limits import memory_limit
from ..._adapters.input.raw_samples import read_samples
from ..._adapters.quality.gaps import clean_stretches
from ..._logging import logger, warn
from .._privacy import identifiers, redact
from .._settings import Settings
from .events import Condition, find_in_epochs, find_in_raw
from .period import Period
from .preprocessing import Recording

_TMIN, _TMAX = -0.2, 0.5  # As in mne.Epochs
_COPIES = 4  # The epochs, their conditions, and their analytic signals

Preprocess = Callable[[mne.io.BaseRaw, Settings], Recording]


def make_epochs(
    inst: mne.io.BaseRaw | mne.BaseEpochs, settings: Settings, preprocess: Preprocess
) -> Recording:
    """Preprocess ``inst``, and add the clean epochs of each name in the settings."""
    unset = ("tmin", "tmax", "duration", "overlap", "baseline", "n_states")
    whole = replace(settings, **dict.fromkeys(unset))  # type: ignore[arg-type]
    if isinstance(inst, mne.BaseEpochs):
        return _from_epochs(sensors.load(inst), settings, whole, preprocess)
    tmin = _TMIN if settings.tmin is None else settings.tmin
    tmax = _TMAX if settings.tmax is None else settings.tmax
    if tmin >= tmax:
        raise ValueError(
            f"The epochs would run from {tmin:g} to {tmax:g} s. Give both ends, with "
            "tmin and tmax."
        )
    conditions = find_in_raw(inst, settings.epochs)
    recording = preprocess(inst, whole)
    sfreq, origin = recording.raw.info["sfreq"], recording.period.start
    first, last = round(tmin * sfreq), round(tmax * sfreq)
    starts = [
        Condition(name, np.round((times - origin) * sfreq).astype(int) + first)
        for name, times in conditions
    ]
    return _cut(recording, starts, last + 1 - first, first / sfreq)


def fit_windows(settings: Settings, period: Period) -> Settings:
    """Ask for one network of the whole epoch, where no two windows fit in it."""
    seconds, duration = period.stop - period.start, settings.duration
    if duration is None or seconds >= 2 * duration - (settings.overlap or 0.0):
        return settings
    if settings.baseline or settings.n_states:
        raise ValueError(
            f"Epochs of {seconds:.3g} s hold no two windows of {duration:g} s, so "
            "there is no baseline and there are no states. Give a shorter duration."
        )
    logger.info(
        f"Epochs of {seconds:.3g} s hold no two windows of {duration:g} s, so there is "
        "one network for the whole epoch."
    )
    return replace(settings, duration=None, overlap=None)


def _from_epochs(
    epochs: mne.BaseEpochs, settings: Settings, whole: Settings, preprocess: Preprocess
) -> Recording:
    if settings.around is not None or settings.split is not None:
        raise ValueError(
            "The input holds epochs, which cannot be split or cut around an "
            "annotation. Choose among their events with `epochs`."
        )
    low, high = epochs.times[[0, -1]]
    slack = 0.5 / epochs.info["sfreq"]
    for end in (settings.tmin, settings.tmax):
        if end is not None and not low - slack <= end <= high + slack:
            raise ValueError(
                f"The epochs run from {low:g} to {high:g} s, and do not hold {end:g} "
                "s. Choose a period within them, with tmin and tmax."
            )
    conditions = find_in_epochs(epochs, settings.epochs)
    # A new rate would blur the borders between the epochs, so it comes last.
    recording = preprocess(_end_to_end(epochs), replace(whole, resample=None))
    private = [*recording.identifiers, *identifiers(epochs)]
    n_times = len(epochs.times)
    ends = (settings.tmin, low), (settings.tmax, high)
    first, last = (
        int(np.abs(epochs.times - (own if given is None else given)).argmin())
        for given, own in ends
    )
    starts = [Condition(name, rows * n_times + first) for name, rows in conditions]
    recording = replace(recording, identifiers=private)
    recording = _cut(recording, starts, last + 1 - first, epochs.times[first])
    if settings.resample:
        assert recording.epochs is not None
        highest = max((fmax for _, fmax in settings.bands), default=0.0)
        if highest >= epochs.info["sfreq"] / 2:
            raise ValueError(
                f"The band reaches {highest:g} Hz, which epochs sampled at "
                f"{epochs.info['sfreq']:g} Hz do not hold. Lower the band."
            )
        recording.epochs.resample(settings.resample, verbose="warning")
    return recording


def _end_to_end(epochs: mne.BaseEpochs) -> mne.io.BaseRaw:
    """Join epochs into one recording, with their borders and their marks of faults."""
    n_times, sfreq = len(epochs.times), epochs.info["sfreq"]
    samples = np.hstack(list(epochs.get_data(copy=False)))
    raw = mne.io.RawArray(samples, epochs.info, verbose="error")
    raw.annotations.append(np.arange(1, len(epochs)) * n_times / sfreq, 0, "EDGE")
    for epoch, start, stop in to_signals(epochs, None, None, None, True).gaps:
        start, stop = np.clip([start, stop], 0, n_times) + epoch * n_times
        text = "BAD" if stop > start else "EDGE"
        raw.annotations.append(start / sfreq, (stop - start) / sfreq, text)
    return raw


def _cut(
    recording: Recording, conditions: list[Condition], n_times: int, tmin: float
) -> Recording:
    """Read the epochs that lie in a clean stretch, given the first sample of each."""
    raw = recording.raw
    signals = to_signals(raw, "all", None, None, reject_by_annotation=True)
    stretches = clean_stretches(signals, signals.gaps)
    names = [redact(name, recording.identifiers) for name, _ in conditions]
    if len(set(names)) < len(names):  # They differed only in what was removed.
        names = ["First", "Second"]
    kept = []
    for name, (_, places) in zip(names, conditions, strict=True):
        starts = np.unique(places).astype(int)
        is_clean = np.zeros(len(starts), bool)
        for _, start, stop in stretches:
            is_clean |= (start <= starts) & (starts + n_times <= stop)
        cause = "touch a BAD annotation, a fault, a join or an end of the recording"
        if not is_clean.any():
            raise ValueError(
                f"All {len(starts)} epoch(s) of {name!r} {cause}. Shorten them with "
                "tmin and tmax, which are in seconds."
            )
        if n_lost := int((~is_clean).sum()):
            warn(
                f"{n_lost} of the {len(starts)} epochs of {name!r} {cause}, and are "
                "left out."
            )
        logger.info(f"Pooling {is_clean.sum()} epoch(s) of {name!r}.")
        kept.append(starts[is_clean])
    starts = np.concatenate(kept)
    codes = np.repeat(np.arange(1, len(kept) + 1), [len(each) for each in kept])
    order = np.argsort(starts)
    _check(starts[order], n_times, len(raw.ch_names))
    info = raw.info.copy()
    info["temp"] = None  # The measure screens the epochs as it would a script's.
    zero = raw.first_samp - round(tmin * info["sfreq"])
    epochs = mne.EpochsArray(
        [read_samples(raw, None, at, at + n_times) for at in starts[order]],
        info,
        np.c_[starts + max(zero, 0), 0 * starts, codes][order],
        tmin,
        proj=False,
        verbose="error",
    )
    period = Period(float(epochs.times[0]), float(epochs.times[-1]), 0.0)
    counts = {name: len(each) for name, each in zip(names, kept, strict=True)}
    return replace(recording, epochs=epochs, period=period, conditions=counts)


def _check(starts: NDArray[np.intp], n_times: int, n_channels: int) -> None:
    """Refuse epochs that do not fit in memory, and warn of those that overlap."""
    size = 8 * _COPIES * len(starts) * n_channels * n_times
    if size > (memory := memory_limit()):
        raise ValueError(
            f"{len(starts)} epochs of {n_channels} channels need about "
            f"{sizeof_fmt(size)} of memory, and there are {sizeof_fmt(memory)}. "
            "Shorten them with tmin and tmax, or use `resample`."
        )
    if not (steps := np.diff(starts)).all():
        raise ValueError(
            "Events of the two names fall on the same sample, so the two cannot be "
            "compared. Name two separate kinds of event."
        )
    if n_overlapping := int((steps < n_times - 1).sum()):
        warn(
            f"{n_overlapping} of the {len(starts)} epochs overlap the one before. What "
            "they share counts twice, which makes any test too liberal. Shorten them "
            "with tmin and tmax."
        )
