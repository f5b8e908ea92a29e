"""The mean network of a cohort, between the regions that its electrode tables name."""

import re
import unicodedata
from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import asdict, replace
from typing import Any

import mne
import numpy as np
import pandas as pd
from mne_connectivity import read_connectivity

from ... import clinical, stats
from ..._adapters import make_connectivity, read_network
from ..._adapters.results.write import settings_of
from ..._catalog.records import describe_values
from ..._checks import list_names
from ..._logging import logger, warn
from ..._nodes.contact_names import match_names, parse_pair
from ..._types import AnyConnectivity
from ..._version import __version__
from .._notes import describe_error
from .._saving.atomic import remove_partial, staged, to_json, write_table
from .._saving.network_file import save_network
from .._steps.findings import find
from . import derivatives
from .dataset import Source
from .electrodes import read_regions
from .jobs import Job


def check_regions(sources: Sequence[Source], column: str) -> None:
    """Raise now, not after the work, if no recording has regions in ``column``."""
    if not isinstance(column, str) or not _label(column):
        raise ValueError(f"average_by must name a column, got {column!r}.")
    problems = []
    for source in sources:
        try:
            read_regions(source, column)
        except (ValueError, OSError) as error:
            problems.append(f"{source.path.stem}: {describe_error(error)}")
        else:
            return
    raise ValueError(f"No recording has regions to average by. {problems[0]}")


def write_groups(jobs: Sequence[Job], failed: Sequence[Job], column: str) -> None:
    """Save one mean for each analysis, task and datatype. What fails is a warning."""
    groups = defaultdict(list)
    for job in jobs:
        groups[job.analysis, job.source.label("task"), job.source.datatype].append(job)
    for members in groups.values():
        _write_group(members, failed, column)


def _write_group(jobs: Sequence[Job], failed: Sequence[Job], column: str) -> None:
    first = jobs[0]
    entities = [name for name in first.source.entities if name.startswith("task-")]
    names = derivatives.output_names(entities, f"{first.analysis}By{_label(column)}")
    folder = first.out / derivatives.GROUP / first.source.datatype
    by_subject, used, left_out = defaultdict(list), [], {}
    for job in jobs:
        row = job.row("finished")
        if job in failed:  # An older result may still lie under its name.
            left_out[row["recording"]] = "It failed."
            continue
        try:
            by_subject[row["participant_id"]].append(_pool(job, column))
            used.append(row["recording"])
        except Exception as error:
            left_out[row["recording"]] = job.describe(error)
    for reason in dict.fromkeys(left_out.values()):
        absent = [
            name.rpartition("/")[2] for name in left_out if left_out[name] == reason
        ]
        warn(
            f"The mean of {first.analysis} leaves out {list_names(absent, 5)}. {reason}"
        )
    if not used:
        for name in names:  # An older mean would pass for this run's.
            (folder / name).unlink(missing_ok=True)
        return

    subjects = {name: own for name, own in by_subject.items() if own}
    means = [stats.average_networks(own) for own in subjects.values()]
    mean = stats.average_networks(means)
    _warn_of_respellings(mean.names, column)
    sidecar = {
        "Settings": asdict(first.settings),
        "RegionColumn": column,
        "Subjects": list(subjects),
        "Sources": used,
        "LeftOut": left_out,
        "Versions": {"mne-rpplv": __version__},
    }
    remove_partial(folder)
    with staged(folder, names) as stage:
        save_network(mean, stage / names.network)
        nodes, edges = _tables(mean, means, first)
        for name, tables in {names.nodes: nodes, names.edges: edges}.items():
            if tables:
                write_table(pd.concat(tables), stage / name)
        (stage / names.sidecar).write_text(to_json(sidecar), encoding="utf-8")
    logger.info(f"Saved the mean of {len(means)} subject(s): {folder / names.network}")


def _warn_of_respellings(regions: Sequence[str], column: str) -> None:
    spellings = defaultdict(list)
    for name in regions:
        plain = unicodedata.normalize("NFKC", name).casefold()
        spellings[re.sub(r"[\s_.-]", "", plain)].append(repr(name))
    if alike := [" and ".join(own) for own in spellings.values() if len(own) > 1]:
        warn(
            f"These count as different regions: {'; '.join(alike)}. If they are one, "
            f"spell it the same way in every column {column!r}."
        )


def _label(column: str) -> str:
    return "".join(w[0].upper() + w[1:] for w in re.findall("[A-Za-z0-9]+", column))


def _pool(job: Job, column: str) -> AnyConnectivity:
    """Turn a saved result into one static network of regions for each band."""
    regions = read_regions(job.source, column)
    con = read_connectivity(job.folder / job.names.network)
    con.xarray.close()
    quantity = describe_values(con)
    if quantity.is_time or quantity.is_pvalue:
        raise ValueError(
            f"A mean of the {quantity.name.lower()} over all edges of two regions "
            "would mislead. Choose an output that is a strength."
        )
    has_bands = "freqs" in con.dims
    bands = [read_network(con, band=b) for b in range(len(job.settings.bands) or 1)]
    values = np.array([band.mean() for band in bands])
    static = make_connectivity(
        values if has_bands else values[0],
        bands[0].names,
        method=bands[0].method,
        directed=bands[0].directed,
        freqs=con.freqs if has_bands else None,
        **settings_of(con),
    )
    with mne.use_log_level("warning"):
        return clinical.pool_by_region(static, _node_regions(bands[0].names, regions))


def _node_regions(
    nodes: list[str], regions: Mapping[str, str | None]
) -> dict[str, str | None]:
    """Give each node's region; a bipolar pair has one only if both contacts share it.

    So no two regions are joined by pairs that have a contact in common.
    """
    found: dict[str, str | None] = {}
    for node, row in zip(nodes, match_names(nodes, list(regions)), strict=True):
        rows = [row]
        if row is None and (pair := parse_pair(node)):
            rows = match_names(list(map(str, pair)), list(regions))
        own = {None if row is None else regions[row] for row in rows}
        found[node] = own.pop() if len(own) == 1 else None
    return found


def _tables(
    mean: Any, subjects: Sequence[Any], job: Job
) -> tuple[list[pd.DataFrame], list[pd.DataFrame]]:
    """Make each band's tables of nodes and edges, with the subjects behind each row."""
    static = replace(
        job.settings,
        duration=None,
        overlap=None,
        baseline=None,
        n_states=None,
        split=None,
    )
    nodes, edges = [], []
    for band in range(len(static.bands) or 1):
        counts: Counter[tuple[str, str]] = Counter()
        for con in subjects:
            own = read_network(con, band=band)
            present = np.argwhere(~np.isnan(own.values[0]))
            counts.update((own.names[i], own.names[j]) for i, j in present)
        found = find(mean, band, static, None, [])
        limits = dict(
            zip(("fmin", "fmax"), found.edges_hz or (None, None), strict=True)
        )
        if found.nodes is not None:
            n_subjects = [counts[name, name] for name in found.nodes["name"]]
            nodes.append(found.nodes.assign(n_subjects=n_subjects, **limits))
        if found.edges is not None:
            pairs = zip(found.edges["source"], found.edges["target"], strict=True)
            n_subjects = [counts[pair] for pair in pairs]
            edges.append(found.edges.assign(n_subjects=n_subjects, **limits))
    return nodes, edges
