"""The headers of EDF, BDF and GDF files, and the time stamps of their records."""

import re
import struct
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

_SAMPLE_BYTES = {".edf": 2, ".bdf": 3, ".gdf": 0}  # GDF's samples are not read here.
_ANNOTATION_LABELS = ("EDF Annotations", "BDF Annotations")
_TIMED_TEXTS = re.compile(
    rb"([+-]\d+\.?\d*)(?:\x15(\d+\.?\d*))?\x14([^\x00]*)\x14(?:\x00|$)"
)


class Channel(NamedTuple):
    """One signal of a file."""

    label: str
    transducer: str
    unit: str
    sfreq: float
    columns: slice  # Its bytes in each record


class Mark(NamedTuple):
    """One annotation, in seconds."""

    onset: float
    duration: float
    description: str
    ch_names: tuple[str, ...] = ()


@dataclass(frozen=True)
class Header:
    """A file's header. ``channels`` has the names that MNE gives them as its keys."""

    path: Path
    patient: str
    recording: str
    is_discontinuous: bool
    record_duration: float
    channels: dict[str, Channel]
    annotation_columns: list[slice]
    n_bytes: int
    record_bytes: int

    def records(self) -> NDArray[np.uint8]:
        """Map the complete records, shape (n_records, record_bytes), unread."""
        n_records = (self.path.stat().st_size - self.n_bytes) // self.record_bytes
        shape = (n_records, self.record_bytes)
        return np.asarray(np.memmap(self.path, np.uint8, "r", self.n_bytes, shape))


def read_header(path: Path | None) -> Header | None:
    """Read the header, if ``path`` is an EDF, BDF or GDF file that is still there."""
    if path is None or path.suffix.lower() not in _SAMPLE_BYTES or not path.is_file():
        return None
    width = _SAMPLE_BYTES[path.suffix.lower()]
    with path.open("rb") as file:
        fixed = file.read(256)
        if width:
            duration, n_signals = float(_text(fixed[244:252])), int(_text(fixed[252:]))
        else:
            numerator, denominator, n_signals = struct.unpack_from("<IIH", fixed, 244)
            duration = numerator / denominator if numerator else 0.0
        fields = file.read(256 * n_signals)
    duration = duration or 1.0  # As MNE takes it

    def texts(offset: int, length: int) -> list[str]:
        cells = np.frombuffer(fields, f"S{length}", n_signals, offset * n_signals)
        return [_text(cell) for cell in cells]

    if width:
        counts, units = [int(count) for count in texts(216, 8)], texts(96, 8)
    else:  # MNE reads GDF's coded units itself.
        counts = np.frombuffer(fields, "<u4", n_signals, 216 * n_signals).tolist()
        units = [""] * n_signals
    ends = (width * np.cumsum(counts)).tolist()
    signals = [
        Channel(
            label, transducer, unit, count / duration, slice(end - width * count, end)
        )
        for label, transducer, unit, count, end in zip(
            texts(0, 16), texts(16, 80), units, counts, ends, strict=True
        )
    ]
    channels = [one for one in signals if one.label not in _ANNOTATION_LABELS]
    names = numbered([channel.label for channel in channels])
    is_gdf_2 = fixed.startswith(b"GDF 2")
    return Header(
        path,
        patient=_text(fixed[8 : 74 if is_gdf_2 else 88]),
        recording=_text(fixed[88 : 152 if is_gdf_2 else 168]),
        is_discontinuous=fixed[192:197] in (b"EDF+D", b"BDF+D"),
        record_duration=duration,
        channels=dict(zip(names, channels, strict=True)),
        annotation_columns=[
            s.columns for s in signals if s.label in _ANNOTATION_LABELS
        ],
        n_bytes=256 * (n_signals + 1),
        record_bytes=ends[-1],
    )


def numbered(labels: list[str]) -> list[str]:
    """Give repeated labels running numbers, as MNE does."""
    total, seen = Counter(labels), Counter[str]()
    names = []
    for label in labels:
        names.append(f"{label}-{seen[label]}" if total[label] > 1 else label)
        seen[label] += 1
    return names


def placeholders(labels: list[str]) -> list[int]:
    """Find the labels of unused inputs: mere dashes, or one that stands thrice."""
    total = Counter(labels)
    return [
        index
        for index, label in enumerate(labels)
        if total[label] > 2 or not any(map(str.isalnum, label))
    ]


def read_stamps(header: Header) -> tuple[NDArray[np.float64], list[Mark]]:
    """Read each record's start and the annotations, by the clock from the first."""
    stamps: list[float] = []
    marks: list[Mark] = []
    for index, record in enumerate(header.records()):
        lists = b"".join(record[part].tobytes() for part in header.annotation_columns)
        if not (stamp := re.match(rb"[+-]\d+\.?\d*(?=[\x14\x15])", lists)):
            raise ValueError(
                f"Record {index + 1} of this discontinuous EDF+D file has no time "
                "stamp, so the place of its pauses is unknown. Export each part as a "
                "file of its own."
            )
        stamps.append(float(stamp[0]))
        marks += _marks(lists, stamps[0], header)
    return np.subtract(stamps, stamps[0]), marks


def _marks(lists: bytes, origin: float, header: Header) -> Iterator[Mark]:
    for onset, duration, texts in _TIMED_TEXTS.findall(lists):
        for encoded in filter(None, texts.split(b"\x14")):
            try:
                text = encoded.decode()
            except UnicodeDecodeError:
                text = encoded.decode("latin-1")
            mark = Mark(float(onset) - origin, float(duration or 0), text)
            description, named, name = text.partition("@@")  # How MNE names a channel
            if named and name in header.channels:
                mark = mark._replace(description=description, ch_names=(name,))
            yield mark


def _text(field: bytes) -> str:
    return field.decode("latin-1").partition("\x00")[0].strip()
