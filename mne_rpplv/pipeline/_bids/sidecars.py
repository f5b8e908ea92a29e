"""The tables and JSON files that a recording inherits, by the rules of BIDS."""

import json
from collections.abc import Collection, Mapping, Sequence
from pathlib import Path
from typing import Any

from ..._adapters.input.delimited import LONG_TABLE, Limit, Table, find_table, read_text
from ..._checks import list_names
from .dataset import Source, find_label, split_name

_CONTACT_TABLE = Limit(rows=20_000, megabytes=10)
_ENDINGS = (
    "channels.tsv",
    "events.tsv",
    "events.json",
    "electrodes.tsv",
    "coordsystem.json",
)


def inherited(source: Source, ending: str, space: str | None = None) -> list[Path]:
    """List the files that apply to a recording, from the most general to its own.

    A file applies if it lies in the recording's folder or above it, and has no entity
    that the recording lacks. Positions may have the given ``space`` as well.
    """
    allowed = {*source.entities, f"space-{space}"}
    return [path for path in _above(source, ending) if _entities(path) <= allowed]


def spaces(source: Source) -> list[str | None]:
    """List the spaces in which a recording has an electrode table; None for none."""
    labels = (
        find_label(split_name(path)[0], "space")
        for path in _above(source, "electrodes.tsv")
        if all(e.startswith("space-") for e in _entities(path) - {*source.entities})
    )
    return list(dict.fromkeys(labels))


def all_sidecars(source: Source) -> list[Path]:
    """List every file besides the data that can bear on a recording's result."""
    return sorted(
        {
            path
            for ending in (*_ENDINGS, f"{source.datatype}.json")
            for space in {None, *spaces(source)}
            for path in inherited(source, ending, space)
        }
    )


def closest_table(paths: Sequence[Path]) -> Path | None:
    """Choose among inherited tables: the closest one replaces all others."""
    if not paths:
        return None
    *others, closest = paths
    for other in filter(lambda path: _are_rivals(path, closest), others):
        if _read(other) != _read(closest):
            raise _ambiguity(other, closest)
    return closest


def read_fields(paths: Sequence[Path]) -> dict[str, Any]:
    """Merge inherited JSON files: a closer file replaces only the keys that it has."""
    fields: dict[str, Any] = {}
    origins: dict[str, Path] = {}
    for path in paths:
        try:
            content = json.loads(_read(path).strip() or "{}").items()
        except (json.JSONDecodeError, AttributeError) as error:
            raise ValueError(f"{path.name} is not a JSON object: {error}.") from None
        for key, value in content:
            is_other = key in fields and fields[key] != value
            if is_other and _are_rivals(origins[key], path):
                raise _ambiguity(origins[key], path)
            fields[key], origins[key] = value, path
    return fields


def read_table(
    path: Path,
    headings: Mapping[str, tuple[str, ...]],
    required: Collection[str],
    limit: Limit = _CONTACT_TABLE,
) -> Table | None:
    """Read the given columns of a table; None for an empty file."""
    if not (text := _read(path, limit)).strip():
        return None
    if (table := find_table(text, path.name, headings, required)) is None:
        raise ValueError(
            f"{path.name} is not a BIDS table. It needs a header with "
            f"{list_names(list(required))}."
        )
    return table


def check_fetched(path: Path) -> None:
    """Refuse a dead link, which is how DataLad leaves a file until it is fetched."""
    if path.is_symlink() and not path.exists():
        raise FileNotFoundError(
            f"{path.name} is a link to a file that is not there. In a DataLad or "
            "git-annex dataset, fetch it with `datalad get`."
        )


def _read(path: Path, limit: Limit = LONG_TABLE) -> str:
    check_fetched(path)
    return read_text(path, limit)


def _above(source: Source, ending: str) -> list[Path]:
    found = [
        path
        for folder in source.relative.parents
        for path in (source.root / folder).iterdir()
        if path.name.rpartition("_")[2] == ending
    ]
    return sorted(found, key=lambda path: (len(path.parts), len(_entities(path)), path))


def _entities(path: Path) -> set[str]:
    return set(split_name(path)[0])


def _are_rivals(earlier: Path, later: Path) -> bool:
    """Tell whether neither of two files is closer to the recording than the other."""
    return earlier.parent == later.parent and not _entities(earlier) < _entities(later)


def _ambiguity(first: Path, second: Path) -> ValueError:
    return ValueError(
        f"{first.name} and {second.name} both apply to this recording, and they "
        "differ. Keep one, or give the recording a file with all of its entities."
    )
