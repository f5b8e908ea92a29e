"""The layout of the BIDS derivative, and telling what in it is finished."""

import hashlib
import json
import os
from collections.abc import Sequence
from dataclasses import asdict
from pathlib import Path
from typing import Any

import pandas as pd

from ..._version import __version__
from .._saving.atomic import staged, to_json, write_table
from .._saving.result_files import OutputNames, read_whole
from .._settings import Settings
from .._wording import with_flags
from .dataset import Source, find_label
from .sidecars import all_sidecars

SUMMARY = "summary.tsv"
GROUP = "group"  # The folder of a cohort's means

_DESCRIPTION = "dataset_description.json"
_IGNORE = ".bidsignore"
_ENDINGS = ("con.nc", "nodes.tsv", "edges.tsv", "states.tsv", "report.html", "con.json")


def description_label(settings: Settings) -> str:
    """Name an analysis for the ``desc`` entity, which takes letters and digits only."""
    return settings.measure.title().replace("_", "") + settings.label


def output_names(entities: Sequence[str], analysis: str) -> OutputNames:
    """Name the files of one analysis. A ``desc`` of the input goes in front of it."""
    description = f"desc-{find_label(entities, 'desc') or ''}{analysis}"
    others = [entity for entity in entities if not entity.startswith("desc-")]
    return OutputNames(*("_".join([*others, description, end]) for end in _ENDINGS))


def fingerprint(source: Source, settings: Settings) -> str:
    """Digest all that a result depends on: settings, version, data and sidecars."""
    digest = hashlib.sha256(__version__.encode())
    options = dict(sorted(settings.options.items()))
    digest.update(to_json(asdict(settings) | {"options": options}).encode())
    # Some formats are folders. A dead link is left for the reader to explain.
    for path in sorted(p for file in source.files for p in (file, *file.rglob("*"))):
        if path.is_file():  # Too large to read twice: size and date must do.
            status = path.stat()
            digest.update(f"{path.name} {status.st_size} {status.st_mtime_ns}".encode())
    for path in all_sidecars(source):
        digest.update(path.relative_to(source.root).as_posix().encode())
        if path.is_file():
            with path.open("rb") as file:
                digest.update(hashlib.file_digest(file, "sha256").digest())
    return digest.hexdigest()


def read_finished(sidecar: Path) -> dict[str, Any] | None:
    """Return the sidecar of a recording's result, if all its files are whole."""
    content = read_whole(sidecar)
    return content if content and {"Fingerprint", "Summary"} <= set(content) else None


def check_is_ours(out: Path) -> None:
    """Refuse to write into the raw dataset, or into another program's derivative."""
    if not (out / _DESCRIPTION).exists():
        return
    if "mne-rpplv" not in _generators(out / _DESCRIPTION):
        raise FileExistsError(
            f"{out} holds another BIDS dataset. Choose a folder of its own for the "
            "results, such as derivatives/mne-rpplv."
        )


def write_description(out: Path) -> None:
    """Write the derivative's ``dataset_description.json`` and ``.bidsignore``."""
    description = {
        "Name": "Brain networks from mne-rpplv",
        "BIDSVersion": "1.9.0",
        "DatasetType": "derivative",
        "GeneratedBy": [{"Name": "mne-rpplv", "Version": __version__}],
    }
    with staged(out, [_DESCRIPTION]) as stage:
        (stage / _DESCRIPTION).write_text(to_json(description), encoding="utf-8")
    # BIDS has no suffixes for networks. Lines that the user added are kept.
    lines = (
        (out / _IGNORE).read_bytes().splitlines() if (out / _IGNORE).exists() else []
    )
    patterns = OutputNames(*(f"*_{ending}" for ending in _ENDINGS))
    ours = [f"/{SUMMARY}", f"/{GROUP}", patterns.parts, *patterns.all]
    lines += [line for line in map(str.encode, ours) if line not in lines]
    with staged(out, [_IGNORE]) as stage:
        (stage / _IGNORE).write_bytes(b"\n".join([*lines, b""]))


def write_summary(
    root: Path, out: Path, failures: list[dict[str, Any]], asked: list[dict[str, Any]]
) -> pd.DataFrame:
    """Table the results and failures of all runs; return those ``asked`` for now."""
    current = set(map(_key, asked))
    failures = failures + [
        row
        for row in _failures(out)
        if _key(row) not in current and os.path.lexists(root / row["recording"])
    ]
    failed = set(map(_key, failures))
    # The newest wins, where an earlier version saved a result under another name.
    paths = sorted(out.glob("sub-*/**/*_con.json"), key=lambda p: p.lstat().st_mtime_ns)
    results = {
        _key(sidecar["Summary"][0]): sidecar["Summary"]
        for sidecar in filter(None, map(read_finished, paths))
    }
    rows = [row for key, bands in results.items() if key not in failed for row in bands]
    table = pd.DataFrame([*rows, *failures])
    table["error"] = table.get("error")
    table = table.sort_values(
        ["recording", "analysis"], kind="stable", ignore_index=True
    )
    errors = table["error"].map(with_flags, na_action="ignore")
    with staged(out, [SUMMARY]) as stage:
        write_table(table.assign(error=errors), stage / SUMMARY)
    is_current = [_key(row) in current for row in table.to_dict("records")]
    return table[is_current].reset_index(drop=True)


def _key(row: dict[str, Any]) -> tuple[str, str]:
    return row["recording"], row["analysis"]


def _failures(out: Path) -> list[dict[str, Any]]:
    try:
        table = pd.read_csv(
            out / SUMMARY, sep="\t", dtype=str, keep_default_na=False, na_values="n/a"
        )
        rows = table[table["status"] == "failed"].iterrows()
    except (OSError, ValueError, KeyError):
        return []
    return [row.dropna().to_dict() for _, row in rows]


def _generators(path: Path) -> list[str]:
    try:
        return [by["Name"] for by in json.loads(path.read_bytes())["GeneratedBy"]]
    except (ValueError, KeyError, TypeError):
        return []
