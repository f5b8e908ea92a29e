"""The layout of the BIDS derivative, and telling what in it is finished."""

import hashlib
import json
import os
from dataclasses import asdict
from pathlib import Path
from typing import Any

import pandas as pd

from ..._version import __version__
from .._saving.atomic import staged, to_json, write_table
from .._saving.result_files import OutputNames
from .._settings import Settings
from .dataset import sidecars

SUMMARY = "summary.tsv"

_DESCRIPTION = "dataset_description.json"
_SIDECARS = (
    "channels.tsv",
    "events.tsv",
    "events.json",
    "electrodes.tsv",
    "coordsystem.json",
)


def description_label(settings: Settings) -> str:
    """Name an analysis for the ``desc`` entity, which takes letters and digits only."""
    return settings.measure.title().replace("_", "") + settings.label


def output_names(source: Any, settings: Settings) -> OutputNames:
    """Name the files of one analysis of the recording at a ``BIDSPath``."""
    entities = source.fpath.name.split("_")[:-1]
    stem = "_".join([*entities, f"desc-{description_label(settings)}"])
    endings = (
        "con.nc",
        "nodes.tsv",
        "edges.tsv",
        "states.tsv",
        "report.html",
        "con.json",
    )
    return OutputNames(*(f"{stem}_{ending}" for ending in endings))


def fingerprint(source: Any, settings: Settings) -> str:
    """Digest all that a result depends on: settings, version, data and sidecars."""
    digest = hashlib.sha256(__version__.encode())
    options = dict(sorted(settings.options.items()))
    digest.update(to_json(asdict(settings) | {"options": options}).encode())
    stem = source.fpath.stem
    for path in sorted(source.directory.iterdir()):
        if path.stem == stem:  # Too large to read twice: size and date must do.
            status = path.stat()
            digest.update(f"{path.name} {status.st_size} {status.st_mtime_ns}".encode())
    for ending in _SIDECARS:
        for path in sidecars(source, ending):
            digest.update(path.read_bytes())
    return digest.hexdigest()


def read_finished(sidecar: Path) -> dict[str, Any] | None:
    """Return a result's sidecar, if it is whole and so are the files that it lists."""
    try:
        content = json.loads(sidecar.read_text(encoding="utf-8"))
        sizes = {
            name: (sidecar.parent / name).stat().st_size for name in content["Files"]
        }
    except (OSError, ValueError, KeyError, TypeError):
        return None
    is_whole = sizes == content["Files"] and {"Fingerprint", "Summary"} <= set(content)
    return content if is_whole else None


def changed_settings(sidecar: dict[str, Any], settings: Settings) -> list[str]:
    """Name the settings that differ from those of a saved result, if there is one.

    A result that is older than a setting was made as that setting's default does it.
    """
    if not (saved := sidecar.get("Settings")):
        return []
    now, defaults = json.loads(to_json([asdict(settings), asdict(type(settings)())]))
    return [name for name in now if saved.get(name, defaults[name]) != now[name]]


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
    """Write the derivative's ``dataset_description.json``."""
    description = {
        "Name": "Brain networks from mne-rpplv",
        "BIDSVersion": "1.9.0",
        "DatasetType": "derivative",
        "GeneratedBy": [{"Name": "mne-rpplv", "Version": __version__}],
    }
    with staged(out, [_DESCRIPTION]) as stage:
        (stage / _DESCRIPTION).write_text(to_json(description), encoding="utf-8")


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
    sidecars = filter(None, map(read_finished, out.glob("sub-*/**/*_con.json")))
    rows = [
        row
        for sidecar in sidecars
        for row in sidecar["Summary"]
        if _key(row) not in failed
    ]
    table = pd.DataFrame([*rows, *failures])
    table["error"] = table.get("error")
    table = table.sort_values(
        ["recording", "analysis"], kind="stable", ignore_index=True
    )
    with staged(out, [SUMMARY]) as stage:
        write_table(table, stage / SUMMARY)
    is_current = [_key(row) in current for row in table.to_dict("records")]
    return table[is_current].reset_index(drop=True)


def _key(row: dict[str, Any]) -> tuple[str, str]:
    return row["recording"], row["analysis"]


def _failures(out: Path) -> list[dict[str, Any]]:
    try:
        table = pd.read_csv(out / SUMMARY, sep="\t", dtype=str)
        rows = table[table["status"] == "failed"].iterrows()
    except (OSError, ValueError, KeyError):
        return []
    return [row.dropna().to_dict() for _, row in rows]


def _generators(path: Path) -> list[str]:
    try:
        return [by["Name"] for by in json.loads(path.read_bytes())["GeneratedBy"]]
    except (ValueError, KeyError, TypeError):
        return []
