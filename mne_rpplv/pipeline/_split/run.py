"""A recording in parts: plan, compute what is not finished, and sum up."""

import math
from collections.abc import Callable, Sequence
from contextlib import closing
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import mne

from ..._adapters.input.limits import memory_limit
from ..._checks import list_names
from ..._logging import logger
from ..._threads import count_threads
from .._notes import collected_warnings, describe_error
from .._privacy import redact
from .._saving.atomic import remove_partial
from .._saving.result_files import (
    OutputNames,
    changed_settings,
    describe_result,
    list_versions,
    make_tables,
    read_whole,
    summarise,
    write_set,
)
from .._settings import Settings
from .._steps.estimation import Networks, Result, conclude
from .._steps.preprocessing import screen
from .._steps.room import Need, check_disk, check_room
from .._wording import with_flags
from ..executors import run_locally, run_on_dask
from .folder import fingerprint, list_parts, part_folder, read_part, remove_parts
from .overview import make_overview
from .part import Task, run_part
from .plan import Plan, make_plan
from .whole_period import add_up

_RESUME = (
    "Finished parts are kept, and the same command without overwrite=True goes on."
)


@dataclass(frozen=True)
class Destination:
    """Where the overview and the parts go, and what may happen to older results."""

    folder: Path
    names: OutputNames
    overwrite: bool
    renews: bool = False  # Whether parts of changed data are replaced without asking
    # Given each band's figures, it returns more entries for the overview's sidecar.
    describe: Callable[[list[dict[str, Any]]], dict[str, Any]] = lambda figures: {}

    @property
    def parts(self) -> Path:
        """The folder of all parts."""
        return self.folder.absolute() / self.names.parts


def run_in_parts(
    raw: mne.io.BaseRaw,
    settings: Settings,
    to: Destination,
    *,
    n_jobs: int | None,
    scheduler: str | None,
    montage: mne.channels.DigMontage | None = None,
    onset_zone: Sequence[str] = (),
    strict: bool = True,
    title: str | None = None,
    earlier_warnings: Sequence[str] = (),
) -> Any:
    """Save each part and the overview, and give the mean network of the period."""
    saved = {path: each for path in list_parts(to.parts) if (each := read_part(path))}
    if not (to.overwrite or to.renews):
        _check_is_resumed(to, settings, list(saved.values()))
    needs: list[Need] = []

    def check_size(chosen: mne.io.BaseRaw, n_nodes: int) -> None:
        memory = None if scheduler is None else math.inf  # Workers have their own.
        folder = None if saved else to.folder
        needs.append(check_room(settings, folder, chosen, n_nodes, memory=memory))

    with collected_warnings() as warnings:
        logger.info(
            "Screening the whole period, so that all parts have the same nodes."
        )
        screened = screen(raw, settings, montage, strict, check_size)
        digest = fingerprint(screened, settings, list(onset_zone), title)
        is_same = all(each["Fingerprint"] == digest for each in saved.values())
        if not (is_same or to.overwrite or to.renews):
            raise FileExistsError(
                f"{to.parts} holds parts of other data, or of another version. Choose "
                "another folder, or replace them with overwrite=True."
            )
        plan = make_plan(screened, settings, n_jobs)
    notes = [
        with_flags(redact(note, screened.identifiers))
        for note in [*earlier_warnings, *warnings]
    ]
    if to.overwrite or not is_same:
        remove_parts(to.parts)
        saved = {}
    sections = [section for section in plan.sections if section.windows]
    tasks = [
        Task(plan, section, folder, digest, onset_zone, title, notes, None)
        for section in sections
        if (folder := part_folder(to.parts, section.number)) not in saved
    ]
    logger.info(
        f"{len(tasks)} part(s) to compute, {len(sections) - len(tasks)} finished."
    )
    check_disk(to.folder, needs[0].disk * len(tasks) / len(sections), settings)
    if tasks:  # The old overview would link to other parts.
        for name in reversed(to.names.all):
            (to.folder / name).unlink(missing_ok=True)
    errors = _compute(tasks, needs[0], n_jobs, scheduler)
    if len(errors) < len(sections):
        con = _write_overview(plan, to, errors, onset_zone, title, notes)
    if errors:
        raise RuntimeError(
            f"Part {list_names([str(number) for number in sorted(errors)])} failed. "
            f"{_RESUME} The first cause: {errors[min(errors)]}"
        )
    return con


def _check_is_resumed(
    to: Destination, settings: Settings, parts: list[dict[str, Any]]
) -> None:
    """Refuse a folder that holds any result but an earlier run of the same settings."""
    sidecars = [read_whole(to.folder / to.names.sidecar) or {}, *parts]
    changed = {name for each in sidecars for name in changed_settings(each, settings)}
    existing = [name for name in to.names if (to.folder / name).exists()]
    if changed or (existing and not parts):
        what = f"results with other {list_names(sorted(changed))}"
        raise FileExistsError(
            f"{to.folder} already holds {what if changed else list_names(existing)}. "
            "Choose another folder, or replace them with overwrite=True."
        )


def _compute(
    tasks: list[Task], need: Need, n_jobs: int | None, scheduler: str | None
) -> dict[int, str]:
    """Run the tasks, and give the cause of each failure by the part's number."""
    if not tasks:
        return {}
    if scheduler is None:
        n_cores = count_threads(n_jobs)
        # This process stays in memory beside those that work.
        n_fitting = max(memory_limit() / need.memory - 1, 1)
        n_processes = int(min(n_cores, len(tasks), n_fitting))
        tasks = [replace(task, n_threads=n_cores // n_processes) for task in tasks]
        outcomes = run_locally(run_part, tasks, n_processes)
    else:
        outcomes = run_on_dask(run_part, tasks, scheduler)
    errors = {}
    with closing(outcomes):  # type: ignore[type-var]
        for count, (index, error) in enumerate(outcomes, start=1):
            number = tasks[index].section.number
            if type(error) is OSError:
                raise OSError(
                    f"Part {number} could not be saved ({error}). Make room on the "
                    f"disk. {_RESUME}"
                )
            if error is not None:
                is_ours = type(error) is RuntimeError
                errors[number] = str(error) if is_ours else describe_error(error)
            status = "finished" if error is None else "FAILED"
            logger.info(f"[{count}/{len(tasks)}] Part {number}: {status}")
    return errors


def _write_overview(
    plan: Plan,
    to: Destination,
    errors: dict[int, str],
    onset_zone: Sequence[str],
    title: str | None,
    notes: list[str],
) -> Any:
    settings, names = plan.settings, to.names
    static = replace(settings, duration=None, overlap=None, n_states=None, split=None)
    with collected_warnings() as warnings:
        whole = add_up(plan, to.parts, errors, notes)
        networks = Networks(whole.con, None, {})
        result = conclude(networks, plan.screened, static, None, onset_zone, title)
    notes = [*notes, *map(with_flags, warnings)]
    if errors:
        notes.insert(
            0, f"{len(errors)} part(s) failed, and are missing from this page."
        )
    with mne.use_log_level("warning"):
        report = make_overview(plan, whole, result.findings, title, notes)
    sidecar = describe_result(result, settings, notes, list_versions())
    sidecar["Files"] = whole.files
    if not errors:
        sidecar |= to.describe(_figures(result, plan))
    tables = make_tables(result.findings, names) | {f"{names.parts}.tsv": whole.parts}
    remove_partial(to.folder)
    write_set(to.folder, names, {names.network: whole.con}, tables, report, sidecar)
    return whole.con


def _figures(result: Result, plan: Plan) -> list[dict[str, Any]]:
    n_windows = sum(len(section.windows) for section in plan.sections)
    return [band | {"n_windows": n_windows} for band in summarise(result)]
