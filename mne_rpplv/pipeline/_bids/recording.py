"""A recording as ``run`` opens it, with what its sidecars say of it."""

from collections.abc import Mapping
from typing import Any

import mne
import numpy as np

from ..._adapters.input.delimited import is_missing
from ..._adapters.input.formats.edf import read_header
from ..._logging import warn
from .._steps.reading import open_recording
from .channels import apply_channels
from .dataset import Source
from .events import apply_events, marks_join
from .sidecars import check_fetched, closest_table, inherited, read_fields


def open_source(source: Source) -> mne.io.BaseRaw:
    """Open the data file alone, without loading it."""
    if source.problem is not None:
        raise ValueError(source.problem)
    for path in source.files:
        check_fetched(path)
    return open_recording(source.path)


def apply_sidecars(raw: mne.io.BaseRaw, source: Source) -> None:
    """Set the channels' types and status, the events and the mains frequency."""
    if channels := closest_table(inherited(source, "channels.tsv")):
        apply_channels(raw, channels)
    if events := closest_table(inherited(source, "events.tsv")):
        apply_events(raw, events, read_fields(inherited(source, "events.json")))
    fields = read_fields(inherited(source, f"{source.datatype}.json"))
    if mains := _positive_number(fields, "PowerLineFrequency"):
        raw.info["line_freq"] = mains
    if stated := _positive_number(fields, "SamplingFrequency"):
        _check_rate(raw, stated)
    _mark_joins(raw, fields)


def _check_rate(raw: mne.io.BaseRaw, stated: float) -> None:
    """Warn unless some channel has the stated rate, rounded to whole Hz or not."""
    sfreq, header = raw.info["sfreq"], read_header(raw.filenames[0])
    rates = [channel.sfreq for channel in header.channels.values()] if header else []
    if all(abs(rate - stated) >= 1 for rate in [sfreq, *rates]):
        warn(
            f"The sidecar's SamplingFrequency is {stated:g} Hz, but the data file says "
            f"{sfreq:g} Hz, which is used. If the file is the one that is wrong, so "
            "are the bands and the times of events. Correct one of the two."
        )


def _mark_joins(raw: mne.io.BaseRaw, fields: Mapping[str, Any]) -> None:
    """Split a file of epochs at their ends, and refuse one whose joins are unknown."""
    kind = str(fields.get("RecordingType") or "").strip().casefold()
    if kind not in ("epoched", "discontinuous"):
        if kind != "continuous" and not is_missing(kind):
            warn(
                f"The sidecar's RecordingType is {kind!r}, and the recording is taken "
                "to be continuous. Write continuous, epoched or discontinuous."
            )
        return
    length = _positive_number(fields, "EpochLength") if kind == "epoched" else None
    n_samples = round((length or 0) * raw.info["sfreq"])
    # Some count an epoch's length from its first sample to its last.
    for size in (n_samples, n_samples + 1) if n_samples else ():
        if raw.n_times % size == 0:
            joins = np.arange(size, raw.n_times, size) / raw.info["sfreq"]
            raw.annotations.append(raw.first_time + joins, 0.0, "EDGE boundary")
            return
    later = raw.annotations.description[raw.annotations.onset > raw.first_time]
    if not any(map(marks_join, later)):
        raise ValueError(
            f"Its RecordingType is {kind}, but nothing says where its parts are "
            "joined. Give each join a row of events.tsv named EDGE, or correct "
            "RecordingType or EpochLength."
        )


def _positive_number(fields: Mapping[str, Any], key: str) -> float | None:
    value = fields.get(key)
    if is_missing(str(value)):
        return None
    try:
        number = float(str(value))
    except ValueError:
        warn(f"The sidecar's {key} is {value!r}, and is not used. Write a number.")
        return None
    return number if 0 < number < np.inf else None
