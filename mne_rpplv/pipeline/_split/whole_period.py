"""The parts, added up one at a time."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ..._adapters import make_connectivity
from ..._checks import list_names
from ..._logging import warn
from .._saving.result_files import PLAIN_NAMES
from .digest import column_width, read_digest
from .folder import part_folder, read_part
from .plan import Plan

_AGREEMENT = 0.002
_MOST_WARNINGS = 20
# Settings that describe one part's windows, and not the mean of all
_OF_A_PART = ("zero_lag_share", "n_iter", "kkt_residual", "shrinkage", "n_segments")


@dataclass(frozen=True)
class WholePeriod:
    """The mean network, the course of each node's strength, and the list of parts."""

    con: Any
    timeline: NDArray[np.float64]  # (n_bands, n_columns, n_nodes); NaN with no window
    times: NDArray[np.float64]  # The edges of its columns, in the file's own seconds
    parts: pd.DataFrame  # One row for each part and band
    files: dict[str, int]  # The size of each file of the parts


def add_up(
    plan: Plan, parts: Path, errors: Mapping[int, str], known: list[str]
) -> WholePeriod:
    """Sum the digests, and repeat the parts' warnings that are not ``known``."""
    n_columns = -(-plan.layout["windows"].n_planned // column_width(plan))
    column_counts = np.zeros(n_columns)
    sums: Any = None
    rows: list[dict[str, Any]] = []
    files: dict[str, int] = {}
    steps, converged = {}, True
    notes: dict[str, list[str]] = {}
    following = None  # The first window of this part, as the one before found it
    for section in plan.sections:
        start, stop = plan.seconds(section)
        row: dict[str, Any] = {"part": section.number, "onset": start}
        row["duration"] = stop - start
        if not section.windows:
            rows.append(row | {"status": "no clean data"})
            continue
        folder = part_folder(parts, section.number)
        if section.number in errors or (sidecar := read_part(folder)) is None:
            error = errors.get(section.number, "Its files are missing.")
            rows.append(row | {"status": "failed", "error": error})
            following = None
            continue
        digest, attrs = read_digest(folder), sidecar["Strengths"]
        if sums is None:
            sums, counts = np.zeros(digest.sums.shape), np.zeros(digest.sums.shape)
            timeline = np.zeros((len(sums), n_columns, sums.shape[1]))
        sums += digest.sums
        counts += digest.counts
        timeline[:, digest.columns] += digest.column_sums
        column_counts[digest.columns] += digest.column_counts
        if following is not None:
            step = np.nan_to_num(np.abs(digest.seams[:, 0] - following)).max()
            steps[section.number] = float(step)
        following = digest.seams[:, 1]
        converged = converged and attrs["converged"]
        relative = folder.relative_to(parts.parent).as_posix()
        files |= {f"{relative}/{name}": size for name, size in sidecar["Files"].items()}
        link = {"report": f"{relative}/{PLAIN_NAMES.report}"}
        row |= {"status": "finished"}
        rows += [row | band | link for band in sidecar["Summary"]]
        for note in sidecar["Warnings"]:
            if note not in known:
                notes.setdefault(note, []).append(str(section.number))
    _repeat_warnings(notes)
    _warn_of_steps(steps, attrs)
    with np.errstate(invalid="ignore"):
        mean, timeline = sums / counts, timeline / column_counts[:, None]
    con = _mean_network(plan, mean, attrs | {"converged": converged})
    table = pd.DataFrame(rows).convert_dtypes(convert_floating=False)
    return WholePeriod(con, timeline, _column_edges(plan, n_columns), table, files)


def _mean_network(plan: Plan, mean: NDArray[np.float64], attrs: dict[str, Any]) -> Any:
    bands, period = plan.settings.bands, plan.screened.period
    attrs = {key: val for key, val in attrs.items() if not key.startswith(_OF_A_PART)}
    attrs |= {
        "tmin": period.start,
        "tmax": period.stop,
        "annotation_time": period.anchor,
        "n_windows_dropped": plan.layout["settings"]["n_windows_dropped"],
        "split": plan.settings.split,
    }
    return make_connectivity(
        mean if len(bands) > 1 else mean[0],
        attrs.pop("names"),
        method=plan.settings.measure,
        directed=attrs.pop("is_directed"),
        freqs=np.mean(bands, axis=1) if len(bands) > 1 else None,
        **attrs,
    )


def _column_edges(plan: Plan, n_columns: int) -> NDArray[np.float64]:
    overlap = plan.settings.overlap or 0.0
    step = (plan.settings.duration or 0.0) - overlap
    first = plan.screened.period.start + overlap / 2
    windows = np.arange(n_columns + 1) * column_width(plan)
    return first + step * np.minimum(windows, plan.layout["windows"].n_planned)


def _repeat_warnings(notes: dict[str, list[str]]) -> None:
    for note, numbers in list(notes.items())[:_MOST_WARNINGS]:
        warn(f"In part {list_names(numbers)}: {note}")
    if (n_more := len(notes) - _MOST_WARNINGS) > 0:
        warn(f"The reports of the parts hold {n_more} more warning(s).")


def _warn_of_steps(steps: dict[int, float], attrs: dict[str, Any]) -> None:
    """Neighbours both compute the window at which they meet, and should agree on it."""
    if not (apart := [str(n) for n, step in steps.items() if step > _AGREEMENT]):
        return
    remedy = ""
    if attrs.get("penalty", "laplacian") != "laplacian":
        remedy = ' Use penalty="laplacian", whose smoothing does not reach as far.'
    elif np.any(attrs.get("smoothness")):
        remedy = " Lower smoothness, or raise sparsity."
    warn(
        f"Values step by up to {max(steps.values()):.2g} where part "
        f"{list_names(apart)} meets the one before, and may differ as much from one "
        f"run.{remedy}"
    )
