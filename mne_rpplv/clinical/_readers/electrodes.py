"""Read electrode tables, onset-zone lists and stimulation events."""

import re
from collections.abc import Sequence
from os import PathLike
from pathlib import Path

import mne
import numpy as np

from ..._adapters.input.delimited import (
    Table,
    check_legible,
    find_table,
    is_missing,
    read_text,
    split_rows,
)
from ..._checks import list_names
from ..._logging import logger
from ..._nodes.contact_names import match_names, parse_contact, parse_pair
from .coordinates import check_head_sized, choose_unit, read_coordinate_system

__all__ = ["read_electrodes", "read_onset_zone", "read_stimulation_events"]

_NAME = (
    *("name", "ch name", "channel name", "contact name", "electrode name"),
    *("contact", "channel", "electrode", "label"),
    *("names", "contacts", "channels", "electrodes", "labels"),
)
_ZONE = ("soz", "seizure onset zone", "onset zone", "seizure zone")
_ZONE_HEADINGS = {
    "name": _NAME,
    "zone": _ZONE,
    "note": ("note", "notes", "comment", "comments"),
    "x": ("x",),
    "status": ("status",),
}
_SITE = ("electrical stimulation site", "stimulation site", "stim site", "site", "pair")
_EVENT_HEADINGS = {
    "onset": ("onset", "time"),
    "duration": ("duration",),
    "site": _SITE,
    "anode": ("anode",),
    "cathode": ("cathode",),
    "description": ("trial type", "description"),
    "status": ("status",),
}
_SECONDS = {"s": 1.0, "sec": 1.0, "seconds": 1.0, "ms": 1e-3}
_YES = {"1", "1.0", "1,0", "yes", "y", "true", "x", "soz"}
_NO = {"0", "0.0", "0,0", "no", "n", "false", "irritativezone", "earlypropagationzone"}


def read_electrodes(
    fname: str | PathLike[str],
    *,
    unit: str | None = None,
    coord_frame: str | None = None,
    names: Sequence[str] | None = None,
) -> mne.channels.DigMontage:
    """Read the positions of electrode contacts from a TSV or CSV table.

    Parameters
    ----------
    fname : path-like
        A table with the columns ``name``, ``x``, ``y`` and ``z``. Contacts with no
        coordinates (``n/a`` or empty) are left out.
    unit : "m" | "cm" | "mm" | None
        The unit of the coordinates. None takes it from headings such as ``x (mm)`` or
        from the BIDS ``coordsystem.json`` beside the table. It is never guessed, and
        one that does not give a head's size is refused.
    coord_frame : str | None
        The MNE coordinate frame, such as ``"mri"``, ``"ras"`` or ``"mni_tal"``. None
        takes it from ``coordsystem.json``, and is ``"unknown"`` without one.
    names : list of str | None
        A recording's channel names. If given, the montage holds only these, spelled
        as they are here: ``la1`` in the table places ``POL LA01``.

    Returns
    -------
    montage : instance of mne.channels.DigMontage
        The positions, in metres.
    """
    path = Path(fname)
    headings = {"name": _NAME, "x": ("x",), "y": ("y",), "z": ("z",)}
    table = find_table(read_text(path), path.name, headings, required=headings)
    if table is None:
        raise ValueError(f"{path.name} needs a header with name, x, y and z columns.")
    sidecar_unit, sidecar_frame = read_coordinate_system(path)
    stated = {f"the heading of {axis}": table.units.get(axis) for axis in "xyz"}
    stated |= {"the argument": unit, "coordsystem.json": sidecar_unit}
    unit, metres = choose_unit(stated, path.name)
    points = np.column_stack([table.numbers(axis) for axis in "xyz"]) * metres

    positions = {}
    for (line, name), point in zip(table.columns["name"].items(), points, strict=True):
        if np.isnan(point).all():
            continue
        if np.isnan(point).any() or not name:
            raise table.error(line, "a contact needs a name and all of x, y and z.")
        if name in positions:
            raise table.error(line, f"{name} is listed twice. Keep one of the rows.")
        positions[name] = point
    if not positions:
        raise ValueError(f"{path.name} has no contact with coordinates.")
    check_legible(positions, path.name)
    check_head_sized(np.array(list(positions.values())), unit, path.name)

    if names is not None:
        rows = zip(names, match_names(names, list(positions)), strict=True)
        matched = {name: positions[row] for name, row in rows if row is not None}
        if not matched:
            raise ValueError(
                f"No contact in {path.name} ({list_names(list(positions), 3)}) is a "
                f"channel of the recording ({list_names(names, 3)})."
            )
        positions = matched
    frame = coord_frame or sidecar_frame
    return mne.channels.make_dig_montage(positions, coord_frame=frame)


def read_onset_zone(
    fname: str | PathLike[str], *, names: Sequence[str] | None = None
) -> list[str]:
    """Read which contacts lie in the seizure onset zone.

    Parameters
    ----------
    fname : path-like
        Contact names, one a line or separated by commas, semicolons or tabs. Or a
        table with a ``name`` column; if it also has a ``soz`` or ``seizure_zone``
        column, only the rows marked there (yes, true, 1, x or SOZ) are taken.
    names : list of str | None
        A recording's channel names. If given, contacts are spelled as they are here,
        and one that is not among them is an error.

    Returns
    -------
    contacts : list of str
        The contacts, each once, in the order of the file.
    """
    path = Path(fname)
    text = read_text(path)
    table = find_table(text, path.name, _ZONE_HEADINGS, required=["name"])
    contacts = _listed_contacts(text) if table is None else _marked_contacts(table)
    contacts = [name for name in dict.fromkeys(contacts) if not is_missing(name)]
    if not contacts:
        raise ValueError(f"{path.name} names no contact of the onset zone.")
    check_legible(contacts, path.name)
    if names is None:
        return contacts
    matches = {name: match_names([name], names)[0] for name in contacts}
    if unknown := [name for name, match in matches.items() if match is None]:
        raise ValueError(
            f"{path.name} lists {list_names(unknown)}, which the recording lacks. Its "
            f"channels are named like {list_names(names, 3)}."
        )
    return list(dict.fromkeys(filter(None, matches.values())))


def read_stimulation_events(fname: str | PathLike[str]) -> mne.Annotations:
    """Read the pulses of electrical stimulation from a TSV or CSV table.

    Parameters
    ----------
    fname : path-like
        A table with ``onset`` (seconds from the recording's first sample, unless the
        heading says ``onset (ms)``) and the stimulated pair: as ``A1-A2`` under
        ``electrical_stimulation_site``, ``site`` or ``trial_type``, or under ``anode``
        and ``cathode``. ``duration`` is optional. Rows with no pair, or whose
        ``status`` is ``bad``, are left out.

    Returns
    -------
    annotations : instance of mne.Annotations
        One annotation a pulse, named for its pair, for ``raw.set_annotations``.
    """
    path = Path(fname)
    table = find_table(read_text(path), path.name, _EVENT_HEADINGS, required=["onset"])
    if table is None:
        raise ValueError(f"{path.name} needs a header with onset and site columns.")
    sites, status = _stimulated_sites(table), table.columns.get("status", {})
    check_legible(sites.values(), path.name)
    onsets = _seconds(table, "onset")
    durations = (
        _seconds(table, "duration") if "duration" in table.columns else 0 * onsets
    )
    pulses = []
    for line, onset, duration in zip(
        table.columns["onset"], onsets, durations, strict=True
    ):
        if line not in sites or status.get(line, "").casefold() == "bad":
            continue
        if np.isnan(onset) or duration < 0:
            raise table.error(line, "a pulse needs an onset, and no negative duration.")
        pulses.append((onset, np.nan_to_num(duration), sites[line]))
    if not pulses:
        raise ValueError(
            f"{path.name} has no good pulse. Name each pulse's pair, as in A1-A2, in a "
            "column headed electrical_stimulation_site or site."
        )
    logger.info(f"Read {len(pulses)} pulses from {len(onsets)} rows of {path.name}.")
    return mne.Annotations(*zip(*pulses, strict=True))


def _marked_contacts(table: Table) -> list[str]:
    names = table.columns["name"]
    if "zone" not in table.columns:
        if table.n_columns > 1 + ("note" in table.columns):
            raise ValueError(
                f"{table.file_name} looks like a table of all contacts. Mark those of "
                "the onset zone with yes in a column headed soz, or list them alone."
            )
        return list(names.values())
    marked = []
    for line, cell in table.columns["zone"].items():
        words = set(re.split(r"[;,] ?(?=\D)", cell.casefold()))
        if words & _YES:
            marked.append(names[line])
        elif not (words <= _NO or is_missing(cell)):
            raise table.error(line, f"the onset zone is {cell!r}. Write yes or no.")
    return marked


def _listed_contacts(text: str) -> list[str]:
    contacts: list[str] = []
    for cells in split_rows(re.sub(r"[;\t|]", ",", text), ",").values():
        cells = [name for cell in cells if cell for name in _split_at_spaces(cell)]
        if contacts or not _is_title(cells[0]):
            contacts += cells
        elif first := _split_label(cells[0]):
            contacts += _split_at_spaces(first) + cells[1:]
    return contacts


def _split_at_spaces(cell: str) -> list[str]:
    """Split "A1 A2", but neither "POL A1" nor "A 1"."""
    words = cell.split()
    return words if all(parse_contact(w) or parse_pair(w) for w in words) else [cell]


def _split_label(cell: str) -> str:
    """Return what follows the label in "SOZ: A1", or nothing for any other text."""
    label, _, rest = cell.partition(":")
    return rest.strip() if label.strip().casefold() in _ZONE else ""


def _is_title(cell: str) -> bool:
    is_heading = cell.casefold().replace("_", " ") in _ZONE or cell.startswith("sep=")
    is_contact = parse_pair(cell) or parse_contact(cell)
    is_sentence = " " in cell and (not is_contact or re.match(r"\w{5,} ", cell))
    return bool(is_heading or is_sentence or ":" in cell)


def _stimulated_sites(table: Table) -> dict[int, str]:
    columns = table.columns
    if "site" in columns:
        cells = columns["site"]
    elif "anode" in columns and "cathode" in columns:
        cells = {
            line: f"{anode}-{columns['cathode'][line]}"
            for line, anode in columns["anode"].items()
            if not is_missing(anode)
        }
    else:
        described = columns.get("description", {})
        cells = {line: cell for line, cell in described.items() if parse_pair(cell)}
    return {
        line: re.sub(r" ?[-–—−] ?", "-", cell)
        for line, cell in cells.items()
        if not is_missing(cell)
    }


def _seconds(table: Table, column: str) -> np.ndarray:
    unit = table.units.get(column, "s")
    if unit not in _SECONDS:
        raise ValueError(f"{table.file_name} gives {column} in {unit}. Use s or ms.")
    cells = table.columns[column]
    commas = [line for line, cell in cells.items() if "," in cell]
    is_grouped = all(re.fullmatch(r"[1-9]\d{0,2},\d{3}", cells[at]) for at in commas)
    if commas and is_grouped and any(map(str.isdigit, cells.values())):
        raise table.error(
            commas[0],
            f"the comma in {cells[commas[0]]!r} may mark decimals or thousands. Write "
            "decimal points, and no thousands separator.",
        )
    return table.numbers(column) * _SECONDS[unit]
