"""Where the formats that store trials, segments or packets have them meet.

Times are in seconds, on the axis of MNE's annotations.
"""

import re
import struct
from pathlib import Path
from typing import BinaryIO

import numpy as np

_EXPORT_PARTS = "Export each part as a file of its own."
_NSX_CLOCK = 30_000  # Hz; the header's sampling period always counts these ticks.
_NEUROSCAN_BREAKS = (0xE, 0xB)  # The acquisition was restarted; a DC reset
_NEURALYNX_RECORD = np.dtype("<u8, <u4, <u4, <u4, (512,)<i2")
_NEURALYNX_JITTER = 0.01  # seconds


def ctf_joins(path: Path) -> tuple[list[float], float | None]:
    """Give the joins in one file of a dataset's samples, and its duration.

    Trials with samples before a trigger are epochs. Others follow each other, unless
    the system's clock leaps between them.
    """
    if not (resource := path.with_suffix(".res4")).exists():
        return [], None
    with resource.open("rb") as file:
        fields = struct.unpack_from(">ih2xd12xi", file.read(1320), 1288)
        n_samples, n_channels, sfreq, n_before_trigger = fields
        names = _ctf_names(file, n_channels)
    number = int(path.suffix[1:-4].rstrip("_") or 0)  # x.meg4, x.1_meg4, x.2_meg4
    before = path.with_suffix(f".{number - 1}_meg4" if number > 1 else ".meg4")

    def read_trials(part: Path) -> np.ndarray:
        n_trials = part.stat().st_size // (4 * n_channels * n_samples)
        return np.memmap(part, ">i4", "r", 8, (n_trials, n_channels, n_samples))

    trials = read_trials(path)
    is_apart = np.full(len(trials), n_before_trigger > 0)
    for row in (at for at, name in enumerate(names) if name.startswith(b"SCLK")):
        last = read_trials(before)[-1, row, -1] if number else trials[0, row, 0]
        leaps = trials[:, row, 0] - np.r_[last, trials[:-1, row, -1]]
        is_apart |= leaps > 1.5 * np.diff(trials[0, row]).max(initial=1)
    is_apart[0] &= number > 0
    times = np.flatnonzero(is_apart) * n_samples / sfreq
    return times.tolist(), len(trials) * n_samples / sfreq


def _ctf_names(file: BinaryIO, n_channels: int) -> list[bytes]:
    """Read the channels' names, which follow a description and a list of filters."""
    file.seek(1836)
    file.seek(1844 + int.from_bytes(file.read(4)))
    for _ in range(int.from_bytes(file.read(2))):
        file.seek(8 * int.from_bytes(file.read(18)[-2:]), 1)
    return [file.read(32) for _ in range(n_channels)]


def curry_joins(path: Path) -> list[float]:
    """MNE joins a file's trials, unless the header describes each of them."""
    headers = [path.with_name(path.name + end) for end in (".dpa", ".dpo")]
    found = next((p for p in [*headers, path.with_suffix(".dap")] if p.is_file()), None)
    text = found.read_text("latin-1") if found else ""
    stated = dict(re.findall(r"(\w+)[ \t]*=[ \t]*([\d.]+)", text))
    if (n_trials := int(stated.get("NumTrials", 1))) < 2:
        return []
    duration = int(stated["NumSamples"]) * float(stated["SampleTimeUsec"]) / 1e6
    return (duration * np.arange(1, n_trials)).tolist()


def egi_joins(path: Path) -> list[float]:
    """MNE marks the time between two epochs, but not segments that lie back to back."""
    epochs, about = path.with_name("epochs.xml"), path.with_name("info.xml")
    if not (epochs.is_file() and about.is_file()):
        return []
    starts, stops = (
        list(map(int, re.findall(rf"<{tag}>\s*(\d+)", epochs.read_text("latin-1"))))
        for tag in ("beginTime", "endTime")
    )
    # The times have as many decimals as the file's date.
    is_fine = re.search(r"<recordTime>[^<]*\.\d{9}", about.read_text("latin-1"))
    return [time / (1e9 if is_fine else 1e6) for time in sorted({*starts} & {*stops})]


def neuroscan_joins(path: Path) -> list[float]:
    """Find the breaks in the events' upper four bits, which MNE drops."""
    with path.open("rb") as file:
        header = file.read(900)
        if not header.startswith(b"Version"):  # ANT Neuro's files end in .cnt too.
            return []
        n_channels, sfreq = struct.unpack_from("<H4xH", header, 370)
        n_samples, table = struct.unpack_from("<i18xI", header, 864)
        file.seek(table)
        if len(fields := file.read(9)) < 9 or fields[0] not in (1, 2, 3):
            return []
        kind, length = struct.unpack("<BI4x", fields)
        layout = "<3xBI" if kind == 1 else "<3xBI11x"
        events = list(struct.iter_unpack(layout, file.read(length)))
    first = 900 + 75 * n_channels
    width = n_channels * (4 if table - first == 4 * n_channels * n_samples else 2)
    return [
        (offset if kind == 3 else (offset - first) // width) / sfreq
        for bits, offset in events
        if bits >> 4 in _NEUROSCAN_BREAKS
    ]


def nsx_joins(path: Path) -> list[float]:
    """MNE fills the time between packets with zeros, but marks them a sample late."""
    with path.open("rb") as file:
        header = file.read(314)
        if not header.startswith((b"NEURALCD", b"BRSMPGRP")):  # MNE will say so.
            return []
        major, position = struct.unpack_from("<BxI", header, 8)
        period, resolution = struct.unpack_from("<II", header, 286)
        (n_channels,) = struct.unpack_from("<I", header, 310)
        if resolution != _NSX_CLOCK:
            raise ValueError(
                f"The clock of this NSx file ticks at {resolution:,} Hz, which MNE "
                "takes for the sampling clock. Export the recording as EDF."
            )
        packet = struct.Struct("<xQI" if major >= 3 else "<xII")
        spans = []
        file.seek(position)
        while len(fields := file.read(packet.size)) == packet.size:
            stamp, n_samples = packet.unpack(fields)
            spans.append((stamp // period, stamp // period + n_samples))
            file.seek(2 * n_channels * n_samples, 1)
    starts, stops = np.array(spans).T
    if (starts[1:] <= stops[:-1]).any():
        raise ValueError(
            "The parts of this NSx file touch or overlap in time, as when its clock "
            f"restarts, and MNE cannot lay them out. {_EXPORT_PARTS}"
        )
    return (stops[:-1] * period / resolution).tolist()


def check_neuralynx_clock(folder: Path) -> None:
    """Refuse a clock that runs backward: MNE marks only the time that is missing."""
    for path in sorted(folder.glob("*.ncs")):
        n_records = (path.stat().st_size - 2**14) // _NEURALYNX_RECORD.itemsize
        if n_records < 2:  # An unused input
            continue
        records = np.memmap(path, _NEURALYNX_RECORD, "r", 2**14, n_records)
        stamps, rates, lengths = (records[f"f{field}"] for field in (0, 2, 3))
        jumps = np.diff(stamps / 1e6) - lengths[:-1] / rates[0]
        if jumps.min() < -_NEURALYNX_JITTER:
            raise ValueError(
                f"The clock of {path.name} runs backward by {-jumps.min():.3g} s, and "
                f"MNE would join the parts unmarked. {_EXPORT_PARTS}"
            )
        return  # The channels share their clock.
