"""One part: its windows with their margins, and its files."""

import errno
import gc
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import mne
import numpy as np
from numpy.typing import NDArray

from ..._adapters import read_network
from ..._adapters.input.computed_raw import view
from ..._adapters.input.containers import to_signals
from ..._adapters.parts import restore, take_windows
from ..._adapters.results.windows import take_times
from ..._adapters.results.write import settings_of
from .._notes import collected_warnings, describe_error
from .._privacy import redact
from .._saving.atomic import remove_partial
from .._saving.result_files import PLAIN_NAMES, summarise, write_outputs
from .._steps.estimation import Networks, conclude, label, run_measure, with_test
from .._steps.period import Period
from .._steps.preprocessing import Recording, transformed
from .digest import make_digest, save_digest
from .plan import Plan, Section

_DISK_IS_FULL = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)


@dataclass(frozen=True)
class Task:
    """One part to compute, and all that goes into its report."""

    plan: Plan
    section: Section
    folder: Path
    fingerprint: str
    onset_zone: Sequence[str]
    title: str | None
    warnings: Sequence[str]  # Of the whole period
    n_threads: int | None  # None takes what the executor offers.


def run_part(task: Task, n_threads: int) -> Exception | None:
    """Compute and save one part. Give an OSError for a full disk, or another cause."""
    try:
        with mne.use_log_level("warning"), collected_warnings(repeat=False):
            _run(task, task.n_threads or n_threads)
    except Exception as error:
        cause = redact(describe_error(error), task.plan.screened.identifiers)
        is_full = isinstance(error, OSError) and error.errno in _DISK_IS_FULL
        return OSError(cause) if is_full else RuntimeError(cause)
    finally:
        gc.collect()  # Figures hold on to the result, in cycles.
    return None


def _run(task: Task, n_jobs: int) -> None:
    plan, section, settings = task.plan, task.section, task.plan.settings
    with collected_warnings(repeat=False) as warnings:
        recording = transformed(plan.screened, settings, n_jobs)
        networks, seams = _estimate(plan, section, recording, n_jobs)
        own = _crop(recording, plan, section)
        label(networks, settings, own.period, recording.period.start)
        title = f"part {section.number} of {len(plan.sections)}"
        title = ", ".join(filter(None, [task.title, title]))
        result = conclude(networks, own, settings, None, task.onset_zone, title)
    result = replace(result, warnings=[*task.warnings, *warnings])
    strengths = _strengths(networks)
    remove_partial(task.folder)
    save_digest(make_digest(strengths, seams, plan, section), task.folder)
    sidecar = {
        "Part": section.number,
        "Fingerprint": task.fingerprint,
        "Summary": summarise(result),
        "Strengths": settings_of(strengths)
        | {"names": list(strengths.names), "is_directed": strengths.attrs["directed"]},
    }
    write_outputs(result, task.folder, PLAIN_NAMES, sidecar)


def _estimate(
    plan: Plan, section: Section, recording: Recording, n_jobs: int
) -> tuple[Networks, NDArray[np.float64]]:
    """Give the part's networks, and the windows at which it meets its neighbours."""
    signals = to_signals(recording.raw, "all", None, None, reject_by_annotation=True)
    entire = restore(signals, plan.layout)
    own, n_dropped = section.windows, section.n_planned - len(section.windows)
    entire = replace(
        entire, settings=entire.settings | {"n_windows_dropped": n_dropped}
    )
    wide = range(
        max(own.start - plan.margin, 0), min(own.stop + plan.margin, entire.shape[2])
    )
    found = run_measure(take_windows(entire, wide, plan.choices), plan.settings, n_jobs)
    inner = slice(own.start - wide.start, own.stop - wide.start)
    ends = [inner.start, min(inner.stop, len(wide) - 1)]
    seams = np.array(
        [
            read_network(_strengths(found), band=band).values[ends]
            for band in range(len(entire.bands))
        ]
    )
    con, strength = (
        None if each is None else take_times(each, inner) for each in found[:2]
    )
    extras = {kind: take_times(each, inner) for kind, each in found.extras.items()}
    data = take_windows(entire, own, plan.choices)
    tested = with_test(Networks(con, strength, extras), data, plan.settings, n_jobs)
    return tested, seams


def _strengths(networks: Networks) -> Any:
    return networks.con if networks.strength is None else networks.strength


def _crop(recording: Recording, plan: Plan, section: Section) -> Recording:
    start, stop = plan.seconds(section)
    part = view(recording.raw, section.first, section.stop)
    anchor = recording.period.anchor
    anchor = anchor if anchor is not None and start <= anchor < stop else None
    period = Period(start, stop - 1 / plan.sfreq, anchor)
    return replace(recording, raw=part, period=period)
