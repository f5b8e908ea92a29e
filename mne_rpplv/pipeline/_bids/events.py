"""The annotations that ``events.tsv`` gives to a recording."""

import re
from collections import defaultdict
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import mne
import numpy as np
from numpy.typing import NDArray

from ..._adapters.input.delimited import LONG_TABLE, Table, check_legible, is_missing
from ..._adapters.input.formats.edf import Mark
from ..._adapters.input.formats.marks import list_marks, set_marks
from ..._adapters.quality.artefact_words import names_artefact
from ..._adapters.quality.gaps import marks_gap
from ..._logging import warn
from ..._nodes.contact_names import match_names
from .clock import place_events
from .sidecars import read_table

_CHANNEL_COLUMNS = (
    "channel",
    "electrodes involved onset",
    "electrodes involved offset",
)
_HEADINGS = {
    **{name: (name,) for name in ("onset", "duration", "offset", "value")},
    **{name: (name,) for name in _CHANNEL_COLUMNS},
    "trial_type": ("trial type", "stim type"),
}
_SECONDS = {"s": 1.0, "sec": 1.0, "second": 1.0, "ms": 1e-3, "millisecond": 1e-3}
_JOIN = re.compile("^edge|boundary|skip|segment", re.I)


def marks_join(description: str) -> bool:
    """Tell a break in time from a mark of bad data, and from any other event."""
    return marks_gap(description) and bool(_JOIN.search(description))


def apply_events(raw: mne.io.BaseRaw, path: Path, fields: Mapping[str, Any]) -> None:
    """Replace the annotations by the table's, but keep the file's joins and BAD marks.

    ``fields`` are those of ``events.json``.
    """
    if (
        table := read_table(path, _HEADINGS, ["onset", "duration"], LONG_TABLE)
    ) is None:
        return
    listed = place_events(_read_events(table, fields, raw.ch_names), raw.filenames[0])
    sfreq = raw.info["sfreq"]
    if n_late := sum(event.onset > raw.n_times / sfreq for event in listed):
        warn(
            f"{n_late} event(s) of events.tsv lie after the recording's end. Check "
            "that the table is this recording's, and in seconds."
        )
    listed = [event._replace(onset=event.onset + raw.first_time) for event in listed]
    gaps = defaultdict(list)
    for event in listed:
        gaps[event.description, event.ch_names].append((event.onset, event.duration))
    own = [
        mark
        for mark in list_marks(raw.annotations)
        if marks_gap(mark.description)
        and not _is_repeated(mark, gaps[mark.description, mark.ch_names], sfreq)
    ]
    set_marks(raw, listed + own)


def _is_repeated(mark: Mark, rows: Sequence[tuple[float, float]], sfreq: float) -> bool:
    """Tell whether one of the rows has a mark's onset and duration, to a sample."""
    offsets = np.reshape(rows, (-1, 2)) - (mark.onset, mark.duration)
    return bool((np.abs(offsets) < 1 / sfreq).all(axis=1).any())


def _read_events(
    table: Table, fields: Mapping[str, Any], channels: list[str]
) -> list[Mark]:
    onsets, durations = (_seconds(table, fields, c) for c in ("onset", "duration"))
    if "offset" in table.columns and np.isnan(durations).any():
        lengths = _seconds(table, fields, "offset") - onsets
        durations = np.where(np.isnan(durations) & (lengths > 0), lengths, durations)
    events, n_vague = [], 0
    rows = zip(_descriptions(table).items(), onsets, durations, strict=True)
    for (line, text), onset, duration in rows:
        if text is None:
            continue
        if duration < 0:
            raise table.error(line, "duration is negative. Write 0 or more, or n/a.")
        if not marks_gap(text) and _is_artefact(table, fields, line):
            text = f"BAD_{text}"
            n_vague += bool(np.isnan(onset) or not duration > 0)
        elif marks_gap(text):  # A join has no length, but must have a place.
            lacks_length = np.isnan(duration) and not marks_join(text)
            n_vague += bool(np.isnan(onset) or lacks_length)
        if not np.isnan(onset):
            named = _channels(table, line, channels) if marks_gap(text) else ()
            events.append(Mark(onset, float(np.nan_to_num(duration)), text, named))
    try:
        check_legible((event.description for event in events), "events.tsv")
    except ValueError as error:  # Their times are right all the same.
        warn(str(error))
    if n_vague:
        warn(
            f"events.tsv marks {n_vague} artefact(s) or gap(s) with no onset or "
            "duration, so they may remain in the analysed windows. Give each row both."
        )
    return events


def _descriptions(table: Table) -> dict[int, str | None]:
    """Name each row as mne-bids does: "type", or "type/value" if the values vary."""
    lines = table.columns["onset"]
    if not {"trial_type", "value"} & table.columns.keys():
        return dict.fromkeys(lines, "n/a")
    rows = {n: (_text(table, "trial_type", n), _text(table, "value", n)) for n in lines}
    values = defaultdict(set)
    for kind, value in rows.values():
        values[kind].add(value)
    return {
        line: f"{kind}/{value or 'na'}"
        if kind and len(values[kind]) > 1
        else kind or value
        for line, (kind, value) in rows.items()
    }


def _text(table: Table, column: str, line: int) -> str | None:
    # Not is_missing: "none" and "null" are names of conditions.
    cell = table.columns.get(column, {}).get(line, "")
    return None if cell.casefold() in ("", "n/a", "#n/a", "na", "nan") else cell


def _is_artefact(table: Table, fields: Mapping[str, Any], line: int) -> bool:
    """Tell by a row's type or value, or by what ``events.json`` says its code means."""
    for column in ("trial_type", "value"):
        cell = _text(table, column, line) or ""
        levels = _described(fields, column, "Levels")
        if cell.isdigit() and isinstance(levels, dict):
            level = levels.get(cell, "")
            cell = str(level.get("Description") if isinstance(level, dict) else level)
        if names_artefact(cell):
            return True
    return False


def _channels(table: Table, line: int, channels: list[str]) -> tuple[str, ...]:
    """Give the channels of a mark. It holds for all unless each name is a channel's."""
    cells = filter(None, (_text(table, column, line) for column in _CHANNEL_COLUMNS))
    names = {
        name.strip()
        for cell in cells
        for name in ([cell] if cell in channels else re.split("[,;|]", cell))
    }
    if not (wanted := sorted(names - {""})):
        return ()
    matches = match_names(wanted, channels)
    return () if None in matches else tuple(filter(None, matches))


def _described(fields: Mapping[str, Any], column: str, key: str) -> Any:
    entry = fields.get(column)
    return entry.get(key) if isinstance(entry, dict) else None


def _seconds(
    table: Table, fields: Mapping[str, Any], column: str
) -> NDArray[np.float64]:
    stated = table.units.get(column) or str(_described(fields, column, "Units"))
    unit = "s" if is_missing(stated) else re.sub("(?<=..)s$", "", stated.casefold())
    if unit not in _SECONDS:
        warn(
            f"The events' {column} is said to be in {stated!r}. It is read in seconds, "
            "as BIDS demands: check that it is."
        )
    return table.numbers(column) * _SECONDS.get(unit, 1.0)
