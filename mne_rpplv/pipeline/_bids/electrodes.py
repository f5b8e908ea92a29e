"""The positions and regions in a recording's ``electrodes.tsv``."""

import json
import re
import shutil
import tempfile
from collections.abc import Sequence
from pathlib import Path

import mne

from ..._adapters.input.delimited import check_legible, is_missing
from ..._logging import warn
from ...clinical import read_electrodes
from .._notes import collected_warnings, describe_error
from .dataset import Source
from .sidecars import closest_table, inherited, read_fields, read_table, spaces

# The patient's own anatomy keeps the true distances, which a template distorts.
_OWN_SPACES = ("acpc", "scanras", "individual", "t1w", "captrak")
_POSITION_HEADINGS = {name: (name,) for name in ("name", "x", "y", "z")}


def read_montage(
    source: Source, names: Sequence[str]
) -> tuple[mne.channels.DigMontage | None, Path | None]:
    """Read the positions, and name their table: of several, the one that places most.

    Positions that cannot be trusted are dropped with a warning: the network needs none.
    Without any table of positions there is no montage, and the data file's own count.
    """
    found, problems = [], []
    for space in sorted(spaces(source), key=_preference):
        try:
            table = closest_table(inherited(source, "electrodes.tsv", space))
            if table is not None and _has_coordinates(table):
                with collected_warnings(repeat=False) as notes:
                    montage = _read_in_space(source, table, space, names)
                found.append((montage, table, notes))
        except (ValueError, OSError) as error:
            problems.append(describe_error(error))
    if found:
        montage, table, notes = max(found, key=lambda each: len(each[0].ch_names))
        for note in notes:
            warn(note)
        return montage, table
    if problems:
        warn(f"The electrodes' positions are not used. {' '.join(problems)}")
        return mne.channels.make_dig_montage({}, coord_frame="unknown"), None
    return None, None


def read_regions(source: Source, column: str) -> dict[str, str | None]:
    """Give each contact's region, from the first of its tables that has ``column``."""
    heading = re.sub(r"[\s_.-]+", " ", column.casefold()).strip()
    for space in sorted(spaces(source), key=_preference):
        path = closest_table(inherited(source, "electrodes.tsv", space))
        headings = {"name": ("name",), "region": (heading,)}
        table = path and read_table(path, headings, ["name"])
        if not table or all(map(is_missing, table.columns.get("region", {}).values())):
            continue
        check_legible(table.columns["region"].values(), table.file_name)
        regions: dict[str, str | None] = {}
        for line, name in table.columns["name"].items():
            cell = table.columns["region"][line]
            region = None if is_missing(cell) else cell
            if regions.setdefault(name, region) != region:
                raise table.error(line, f"{name} has two regions. Keep one row.")
        return regions
    raise ValueError(f"It has no electrodes.tsv with regions in a column {column!r}.")


def _preference(space: str | None) -> tuple[int, str]:
    label = (space or "").casefold()
    is_own = not label or label in _OWN_SPACES
    return 0 if is_own else 2 if label == "other" else 1, label


def _has_coordinates(path: Path) -> bool:
    """Tell a table of positions from one of n/a alone, which BIDS asks of iEEG."""
    table = read_table(path, _POSITION_HEADINGS, list(_POSITION_HEADINGS))
    return table is not None and not all(map(is_missing, table.columns["x"].values()))


def _read_in_space(
    source: Source, table: Path, space: str | None, names: Sequence[str]
) -> mne.channels.DigMontage:
    systems = inherited(source, "coordsystem.json", space)
    # A file that names no space describes the table that names none, if there is one.
    if space is not None and None in spaces(source):
        general = inherited(source, "coordsystem.json")
        systems = [path for path in systems if path not in general]
    # read_electrodes takes the unit and frame from a file beside the table.
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        fields = json.dumps(read_fields(systems))
        (folder / "coordsystem.json").write_text(fields, encoding="utf-8")
        return read_electrodes(shutil.copyfile(table, folder / table.name), names=names)
