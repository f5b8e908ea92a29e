"""The files that one result is saved as."""

import json
from collections.abc import Callable, Mapping
from dataclasses import asdict, replace
from importlib.metadata import version
from pathlib import Path
from typing import Any, NamedTuple

import mne
import numpy as np
import pandas as pd

from ..._types import AnyConnectivity
from ..._version import __version__
from .._privacy import REMOVED, redact
from .._report.sections import make_report
from .._settings import Settings
from .._steps.channels import channel_positions
from .._steps.estimation import EXTRAS, Result
from .._steps.findings import Findings, leaders
from .._wording import with_flags
from .atomic import staged, to_json, write_table
from .network_file import save_network

_LIBRARIES = ("mne", "mne-connectivity", "numpy", "scipy", "numba")
# These go last, since programs count on the places of the columns before them.
_LAST_COLUMNS = ("shares_contact", "shared_strength", "increase", "decrease")


class OutputNames(NamedTuple):
    """The file names of one result. The sidecar is last: it marks the set as whole."""

    network: str
    nodes: str
    edges: str
    states: str
    report: str
    sidecar: str

    def extra(self, kind: str) -> str:
        """Name a further network, such as ``network-pvalues.nc``."""
        return f"{self.network.removesuffix('con.nc')}{kind}.nc"

    @property
    def parts(self) -> str:
        """The folder that holds the parts of a split recording."""
        return f"{self.report.removesuffix('report.html')}parts"

    @property
    def responses(self) -> str:
        """The table of a stimulation map's responses."""
        return f"{self.report.removesuffix('report.html')}responses.tsv"

    @property
    def all(self) -> list[str]:
        """Every file that a result may have, with the sidecar last."""
        extras = map(self.extra, (*EXTRAS, "latency"))
        return [*extras, self.responses, f"{self.parts}.tsv", *self]


PLAIN_NAMES = OutputNames(
    "network-con.nc",
    "nodes.tsv",
    "edges.tsv",
    "states.tsv",
    "report.html",
    "settings.json",
)


def write_outputs(
    result: Result,
    folder: Path,
    names: OutputNames,
    extra: dict[str, Any] | None = None,
) -> None:
    """Write all files of a result, or none. ``extra`` goes into the sidecar."""
    versions = list_versions()
    worded = replace(result, warnings=list(map(with_flags, result.warnings)))
    report, notes = make_report(worded, versions)
    networks = {names.network: result.con}
    networks |= {names.extra(kind): con for kind, con in result.extras.items()}
    sidecar = describe_result(result, result.settings, notes, versions)
    if result.settings.inverse is not None:  # A name such as peak01 does not say where.
        sidecar["RegionCentres"] = channel_positions(result.recording.data.info)
    tables = make_tables(result.findings, names)
    write_set(folder, names, networks, tables, report, sidecar | (extra or {}))


def describe_result(
    result: Result, settings: Settings, notes: list[str], versions: dict[str, str]
) -> dict[str, Any]:
    """Give what the sidecar of every result of ``settings`` holds."""
    # The name of an event is the user's own text, and may hold that of the patient.
    private = result.recording.identifiers
    events = {
        "around": settings.around and redact(settings.around, private),
        "epochs": [redact(name, private) for name in settings.epochs],
    }
    return {
        "Settings": asdict(settings) | events,
        "Resolved": result.resolved,
        "LeftOut": result.recording.left_out,
        "Warnings": notes,
        "Versions": versions,
    }


def write_set(
    folder: Path,
    names: OutputNames,
    networks: Mapping[str, AnyConnectivity],
    tables: Mapping[str, pd.DataFrame | None],
    report: mne.Report,
    sidecar: dict[str, Any],
) -> None:
    """Write networks and tables under their file names, with the report and sidecar.

    The sidecar's ``Files`` gains the size of each.
    """
    with staged(folder, names.all) as stage:
        for name, con in networks.items():
            save_network(con, stage / name)
        for name, table in tables.items():
            if table is not None:
                write_table(table, stage / name)
        report.save(stage / names.report, open_browser=False, verbose="warning")
        sizes = {path.name: path.stat().st_size for path in sorted(stage.iterdir())}
        text = to_json(sidecar | {"Files": sizes | sidecar.get("Files", {})})
        (stage / names.sidecar).write_text(text, encoding="utf-8")


def list_versions() -> dict[str, str]:
    """Give the versions of this package and of the libraries that shape a result."""
    return {"mne-rpplv": __version__} | {name: version(name) for name in _LIBRARIES}


def make_tables(
    findings: list[Findings], names: OutputNames
) -> dict[str, pd.DataFrame]:
    """Make the tables of nodes, edges and states, each with the rows of all bands."""
    joined = {}
    kinds: dict[str, Callable[[Findings], pd.DataFrame | None]] = {
        names.nodes: lambda found: found.nodes,
        names.edges: lambda found: found.edges,
        names.states: _state_table,
    }
    for name, kind in kinds.items():
        tables = [
            _with_band(table, found)
            for found in findings
            if (table := kind(found)) is not None
        ]
        if tables:
            joined[name] = pd.concat(tables)
    return joined


def read_whole(sidecar: Path) -> dict[str, Any] | None:
    """Return a result's sidecar, if it is whole and so are the files that it lists."""
    try:
        content = json.loads(sidecar.read_text(encoding="utf-8"))
        sizes = {
            name: (sidecar.parent / name).stat().st_size for name in content["Files"]
        }
    except (OSError, ValueError, KeyError, TypeError):
        return None
    return content if sizes == content["Files"] else None


def changed_settings(sidecar: dict[str, Any], settings: Settings) -> list[str]:
    """Name the settings that differ from those of a saved result, if there is one.

    A result that is older than a setting was made as that setting's default does it.
    """
    if not (saved := sidecar.get("Settings")):
        return []
    now, defaults = json.loads(to_json([asdict(settings), asdict(type(settings)())]))
    for name in ("around", "epochs"):
        if REMOVED in str(saved.get(name)):  # Only the fingerprint can tell.
            del now[name]
    return [name for name in now if saved.get(name, defaults[name]) != now[name]]


def summarise(result: Result) -> list[dict[str, Any]]:
    """Give each band's figures for the table of a cohort."""
    rows = []
    for found in result.findings:
        edges = found.read()
        network = edges.network
        summary = edges.summary(network.within(None, None), warn_unweighted=False)
        values = summary[~np.isnan(summary)]
        rows.append(
            _band_columns(found)
            | {
                "n_nodes": len(network.names),
                "n_left_out": len(result.recording.left_out),
                "n_windows": len(network.values),
                "n_states": len(found.states) or None,
                "mean_absolute_value": float(np.abs(values).mean())
                if len(values)
                else None,
                "strongest_node": _strongest(found.nodes),
                "converged": bool(np.all(result.con.attrs["converged"])),
            }
        )
    return rows


def _strongest(nodes: pd.DataFrame | None) -> str | None:
    if nodes is None or "strength" not in nodes:
        return None
    return ", ".join(leaders(nodes, 1)) or None


def _with_band(table: pd.DataFrame, found: Findings) -> pd.DataFrame:
    last = [*_LAST_COLUMNS, *(["strength"] if "weight" in table else [])]
    table = table.assign(**_band_columns(found))
    return table[sorted(table.columns, key=last.__contains__)]


def _band_columns(found: Findings) -> dict[str, Any]:
    return dict(zip(("fmin", "fmax"), found.edges_hz or (None, None), strict=True))


def _state_table(found: Findings) -> pd.DataFrame | None:
    rows = [
        (state.start, state.stop - state.start, state.number, ", ".join(state.leaders))
        for state in found.states
    ]
    columns = ["onset", "duration", "state", "strongest_nodes"]
    return pd.DataFrame(rows, columns=columns) if rows else None
