"""Writing a set of files so that an interruption never leaves half of one."""

import json
import os
import shutil
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import pandas as pd

_PARTIAL = ".mne-rpplv-partial"
_FORMULA_STARTS = ("=", "+", "-", "@")


def check_folder(folder: Path) -> None:
    """Raise now, not after the work, if results cannot be written to ``folder``."""
    existing = next(p for p in (folder, *folder.absolute().parents) if p.exists())
    if not existing.is_dir():
        raise NotADirectoryError(f"{existing} is a file. Choose a folder for results.")
    if not os.access(existing, os.W_OK | os.X_OK):
        raise PermissionError(f"{existing} is read-only. Choose another folder.")


@contextmanager
def staged(folder: Path, names: Sequence[str]) -> Iterator[Path]:
    """Yield a hidden folder to write ``names`` in, then move them into ``folder``.

    Each file appears whole, and an old one with no successor is removed. The last
    name goes first and comes last, so while it exists the set belongs together.
    """
    folder.mkdir(parents=True, exist_ok=True)
    stage = Path(tempfile.mkdtemp(prefix=_PARTIAL, dir=folder))
    try:
        yield stage
        written = {path.name for path in stage.iterdir()}
        for name in written:
            with (stage / name).open("rb+") as file:
                os.fsync(file.fileno())
        if len(names) > 1:
            (folder / names[-1]).unlink(missing_ok=True)
        for name in names:
            if name in written:
                (stage / name).replace(folder / name)
            else:
                (folder / name).unlink(missing_ok=True)
    finally:
        shutil.rmtree(stage, ignore_errors=True)


def remove_partial(folder: Path) -> None:
    """Remove what a killed run was writing in ``folder``."""
    for stage in folder.glob(f"{_PARTIAL}*"):
        shutil.rmtree(stage, ignore_errors=True)


def write_table(table: pd.DataFrame, path: Path) -> None:
    """Write a TSV file in which no text can run as a spreadsheet's formula."""
    texts = table.select_dtypes(exclude=["number", "bool"])
    table.assign(**{name: texts[name].map(_as_text) for name in texts}).to_csv(
        path,
        sep="\t",
        index=False,
        na_rep="n/a",
        float_format="%.8g",
        lineterminator="\n",
    )


def to_json(content: Any) -> str:
    """Format settings as JSON, NumPy's numbers and arrays included."""
    return json.dumps(content, indent=2, default=_plain_value) + "\n"


def _as_text(cell: Any) -> Any:
    if not isinstance(cell, str):
        return cell
    text = " ".join(cell.split())
    return f"'{text}" if text.startswith(_FORMULA_STARTS) else text


def _plain_value(value: Any) -> Any:
    if not hasattr(value, "tolist"):
        raise TypeError(f"Settings must be numbers or text to be saved, got {value!r}.")
    return value.tolist()
