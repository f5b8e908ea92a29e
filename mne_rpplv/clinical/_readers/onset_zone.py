"""Read a list of the contacts in the onset zone."""

import re
from collections.abc import Sequence
from pathlib import Path

from ..._adapters.input.delimited import (
    Limit,
    Table,
    check_legible,
    find_table,
    is_missing,
    read_text,
    split_rows,
)
from ..._checks import list_names
from ..._nodes.contact_names import match_names, parse_contact, parse_pair
from ..._types import FilePath
from .columns import NAME_HEADERS

_LIMIT = Limit(rows=5_000, megabytes=1)
_ZONE = ("soz", "seizure onset zone", "onset zone", "seizure zone")
_ZONE_HEADINGS = {
    "name": NAME_HEADERS,
    "zone": _ZONE,
    "note": ("note", "notes", "comment", "comments"),
    "x": ("x",),
    "status": ("status",),
}
_NUMBERED = re.compile(r"[^\W\d_]+\d+-\d+")  # A contact such as RAF1-2, or a pair
_YES = {"1", "1.0", "1,0", "yes", "y", "true", "x", "soz"}
_NO = {"0", "0.0", "0,0", "no", "n", "false", "irritativezone", "earlypropagationzone"}


def read_onset_zone(
    fname: FilePath, *, names: Sequence[str] | None = None
) -> list[str]:
    """Read which contacts lie in the seizure onset zone.

    Parameters
    ----------
    fname : path-like
        Contact names, each on its own line or separated by commas, semicolons or tabs.
        It may also be a table with a ``name`` column. If that has a ``soz`` or
        ``seizure_zone`` column too, only the rows marked there (yes, true, 1, x or SOZ)
        are taken. The limit is 5,000 rows or contacts, and 1 MB.
    names : list of str | None
        A recording's channel names. If given, contacts are spelled as they are here,
        and one that is not among them is an error.

    Returns
    -------
    contacts : list of str
        The contacts, each once, in the order of the file.

    See Also
    --------
    read_electrodes : Read the positions of the contacts.
    concordance : Find whether a MEG network reaches the onset zone.

    Examples
    --------
    >>> import mne_rpplv as rp
    >>> from pathlib import Path
    >>> _ = Path("zone.txt").write_text("SOZ: a1, a2")
    >>> rp.clinical.read_onset_zone("zone.txt", names=["POL A1", "POL A2", "POL B1"])
    ['POL A1', 'POL A2']
    """
    path = Path(fname)
    text = read_text(path, _LIMIT)
    table = find_table(text, path.name, _ZONE_HEADINGS, required=["name"])
    contacts = _listed_contacts(text) if table is None else _marked_contacts(table)
    contacts = [name for name in dict.fromkeys(contacts) if not is_missing(name)]
    if {name.casefold() for name in contacts} <= {"yes", "no", "true", "false"}:
        raise ValueError(f"{path.name} names no contact of the onset zone.")
    if len(contacts) > _LIMIT.rows:  # They may all stand in one row.
        raise ValueError(
            f"{path.name} lists {len(contacts):,} contacts, and the limit is "
            f"{_LIMIT.rows:,}. Check that it is the right file."
        )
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
    return words if len(words) < 2 or all(map(_is_name, words)) else [cell]


def _is_name(text: str) -> bool:
    return bool(parse_pair(text) or parse_contact(text) or _NUMBERED.fullmatch(text))


def _split_label(cell: str) -> str:
    """Return what follows the label in "SOZ: A1", or nothing for any other text."""
    label, _, rest = cell.partition(":")
    return rest.strip() if label.strip().casefold() in _ZONE else ""


def _is_title(cell: str) -> bool:
    is_heading = cell.casefold().replace("_", " ") in _ZONE or cell.startswith("sep=")
    is_sentence = " " in cell and (not _is_name(cell) or re.match(r"\w{5,}[ -]", cell))
    return bool(is_heading or is_sentence or ":" in cell)
