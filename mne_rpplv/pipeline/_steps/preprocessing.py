"""From a recording as it was read to the signals whose network is estimated."""

import warnings
from dataclasses import dataclass
from itertools import pairwise

import mne
import numpy as np
from numpy.typing import NDArray

from ..._adapters import prepare
from ..._checks import list_names
from ..._logging import logger, warn
from ..._nodes.positions import read_positions
from ...clinical import bipolar_montage, bipolar_pairs
from .._privacy import identifiers, redact
from .._settings import Settings
from .channels import channel_positions, choose_channels, describe_left_out
from .period import Period, choose_period

UNUSABLE = "BAD_unusable"  # The annotation of what screening leaves out

_ELECTRODE_GROUPS = (("seeg", "ecog", "dbs"), ("eeg",))
_NOTCH_SECONDS = 6.6  # The length of MNE's filter, whose transitions are 0.5 Hz wide


@dataclass(frozen=True)
class Recording:
    """Signals that are ready for a measure, and what was done to get them."""

    raw: mne.io.BaseRaw  # Its first sample lies at period.start.
    period: Period
    left_out: dict[str, str]  # The reason for each channel
    pairs: dict[str, tuple[str, str]]  # The contacts of each bipolar channel
    coord_frame: str
    identifiers: list[str]

    @property
    def montage(self) -> mne.channels.DigMontage | None:
        """The positions of the channels, if two or more have one."""
        positions = channel_positions(self.raw.info)
        if len(positions) < 2:
            return None
        return mne.channels.make_dig_montage(positions, coord_frame=self.coord_frame)

    @property
    def marks(self) -> list[tuple[float, float, str]]:
        """The annotations as (start, stop, text), in the file's own seconds."""
        notes = self.raw.annotations
        starts = notes.onset - self.raw.first_time + self.period.start
        texts = [redact(text, self.identifiers) for text in notes.description]
        return list(zip(starts, starts + notes.duration, texts, strict=True))


def preprocess(
    raw: mne.io.BaseRaw,
    settings: Settings,
    *,
    montage: mne.channels.DigMontage | None = None,
    strict: bool = True,
) -> Recording:
    """Pick, crop, filter and re-reference a copy of ``raw``.

    A file is loaded only for a notch, a new rate or a new reference, and then only the
    chosen channels and period. ``strict`` is that of ``choose_channels``.
    """
    _check_bands_were_recorded(raw.info["sfreq"], settings)
    period, private = choose_period(raw, settings), identifiers(raw)
    first_time, raw = raw.first_time, raw.copy()
    coord_frame = _place_channels(raw, montage)
    kept, left_out = choose_channels(
        raw.info, settings.picks, settings.exclude, strict=strict
    )
    with mne.use_log_level("warning"):
        raw.info["bads"] = list(left_out)
        pairs = bipolar_pairs(raw.info) if settings.reference == "bipolar" else {}
        if pairs:
            paired = {name for pair in pairs.values() for name in pair}
            lonely = [name for name in kept if name not in paired]
            left_out |= dict.fromkeys(lonely, "without a good neighbour on a shaft")
        raw.pick([name for name in kept if name not in left_out])
        raw.crop(period.start, period.stop)
    period = period._replace(start=raw.first_time - first_time)
    for sentence in describe_left_out(left_out):
        logger.info(sentence)
    if any(reason.startswith("named like") for reason in left_out.values()):
        logger.info("To keep a channel whatever its name, give it in picks (--picks).")
    if settings.notch or settings.resample or settings.reference:
        with mne.use_log_level("warning"):
            raw = _transform(raw.load_data(), settings, pairs)
    return Recording(raw, period, left_out, pairs, coord_frame, private)


def _check_bands_were_recorded(sfreq: float, settings: Settings) -> None:
    """Refuse a band that only a higher sampling rate would let past the measure."""
    highest = max((fmax for _, fmax in settings.bands), default=0.0)
    if settings.resample and highest >= sfreq / 2:
        raise ValueError(
            f"The band reaches {highest:g} Hz, but data recorded at {sfreq:g} Hz holds "
            f"nothing from {sfreq / 2:g} Hz up, even when resampled. Lower the band."
        )


def _place_channels(
    raw: mne.io.BaseRaw, montage: mne.channels.DigMontage | None
) -> str:
    """Put the montage's positions, or the file's own, in one frame, and name it."""
    points: dict[str, NDArray[np.float64]] = {}
    frame = "unknown"
    if montage is not None:
        placed = montage.get_positions()
        points, frame = placed["ch_pos"] or {}, placed["coord_frame"]
    elif channel_positions(raw.info):
        try:
            own = read_positions(raw.info, raw.ch_names)
            points, frame = dict(zip(own.names, own.points, strict=True)), own.frame
        except ValueError as error:
            warn(f"The recording's positions are not used. {error}")
    # Not set_montage, which would move them to the head frame or guess at one.
    for channel in raw.info["chs"]:
        channel["loc"][:3] = points.get(channel["ch_name"], np.nan)
    return frame


def _transform(
    raw: mne.io.BaseRaw, settings: Settings, pairs: dict[str, tuple[str, str]]
) -> mne.io.BaseRaw:
    stretches = _screen(raw, settings)
    if settings.notch:
        _remove_mains(raw, settings.notch, stretches)
    if settings.resample:
        raw = _resample(raw, settings.resample, stretches)
    if settings.reference == "bipolar":
        raw = bipolar_montage(raw, pairs=pairs)
    elif settings.reference == "average":
        _subtract_average(raw)
    return raw


def _screen(raw: mne.io.BaseRaw, settings: Settings) -> list[slice]:
    """Find the clean stretches, and mark the rest as bad.

    This comes first, since a flat or clipped contact no longer shows as one once it
    is filtered or re-referenced.
    """
    analysis = prepare(
        raw, picks="all", duration=settings.duration, overlap=settings.overlap or 0.0
    )
    stretches = [slice(span.start, span.stop) for span in analysis.stretches]
    ends = [
        0,
        *(end for part in stretches for end in (part.start, part.stop)),
        raw.n_times,
    ]
    for start, stop in list(pairwise(ends))[::2]:
        gaps = analysis.signals.gaps
        if start < stop and not any(g.start <= start and stop <= g.stop for g in gaps):
            onset, duration = np.array([start, stop - start]) / raw.info["sfreq"]
            raw.annotations.append(raw.first_time + onset, duration, UNUSABLE)
    return stretches


def _remove_mains(raw: mne.io.BaseRaw, mains: float, stretches: list[slice]) -> None:
    sfreq = raw.info["sfreq"]
    highest = (sfreq / 2 - 1) / 1.005  # A notch and its transition need this much room.
    if mains >= highest:
        raise ValueError(
            f"notch={mains:g} Hz must be below {highest:.4g} Hz for data sampled at "
            f"{sfreq:g} Hz. Leave it out."
        )
    harmonics = np.arange(mains, highest, mains)

    def remove(signals: NDArray[np.float64]) -> NDArray[np.float64]:
        for part in stretches:
            signals[:, part] = mne.filter.notch_filter(
                signals[:, part], sfreq, harmonics
            )
        return signals

    with warnings.catch_warnings():  # It would come once a stretch, with no remedy.
        warnings.filterwarnings("ignore", message="filter_length")
        raw.apply_function(remove, picks="all", channel_wise=False)
    lengths = np.array([part.stop - part.start for part in stretches]) / sfreq
    if n_short := int((lengths < _NOTCH_SECONDS).sum()):
        warn(
            f"{n_short} of {len(lengths)} clean stretch(es) are shorter than the notch "
            f"filter ({_NOTCH_SECONDS:g} s), so mains may remain in them. A band below "
            f"{mains:g} Hz needs no notch."
        )


def _resample(
    raw: mne.io.BaseRaw, sfreq: float, stretches: list[slice]
) -> mne.io.BaseRaw:
    """Resample stretch by stretch: ``raw.resample`` would spread artefacts and NaN."""
    ratio = sfreq / raw.info["sfreq"]
    nearest = (np.arange(round(raw.n_times * ratio)) / ratio).astype(int)
    resampled = np.empty((len(raw.ch_names), len(nearest)))
    for row, target in enumerate(resampled):
        (signal,) = raw.get_data([row])
        target[:] = signal[nearest]  # What lies between stretches is only ever drawn.
        for part in stretches:
            start, stop = round(part.start * ratio), round(part.stop * ratio)
            if start < stop:
                up, down = stop - start, part.stop - part.start
                target[start:stop] = mne.filter.resample(signal[part], up, down)
    info = mne.create_info(raw.ch_names, sfreq, raw.get_channel_types())
    for new, old in zip(info["chs"], raw.info["chs"], strict=True):
        new["loc"][:] = old["loc"]
    notes = raw.annotations
    onsets = notes.onset - raw.first_time
    moved = mne.Annotations(onsets, notes.duration, notes.description)
    return mne.io.RawArray(resampled, info).set_annotations(moved, emit_warning=False)


def _subtract_average(raw: mne.io.BaseRaw) -> None:
    """Refer contacts to their own average, and scalp electrodes to theirs."""
    types = raw.get_channel_types()
    groups = [np.flatnonzero(np.isin(types, group)) for group in _ELECTRODE_GROUPS]
    if not any(map(len, groups)):
        raise ValueError("The average reference needs EEG, sEEG, ECoG or DBS channels.")
    for rows in filter(len, groups):
        if len(rows) < 3:  # One would be zero, and two each other's mirror image.
            names = list_names([raw.ch_names[row] for row in rows])
            raise ValueError(
                f"{names} cannot be referred to an average: contacts and scalp "
                "electrodes each have their own, of 3 channels or more. Leave "
                f"{names} out, or keep the recorded reference."
            )
        raw.apply_function(lambda x: x - x.mean(axis=0), rows, channel_wise=False)
