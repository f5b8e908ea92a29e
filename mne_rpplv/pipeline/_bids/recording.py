"""A recording as ``run`` opens it, with what its sidecars say of it."""

import re
from collections.abc import Mapping
from typing import Any

import mne
import numpy as np

from ..._adapters.input.delimited import is_missing
from ..._adapters.quality.gaps import marks_gap
from ..._logging import warn
from .._steps.reading import open_recording
from .channels import apply_channels
from .dataset import Source
from .events import apply_events
from .sidecars import check_fetched, closest_table, inherited, read_fields

_JOIN = re.compile("^edge|boundary|skip|segment", re.I)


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
    _mark_joins(raw, fields)


def _mark_joins(raw: mne.io.BaseRaw, fields: Mapping[str, Any]) -> None:
    """Split a file of epochs at their ends, and refuse one whose joins are unknown."""
    kind = str(fields.get("RecordingType")).casefold()
    if kind not in ("epoched", "discontinuous"):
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
    if not any(marks_gap(text) and _JOIN.search(text) for text in later):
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
