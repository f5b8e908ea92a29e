"""Where each format records a pause that MNE's reader joins without a mark."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path

import mne
import numpy as np
from numpy.typing import NDArray

from ...._logging import silenced
from . import joins
from .edf import Header, Mark, read_header, read_stamps
from .persyst import find_layout

_SHORTEST_PAUSE = 1e-3  # seconds; time stamps are rounded
_CLOCK_DRIFT = 2e-4  # Of an amplifier against the computer that stamps its samples
_DAY = 86400.0


@dataclass(frozen=True)
class Pauses:
    """The pauses of one file, in seconds of signal from its first sample."""

    times: Sequence[float] = ()
    # Annotations that MNE places by the clock, each with its place in the signal.
    moved: Sequence[tuple[Mark, Mark]] = ()
    duration: float | None = None  # Of the file's signal, where it is known


def find_pauses(path: Path | None) -> Pauses:
    """Read the pauses from one of a Raw's ``filenames``, if the file is still there."""
    if path is None or not path.exists():
        return Pauses()
    suffix = path.suffix.lower()
    if suffix.endswith("meg4"):
        times, duration = joins.ctf_joins(path)
        return Pauses(times, duration=duration)
    if suffix in _BY_CLOCK and (pauses := _BY_CLOCK[suffix](path)) != Pauses():
        return pauses
    return Pauses(_BY_JOINS[suffix](path)) if suffix in _BY_JOINS else Pauses()


def _edf(path: Path) -> Pauses:
    """Go through all the records only once for each version of a file."""
    status = path.stat()
    return _scan_edf(path, status.st_mtime_ns, status.st_size)


@lru_cache(maxsize=8)
def _scan_edf(path: Path, modified: int, size: int) -> Pauses:
    """EDF+D stamps each record, and BioSemi sets a bit of its status channel."""
    header = read_header(path)
    if header is None or not (header.is_discontinuous or "Status" in header.channels):
        return Pauses()
    duration = len(header.records()) * header.record_duration
    if not header.is_discontinuous:
        return Pauses(_biosemi_restarts(header), duration=duration)
    stamps, marks = read_stamps(header)
    starts = np.arange(len(stamps), dtype=float) * header.record_duration
    return _from_clock(starts, stamps, _SHORTEST_PAUSE, marks, duration)


def _biosemi_restarts(header: Header) -> list[float]:
    status = header.channels["Status"]
    is_bdf = header.path.suffix.lower() == ".bdf"
    if not is_bdf or status.transducer.lower() != "triggers and status":
        return []
    is_new = (header.records()[:, status.columns][:, 2::3] & 1).ravel()  # Bit 16
    return ((np.flatnonzero(is_new[1:] > is_new[:-1]) + 1) / status.sfreq).tolist()


def _persyst(path: Path) -> Pauses:
    """[SampleTimes] gives some samples' time of day. Comments count signal only."""
    layout = find_layout(path)
    if len(entries := layout.get("sampletimes", [])) < 2:
        return Pauses()
    sfreq = float(dict(layout["fileinfo"])["samplingrate"])
    samples, stamps = np.array(sorted((float(k), float(v)) for k, v in entries)).T
    steps = np.diff(samples) / sfreq
    rounding = 1.0 if (stamps % 1 == 0).all() and (steps % 1).any() else 0.01
    jumps = (np.diff(stamps) - steps + _DAY / 2) % _DAY - _DAY / 2
    is_pause = np.abs(jumps) > rounding + _CLOCK_DRIFT * steps
    return Pauses((samples[1:][is_pause] / sfreq).tolist())


def _mef(path: Path) -> Pauses:
    """Each block has a time stamp, and MNE reads the blocks back to back."""
    import pymef  # MNE has read the file with it.

    try:
        session = pymef.mef_session.MefSession(str(path), "")
    except RuntimeError:
        raise ValueError(
            "The pauses of an encrypted MEF session cannot be looked up. Mark each "
            'with an "EDGE boundary" annotation, and pass a mne.io.RawArray.'
        ) from None
    name, channel = next(iter(session.session_md["time_series_channels"].items()))
    sfreq = float(np.ravel(channel["section_2"]["sampling_frequency"])[0])
    _, lengths, _, stamps = session.get_channel_toc(name).copy()
    session.close()
    starts = (np.cumsum(lengths) - lengths) / sfreq
    clock, duration = (stamps - stamps[0]) / 1e6, lengths.sum() / sfreq
    tolerance = max(_SHORTEST_PAUSE, 1 / sfreq)
    if not _from_clock(starts, clock, tolerance, [], duration).times:
        return Pauses(duration=duration)
    with silenced():
        notes = mne.io.read_raw(path).annotations
    marks = map(Mark, notes.onset, notes.duration, notes.description, notes.ch_names)
    return _from_clock(starts, clock, tolerance, list(marks), duration)


def _from_clock(
    starts: NDArray[np.floating],
    stamps: NDArray[np.float64],
    tolerance: float,
    marks: Sequence[Mark],
    duration: float,
) -> Pauses:
    """Find pauses from blocks' starts in the signal and on the clock, in seconds."""
    jumps = np.diff(stamps - starts)
    firsts = np.r_[0, np.flatnonzero(np.abs(jumps) > tolerance) + 1]
    times, clock = starts[firsts], stamps[firsts]
    if marks and (jumps < -tolerance).any():
        raise ValueError(
            f"The file's clock runs backward after {starts[1 + jumps.argmin()]:g} s of "
            "signal, so the place of its annotations is unknown. Export each part as "
            "a file of its own."
        )
    ends = np.r_[times[1:], np.inf]

    def in_signal(time: float) -> float:
        part = max(int(np.searchsorted(clock, time, "right")) - 1, 0)
        return float(min(times[part] + time - clock[part], ends[part]))

    moved = []
    for mark in marks:
        start, stop = in_signal(mark.onset), in_signal(mark.onset + mark.duration)
        if mark.onset + mark.duration - stop > tolerance:
            moved.append((mark, mark._replace(onset=start, duration=stop - start)))
    return Pauses(times[1:].tolist(), moved, duration)


_BY_CLOCK: dict[str, Callable[[Path], Pauses]] = {
    ".edf": _edf,
    ".bdf": _edf,
    ".dat": _persyst,
    ".mefd": _mef,
}
_BY_JOINS: dict[str, Callable[[Path], list[float]]] = {
    ".bin": joins.egi_joins,
    ".cdt": joins.curry_joins,
    ".dat": joins.curry_joins,
    ".cnt": joins.neuroscan_joins,
    **{f".ns{number}": joins.nsx_joins for number in range(1, 7)},
}
