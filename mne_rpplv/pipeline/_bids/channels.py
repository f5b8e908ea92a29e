"""The types and status that ``channels.tsv`` gives to a recording's channels."""

import re
from pathlib import Path

import mne

from ..._adapters.input.delimited import Table, is_missing
from ..._adapters.input.formats.edf import numbered, read_header
from ..._checks import list_names
from ..._logging import warn
from ..._nodes.contact_names import match_names
from .sidecars import read_table

_HEADINGS = {name: (name,) for name in ("name", "type", "units", "status")}
_ELECTRODES = ("eeg", "seeg", "ecog", "dbs")
_SAME_IN_MNE = (*_ELECTRODES, "ecg", "emg", "eog", "resp", "gsr", "eyegaze", "pupil")
_MISC = ("misc", "other", "adc", "dac", "audio", "pd", "ppg", "ref", "sysclock")
_TYPES = {
    **{kind: kind for kind in _SAME_IN_MNE},
    **dict.fromkeys(_MISC, "misc"),
    **{"heog": "eog", "veog": "eog", "trig": "stim", "temp": "temperature"},
}
# The data file knows these sensors better than the table does.
_MEG_TYPES = ("meg", "hlu", "fiterr")
_VOLTS = re.compile(r"v$|volt", re.I)


def apply_channels(raw: mne.io.BaseRaw, path: Path) -> None:
    """Set the channels' types and status in place, matching the rows by name."""
    if (table := read_table(path, _HEADINGS, ["name", "type"])) is None:
        warn("channels.tsv is empty, so types and status are those of the data file.")
        return
    lines = _match_rows(raw, table)
    present = dict(zip(raw.ch_names, raw.get_channel_types(), strict=True))
    types = _types(table, lines)
    changed = {name: kind for name, kind in types.items() if kind != present[name]}
    if read_header(raw.filenames[0]):
        changed = {n: k for n, k in changed.items() if not _header_wins(present[n], k)}
    raw.set_channel_types(changed, on_unit_change="ignore")

    status = {name: _cell(table, "status", line) for name, line in lines.items()}
    if odd := {s for s in status.values() if s not in ("good", "bad", "n/a")}:
        warn(
            f"channels.tsv gives the status {list_names(sorted(odd))}, which leaves no "
            "channel out. Write good, bad or n/a."
        )
    raw.info["bads"] = [
        name
        for name in raw.ch_names
        if status.get(name) == "bad"
        or (name in raw.info["bads"] and status.get(name) != "good")
    ]


def _header_wins(in_header: str, in_table: str) -> bool:
    """Tell whether an EDF header's type stands against the table's.

    EEG is what converters call any channel. And the header's misc channels have no
    unit that could be turned into volts, or are unused inputs.
    """
    if in_header == "misc":
        return in_table in _ELECTRODES
    return in_table == "eeg" and in_header not in _ELECTRODES


def _cell(table: Table, column: str, line: int) -> str:
    cell = table.columns.get(column, {}).get(line, "")
    return "n/a" if is_missing(cell) else cell.casefold()


def _match_rows(raw: mne.io.BaseRaw, table: Table) -> dict[str, int]:
    """Find each channel's line, and refuse a table that names them otherwise."""
    rows = _name_rows(table, raw.ch_names)
    matches = zip(raw.ch_names, match_names(raw.ch_names, list(rows)), strict=True)
    lines = {name: rows.pop(row) for name, row in matches if row in rows}
    unlisted = [
        name
        for name, kind in zip(raw.ch_names, raw.get_channel_types(), strict=True)
        if name not in lines and kind != "stim"
    ]
    # A row that is left over may be an unlisted channel under another name.
    is_lost = any(_cell(table, "status", line) == "bad" for line in rows.values())
    if unlisted and (not lines or is_lost or len(rows) == len(unlisted)):
        raise ValueError(
            f"{table.file_name} does not list {list_names(unlisted, 5)} of the data "
            f"file, and lists {list_names(list(rows), 5) or 'no others'} instead. Give "
            "the channels the same names in both."
        )
    if unlisted:
        warn(
            f"channels.tsv does not list {list_names(unlisted)}, so their type and "
            "status are those of the data file."
        )
    return lines


def _name_rows(table: Table, channels: list[str]) -> dict[str, int]:
    """Give each row's line by name, with repeated names numbered as MNE does it."""
    cells = table.columns["name"]
    rows = dict(zip(numbered(list(cells.values())), cells, strict=True))
    for line, name in cells.items():
        if name in channels and name not in rows:
            raise table.error(line, f"{name} is listed twice. Keep one of the rows.")
    return rows


def _types(table: Table, lines: dict[str, int]) -> dict[str, str]:
    stated = {name: _cell(table, "type", line) for name, line in lines.items()}
    stated = {n: kind for n, kind in stated.items() if not kind.startswith(_MEG_TYPES)}
    if unknown := sorted({kind.upper() for kind in stated.values() - _TYPES.keys()}):
        warn(
            f"channels.tsv gives the type {list_names(unknown)}, which BIDS does not "
            "name, so those channels count as misc. Write a type such as SEEG or ECOG."
        )
    types = {name: _TYPES.get(kind, "misc") for name, kind in stated.items()}
    # Converters type whole files as EEG. The unit then shows a belt or an oximeter.
    units = {
        n: _cell(table, "units", lines[n]) for n in types if types[n] in _ELECTRODES
    }
    if any(map(_VOLTS.search, units.values())):
        others = [n for n, u in units.items() if u != "n/a" and not _VOLTS.search(u)]
        types |= dict.fromkeys(others, "misc")
    return types
