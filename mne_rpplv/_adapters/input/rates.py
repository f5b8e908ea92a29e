"""Reading channels at their own sampling rate, where a file has several.

MNE gives all channels of an EDF, BDF or GDF file the rate of the fastest. That is right
when it reads the whole file. Over any other period it stretches the wrong samples.
"""

import math
from collections import defaultdict
from collections.abc import Sequence
from typing import Any

import mne
import numpy as np
from numpy.typing import NDArray

from ..._checks import list_names
from ..._logging import logger, silenced, warn
from . import rereading
from .computed_raw import ComputedRaw, view
from .formats.edf import Header, read_header
from .formats.marks import set_marks, true_marks
from .picks import pick_channels
from .rereading import refusing_misreads
from .upsampling import rate_ratio

__all__ = ["at_own_rate", "check_band_was_recorded", "refusing_misreads", "reread"]

_KEPT_BITS = 40  # Far more than any converter has, and fewer than an FFT leaves intact


def at_own_rate(raw: mne.io.BaseRaw, names: Sequence[str]) -> mne.io.BaseRaw:
    """Copy the named channels, at the rate at which the fastest was recorded.

    Types, bad channels, positions and annotations are kept. The copy of a Raw that is
    not loaded is not loaded either, unless a projector mixes channels of several rates.
    At a lower rate its ends can lie up to one sample inside those of ``raw``.
    """
    if (own := reread(raw, names)) is not None:
        return own
    is_mixed = raw.info["comps"] or any(proj["active"] for proj in raw.info["projs"])
    if is_mixed and not raw.preload:
        # MNE refuses to pick under a pending projector, and drops a compensation.
        return view(raw.copy(), names=names)
    return raw.copy().pick([raw.ch_names.index(name) for name in names])


def reread(raw: mne.io.BaseRaw, names: Sequence[str]) -> mne.io.BaseRaw | None:
    """Do the work of ``at_own_rate``, or return None if ``raw`` is right as it is."""
    if isinstance(raw, ComputedRaw) or (header := _mixed_header(raw)) is None:
        return None
    rereading.check_trigger_rate(raw, header)
    sfreq, in_file = raw.info["sfreq"], _names_in_file(raw, names, header)
    if not raw.preload and any(proj["active"] for proj in raw.info["projs"]):
        with refusing_misreads():
            raw = raw.copy().load_data()
        return at_own_rate(raw, names)
    is_traced = len(raw.filenames) == 1 and len(in_file) == len(names)
    if not (raw.preload or is_traced):
        rereading.try_one_record(raw, names, header)
        return None
    rates = _own_rates(raw, names)
    slowest, fastest = min(rates, key=rates.__getitem__), max(rates.values())
    if rates[slowest] == sfreq:
        return None
    if differ := rates[slowest] < fastest:
        warn(f"The channels differ in sampling rate. {_describe_slowest(rates)}")
    if not raw.preload:
        with silenced():
            rereading.check_same_channels(raw, in_file, header)
        return _from_file(raw, in_file, header, fastest)
    if sfreq not in {channel.sfreq for channel in header.channels.values()}:
        return None  # The user has chosen another rate.
    rereading.check_loaded_right(raw, slowest, header, in_file[slowest])
    # Where MNE's upsampling cannot be undone exactly, it hides flat and clipped times.
    is_exact = not differ and rate_ratio(sfreq, fastest)[1] == 1
    if not is_exact and is_traced and rereading.is_as_in_file(raw, in_file, header):
        return _from_file(raw, in_file, header, fastest)
    return None if fastest == sfreq else _lowered(raw, names, fastest)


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


def _from_file(
    raw: mne.io.BaseRaw, in_file: dict[str, str], header: Header, sfreq: float
) -> mne.io.BaseRaw:
    """Give the period of ``raw`` at ``sfreq``, to be read from the file on demand."""
    info, first, stop = _layout_at(raw, list(in_file), sfreq)
    with silenced():
        read = rereading.file_reader(header, list(in_file.values()), sfreq, first)
    return ComputedRaw(read, info, first, stop - first, float).standing_for(raw)


def _lowered(raw: mne.io.BaseRaw, names: Sequence[str], sfreq: float) -> mne.io.BaseRaw:
    """Undo MNE's upsampling of a loaded Raw."""
    info, first, stop = _layout_at(raw, names, sfreq)
    rows = [raw.ch_names.index(name) for name in names]
    samples = raw.get_data(rows)
    down, up = rate_ratio(raw.info["sfreq"], sfreq)
    with silenced():
        if up == 1:  # The recorded samples are among those that MNE has made.
            samples = samples[:, first * down - raw.first_samp :: down].copy()
        else:
            ends = raw.first_samp % down, -(raw.last_samp + 1) % down
            samples = np.pad(samples, [(0, 0), ends], "reflect", reflect_type="odd")
            samples = mne.filter.resample(samples, up, down, npad=0)
            origin = raw.first_samp // down * up
            samples = samples[:, first - origin : stop - origin]
        own = mne.io.RawArray(_without_residue(samples), info, first)
    if len(raw.filenames) == 1:
        own.filenames = raw.filenames
    return set_marks(own, true_marks(raw))


def _layout_at(
    raw: mne.io.BaseRaw, names: Sequence[str], sfreq: float
) -> tuple[mne.Info, int, int]:
    """Give the channels' Info at ``sfreq``, and the first and end sample of ``raw``."""
    logger.info(f"The channels are read at their own rate, {sfreq:g} Hz.")
    ratio = sfreq / raw.info["sfreq"]
    first, stop = (
        math.ceil(round(at * ratio, 4)) for at in (raw.first_samp, raw.last_samp + 1)
    )
    with silenced():  # MNE changes the rate of an Info in public only along with data.
        info = mne.pick_info(raw.info, [raw.ch_names.index(name) for name in names])
        zeros = np.zeros((len(names), math.ceil(2 / ratio)))
        return mne.EvokedArray(zeros, info.copy()).resample(sfreq).info, first, stop


def _without_residue(samples: NDArray[Any]) -> NDArray[Any]:
    """Round in place, so that padding and clipping are exactly constant again."""
    for row in samples:
        _, exponent = np.frexp(np.abs(row[np.isfinite(row)]).max(initial=0))
        step = np.ldexp(1.0, exponent - _KEPT_BITS)
        row[:] = np.round(row / step) * step
    return samples
