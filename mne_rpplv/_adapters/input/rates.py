"""Reading channels at their own sampling rate, where a file has several.

MNE gives all channels of an EDF, BDF or GDF file the rate of the fastest. That is right
when it reads the whole file. Over any other period it stretches the wrong samples.
"""

import math
import warnings
from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from fractions import Fraction
from typing import Any

import mne
import numpy as np

from ..._checks import list_names
from ..._logging import logger, silenced, warn
from .formats.edf import Header, read_header
from .picks import pick_channels, picked_copy

_MNE_WARNING = "Loading an EDF with mixed sampling frequencies"
_MISREAD = (
    "The file has several sampling rates, and MNE misplaces the samples of the slower "
    "channels when it reads only a part of it. Open it with preload=True, or without "
    "the faster channels (exclude=), before you crop, rename, join or epoch it."
)
_LIKENESS_MARGIN = 0.1  # In correlation; reading whole records changes only the ends.
_KEPT_BITS = 40  # Far more than any converter has, and fewer than an FFT leaves intact


def at_own_rate(raw: mne.io.BaseRaw, names: Sequence[str]) -> mne.io.BaseRaw:
    """Copy the named channels, at the rate at which the fastest was recorded.

    Types, bad channels, positions and annotations are kept. The copy of a Raw that is
    not loaded is not loaded either, unless the channels differ in rate or a projector
    mixes others into them. At a lower rate its ends can lie up to one sample inside
    those of ``raw``.
    """
    own = reread(raw, names)
    return picked_copy(raw, names) if own is None else own


def reread(raw: mne.io.BaseRaw, names: Sequence[str]) -> mne.io.BaseRaw | None:
    """Do the work of ``at_own_rate``, or return None if ``raw`` is right as it is."""
    if (header := _mixed_header(raw)) is None:
        return None
    _check_trigger_rate(raw, header)
    sfreq, in_file = raw.info["sfreq"], _names_in_file(raw, names, header)
    if not raw.preload and any(proj["active"] for proj in raw.info["projs"]):
        with refusing_misreads():
            raw = raw.copy().load_data()
        return at_own_rate(raw, names)
    if not raw.preload and (len(raw.filenames) > 1 or len(in_file) < len(names)):
        _try_one_record(raw, names, header)
        return None
    rates = _own_rates(raw, names)
    if min(rates.values()) == sfreq:
        return None
    slowest, fastest = min(rates, key=rates.__getitem__), max(rates.values())
    if rates[slowest] < fastest:
        warn(f"The channels differ in sampling rate. {_describe_slowest(rates)}")
    if raw.preload:
        if sfreq not in {channel.sfreq for channel in header.channels.values()}:
            return None  # The user has chosen another rate.
        _check_loaded_right(raw, slowest, header, in_file[slowest])
        if fastest == sfreq:
            return None
    logger.info(f"The channels are read at their own rate, {fastest:g} Hz.")
    with silenced():
        info = _info_at(raw.info, names, fastest)
        first = math.ceil(round(raw.first_time * fastest, 6))
        stop = math.ceil(round((raw.last_samp + 1) / sfreq * fastest, 6))
        if raw.preload:
            samples = _without_residue(_lowered(raw, names, fastest, first, stop))
            own = mne.io.RawArray(samples, info, first)
            if len(raw.filenames) == 1:
                own.filenames = raw.filenames
        else:
            _check_same_channels(raw, in_file, header)
            own = _reopen(header, list(in_file.values()))
            if rates[slowest] < fastest:
                own.load_data()
            own.crop(first / fastest, (stop - 1) / fastest).info = info
        marks = raw.annotations.copy()
        if marks.orig_time is None:
            marks.onset -= own.first_time
        return own.set_annotations(marks, emit_warning=False, on_missing="ignore")


def check_band_was_recorded(data: Any, picks: Any, fmax: Any) -> None:
    """Refuse a band above the Nyquist frequency at which a channel was recorded."""
    if fmax is None or not isinstance(data, mne.io.BaseRaw) or not _mixed_header(data):
        return
    rates = _own_rates(
        data, [data.ch_names[i] for i in pick_channels(data.info, picks)]
    )
    highest = max((edge for edge in np.ravel(fmax) if edge is not None), default=0)
    if highest >= min(rates.values()) / 2:
        raise ValueError(
            f"The band reaches {highest:g} Hz. {_describe_slowest(rates)} Lower the "
            "band, or leave those channels out."
        )


@contextmanager
def refusing_misreads() -> Iterator[None]:
    """Turn MNE's warning that it has stretched a part of a file into an error."""
    with warnings.catch_warnings(), mne.use_log_level("warning"):
        warnings.filterwarnings("error", message=_MNE_WARNING)
        try:
            yield
        except RuntimeWarning as warning:
            if _MNE_WARNING not in str(warning):
                raise
            raise ValueError(_MISREAD) from None


def _mixed_header(raw: mne.io.BaseRaw) -> Header | None:
    """Find the header of a file of ``raw`` that has several rates."""
    for header in filter(None, map(read_header, raw.filenames)):
        if len({channel.sfreq for channel in header.channels.values()}) > 1:
            return header
    return None


def _names_in_file(
    raw: mne.io.BaseRaw, names: Sequence[str], header: Header
) -> dict[str, str]:
    """Find channels in the file, also where they have lost a prefix or "-Ref".

    A bipolar pair, which only a loaded Raw can hold, goes by its faster contact.
    """

    def bare(name: str) -> str:
        return name.casefold().split(" ", 1)[-1].removesuffix("-ref")

    alike = defaultdict(list)
    for label in header.channels:
        alike[bare(label)].append(label)

    def find(name: str) -> list[str]:
        if name in header.channels:
            return [name]
        return alike[bare(name)] if len(alike[bare(name)]) == 1 else []

    found = {}
    for name in names:
        cuts = [at for at, letter in enumerate(name) if letter == "-" and raw.preload]
        pairs = (find(name[:at]) + find(name[at + 1 :]) for at in cuts)
        if known := find(name) or next((pair for pair in pairs if len(pair) == 2), []):
            found[name] = max(known, key=lambda one: header.channels[one].sfreq)
    return found


def _own_rates(raw: mne.io.BaseRaw, names: Sequence[str]) -> dict[str, float]:
    """Give each channel's rate in the file, where that is below the Raw's."""
    rates = dict.fromkeys(names, raw.info["sfreq"])
    if header := _mixed_header(raw):
        for name, in_file in _names_in_file(raw, names, header).items():
            own = header.channels[in_file].sfreq
            if own < rates[name] and not math.isclose(own, rates[name]):
                rates[name] = own
    return rates


def _describe_slowest(rates: dict[str, float]) -> str:
    lowest = min(rates.values())
    names = list_names([name for name, rate in rates.items() if rate == lowest])
    return (
        f"At the sampling rate of {names}, {lowest:g} Hz, nothing from "
        f"{lowest / 2:g} Hz up was recorded."
    )


def faster_triggers(header: Header) -> list[str]:
    """List trigger channels that outrun all others: MNE then gets the rate wrong."""
    rates = {name: channel.sfreq for name, channel in header.channels.items()}
    triggers = [name for name in rates if name.lower() in ("status", "trigger")]
    others = [rate for name, rate in rates.items() if name not in triggers]
    return [name for name in triggers if rates[name] > max(others, default=np.inf)]


def _check_trigger_rate(raw: mne.io.BaseRaw, header: Header) -> None:
    for name in faster_triggers(header):
        is_too_long = False
        if header.record_bytes and len(raw.filenames) == 1:
            duration = (len(header.records()) + 1) * header.record_duration
            is_too_long = raw.last_samp / raw.info["sfreq"] > duration
        is_slowed = name in raw.ch_names and not raw.preload
        if is_too_long or (
            is_slowed and raw.info["sfreq"] < 0.999 * header.channels[name].sfreq
        ):
            raise ValueError(
                f"{name} has a higher sampling rate than all other channels, and MNE "
                f"then slows the recording down. Open it with exclude=[{name!r}]."
            )


def _try_one_record(raw: mne.io.BaseRaw, names: Sequence[str], header: Header) -> None:
    """Let MNE tell whether channels that cannot be traced to the file are slow."""
    length = round(header.record_duration * raw.info["sfreq"])
    start = -raw.first_samp % length
    if start + length >= raw.n_times:
        start = 0
    with refusing_misreads():
        raw.get_data(
            [raw.ch_names.index(name) for name in names], start, start + length
        )


def _reopen(header: Header, names: list[str]) -> mne.io.BaseRaw:
    options: dict[str, Any] = {"include": names, "stim_channel": None}
    if header.path.suffix.lower() != ".gdf":
        options |= {"exclude_after_unique": True, "encoding": "latin1"}
    raw = mne.io.read_raw(header.path, **options)
    return raw.pick([raw.ch_names.index(name) for name in names])


def _reopen_like(
    raw: mne.io.BaseRaw, header: Header, names: list[str]
) -> mne.io.BaseRaw:
    """Open the named channels at the rate of ``raw``, with one that sets the pace."""
    sfreq = raw.info["sfreq"]
    pacer = next(key for key, one in header.channels.items() if one.sfreq == sfreq)
    return _reopen(header, list(dict.fromkeys([*names, pacer])))


def _check_same_channels(
    raw: mne.io.BaseRaw, in_file: dict[str, str], header: Header
) -> None:
    """Refuse to go by names that the user has passed from one channel to another."""
    types = dict(zip(raw.ch_names, raw.get_channel_types(), strict=True))
    names = [name for name in in_file if types[name] != "stim"] or list(in_file)
    n_times = min(raw.n_times, round(2 * header.record_duration * raw.info["sfreq"]))
    fresh = _reopen_like(raw, header, [in_file[name] for name in names])
    if not np.array_equal(
        raw.get_data([raw.ch_names.index(name) for name in names], 0, n_times),
        fresh.get_data(
            [fresh.ch_names.index(in_file[name]) for name in names],
            raw.first_samp,
            raw.first_samp + n_times,
        ),
    ):
        raise ValueError(_MISREAD)


def _check_loaded_right(
    raw: mne.io.BaseRaw, name: str, header: Header, in_file: str
) -> None:
    """Refuse a Raw that was cropped and then loaded, also if filtered since."""
    if len(raw.filenames) > 1:
        return
    with silenced():
        whole = _reopen_like(raw, header, [in_file])
        start, stop = raw.first_samp, raw.last_samp + 1
        if raw.n_times == whole.n_times or stop > whole.n_times:
            return
        versions = [
            raw.get_data([raw.ch_names.index(name)])[0].real,
            whole.get_data([0])[0, start:stop],
            whole.get_data([0], start, stop)[0],
        ]
    with np.errstate(invalid="ignore", divide="ignore"):
        _, like_right, like_misread = abs(np.corrcoef(np.diff(versions))[0])
    if like_misread > like_right + _LIKENESS_MARGIN:
        raise ValueError(_MISREAD)


def _info_at(info: mne.Info, names: Sequence[str], sfreq: float) -> mne.Info:
    """Change the rate of an Info, which MNE does in public only along with data."""
    picked = mne.pick_info(info, [info.ch_names.index(name) for name in names])
    zeros = np.zeros((len(names), math.ceil(2 * info["sfreq"] / sfreq)))
    return mne.EvokedArray(zeros, picked).resample(sfreq).info


def _lowered(
    raw: mne.io.BaseRaw, names: Sequence[str], sfreq: float, first: int, stop: int
) -> Any:
    """Undo MNE's upsampling, and return samples ``first`` to ``stop`` at ``sfreq``."""
    samples = raw.get_data([raw.ch_names.index(name) for name in names])
    ratio = Fraction(raw.info["sfreq"] / sfreq).limit_denominator(100_000)
    down, up = ratio.numerator, ratio.denominator
    if up == 1:  # The recorded samples are among those that MNE has made.
        return samples[:, first * down - raw.first_samp :: down].copy()
    before, after = raw.first_samp % down, -(raw.last_samp + 1) % down
    padded = np.pad(samples, [(0, 0), (before, after)], "reflect", reflect_type="odd")
    lowered = mne.filter.resample(padded, up, down, npad=0)
    origin = raw.first_samp // down * up
    return lowered[:, first - origin : stop - origin]


def _without_residue(samples: Any) -> Any:
    """Round in place, so that padding and clipping are exactly constant again."""
    for row in samples:
        _, exponent = np.frexp(np.abs(row[np.isfinite(row)]).max(initial=0))
        step = np.ldexp(1.0, exponent - _KEPT_BITS)
        row[:] = np.round(row / step) * step
    return samples
