"""Every iEEG, EEG and MEG recording of a BIDS dataset."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import Any, Literal

import mne
import pandas as pd

from ..._checks import list_names
from ..._logging import logger, warn
from ..._threads import count_threads
from ..._types import FilePath, Verbose
from .._notes import NOTHING_CAN_RUN, collected_warnings
from .._saving.atomic import check_folder, remove_partial, to_json
from .._settings import Settings
from .._steps.period import check_start
from ..executors import run_locally, run_on_dask
from . import derivatives
from .dataset import find_recordings
from .group import check_regions, write_groups
from .head_models import locate_head_models
from .jobs import Job, run_job
from .planning import find_obstacles, plan_jobs


@mne.utils.verbose
def run_bids(
    root: FilePath,
    out: FilePath,
    settings: Settings | Sequence[Settings] | None = None,
    *,
    subjects: Sequence[str] | None = None,
    sessions: Sequence[str] | None = None,
    tasks: Sequence[str] | None = None,
    datatypes: Sequence[Literal["ieeg", "eeg", "meg"]] | None = None,
    forward: FilePath | None = None,
    noise_cov: FilePath | None = None,
    subjects_dir: FilePath | None = None,
    average_by: str | None = None,
    overwrite: bool = False,
    n_jobs: int | None = None,
    scheduler: str | None = None,
    verbose: Verbose = None,
) -> pd.DataFrame:
    """Estimate the networks of a BIDS dataset, and save them as a derivative.

    This is ``mne-rpplv bids``. What is finished with the same settings is skipped,
    unless the version or the input files have changed. A recording that fails gives a
    warning and does not stop the others. If none has the head model or the annotation
    that is asked for, there is one warning, and nothing is written.

    Parameters
    ----------
    root : path-like
        The root of the dataset. Its iEEG, EEG and MEG recordings are analysed.
    out : path-like
        The root of the derivative, such as ``root / "derivatives/mne-rpplv"``.
    settings : instance of Settings | list of Settings | None
        The analyses to run on each recording. None takes the defaults.
    subjects, sessions, tasks : list of str | None
        Labels that limit which recordings are analysed. None takes all.
    datatypes : list of str | None
        Among ``"ieeg"``, ``"eeg"`` and ``"meg"``. None takes all that an analysis
        suits: no iEEG for sources, and no MEG for a reference or picks of electrodes.
    forward : path-like | None
        For ``settings.inverse``, the root of an mne-bids-pipeline derivative, in which
        each recording's forward model is found. For one subject it may be a file.
    noise_cov : path-like | None
        The same for the noise covariances. None takes the derivative of ``forward``.
    subjects_dir : path-like | None
        FreeSurfer's folder of subjects, for ``settings.parcellation``.
    average_by : str | None
        A column of ``electrodes.tsv`` that names each contact's region. If given, the
        cohort's mean network of regions is saved in ``out / "group"``, for each
        analysis and task: first the mean of each subject, then that of the subjects.
    overwrite : bool
        Whether to compute finished results again. Without it, results that were made
        with other settings are an error: give the new ones a ``label`` to keep both.
    n_jobs : int | None
        How many recordings run at a time, each in its own process; ``-1`` runs one
        on each core. None runs them one after another, on all cores. Recordings that
        are split take turns, and their parts run side by side.
    scheduler : str | None
        The address of a Dask scheduler, whose workers then do the work. They must have
        this package, and see ``root`` and ``out`` under the same paths.
    verbose : bool | str | int | None
        How much to log, as in :func:`mne.verbose`.

    Returns
    -------
    summary : pandas.DataFrame
        One row for each recording, analysis and band that was asked for. ``status`` is
        ``"finished"`` or ``"failed"``, and ``error`` says why. ``summary.tsv`` holds
        these rows and those of other runs into ``out``.

    See Also
    --------
    run_recording : Analyse one recording.
    Settings : The preprocessing and the measure.

    Examples
    --------
    >>> import mne_rpplv as rp
    >>> from mne_bids import BIDSPath, write_raw_bids
    >>> raw = rp.simulation.simulate_lagged_chain(duration=10, rng=0)
    >>> raw = raw.rescale(1e-5).set_channel_types(dict.fromkeys(raw.ch_names, "eeg"))
    >>> path = BIDSPath(subject="01", task="rest", datatype="eeg", root="study")
    >>> path = write_raw_bids(
    ...     raw, path, format="BrainVision", allow_preload=True, verbose="error"
    ... )
    >>> settings = rp.pipeline.Settings(measure="cross_correlation", duration=None)
    >>> summary = rp.pipeline.run_bids("study", "networks", settings, verbose=False)
    >>> summary["status"].tolist()
    ['finished']
    """
    root, out = Path(root).resolve(), Path(out).resolve()
    analyses = _check_analyses(settings)
    count_threads(n_jobs)
    if scheduler is not None and n_jobs is not None:
        raise ValueError("Give n_jobs or `scheduler`: a cluster has its own workers.")
    check_folder(out)
    sources = find_recordings(root, subject=subjects, session=sessions, task=tasks)
    if out == root:
        raise ValueError("`out` is the dataset itself. Use its derivatives/mne-rpplv.")
    derivatives.check_is_ours(out)
    models = locate_head_models(analyses, forward, noise_cov, subjects_dir)
    jobs = plan_jobs(sources, analyses, out, datatypes, models)
    sources = list(dict.fromkeys(job.source for job in jobs))
    if average_by is not None:
        if models is not None:
            raise ValueError(
                "Averaging by a column of electrodes.tsv is for contacts, not sources. "
                "Use an atlas, and join the results with stats.average_networks."
            )
        check_regions(sources, average_by)

    if not overwrite and (clashes := [job for job in jobs if job.changed_settings()]):
        raise FileExistsError(
            f"{out} holds {len(clashes)} result(s) with other settings, such as "
            f"{clashes[0]} (other {list_names(clashes[0].changed_settings())}). Keep "
            "both with `label`, or replace them with overwrite=True."
        )
    pending = [job for job in jobs if overwrite or not job.is_finished()]
    if len(pending) == len(jobs) and (failed := find_obstacles(jobs)):
        job, cause = failed[0]
        name = job.source.path.stem
        warn(f"{NOTHING_CAN_RUN}, so nothing is written. {name}: {cause}")
        return pd.DataFrame(_as_rows(failed))
    logger.info(
        f"{len(sources)} recording(s): {len(pending)} result(s) to compute, "
        f"{len(jobs) - len(pending)} skipped as finished."
    )
    for folder in {out, *(job.folder for job in jobs)}:
        remove_partial(folder)
    outcomes = _collect(pending, _run_jobs(pending, overwrite, n_jobs, scheduler))
    failed = [(job, error) for job, error, _ in outcomes if error is not None]
    derivatives.write_description(out)
    asked = [job.row("asked") for job in jobs]
    summary = derivatives.write_summary(root, out, _as_rows(failed), asked)
    logger.info(f"Saved {out / derivatives.SUMMARY}")
    with collected_warnings(repeat=False) as group_notes:
        if average_by is not None:
            write_groups(
                [job for job in jobs if job.source.datatype != "meg"],
                [job for job, _ in failed],
                average_by,
            )
    # Last, in case warnings are set to be errors.
    notes = ((job, note) for job, _, own in outcomes for note in own)
    for note, sharing in _by_text(notes).items():
        warn(f"{_name_jobs(sharing, analyses)}: {note}")
    for cause, sharing in _by_text(failed).items():
        warn(f"{list_names(sharing, 5)} failed: {cause}")
    for note in group_notes:
        warn(note)
    return summary


def _collect(
    jobs: Sequence[Job], outcomes: Iterable[tuple[int, Any]]
) -> list[tuple[Job, str | None, list[str]]]:
    """Show the progress, and give each job with its error and warnings, in order."""
    collected: dict[int, tuple[Job, str | None, list[str]]] = {}
    for count, (index, outcome) in enumerate(outcomes, start=1):
        job = jobs[index]
        is_lost = isinstance(outcome, Exception)  # With its worker
        error, notes = (job.describe(outcome), []) if is_lost else outcome
        status = "finished" if error is None else "FAILED"
        logger.info(f"[{count}/{len(jobs)}] {job}: {status}")
        collected[index] = job, error, notes
    return [collected[index] for index in sorted(collected)]


def _as_rows(failed: Iterable[tuple[Job, str]]) -> list[dict[str, Any]]:
    return [job.row("failed") | {"error": error} for job, error in failed]


def _by_text(messages: Iterable[tuple[Job, str]]) -> dict[str, list[Job]]:
    sharing = defaultdict(list)
    for job, text in messages:
        sharing[text].append(job)
    return sharing


def _run_jobs(
    jobs: Sequence[Job], overwrite: bool, n_jobs: int | None, scheduler: str | None
) -> Iterator[tuple[int, Any]]:
    """Spread whole recordings over the workers, then the parts of each split one."""
    places = [index for index, job in enumerate(jobs) if job.settings.split is None]
    whole = [jobs[index] for index in places]
    if scheduler is None or not whole:
        outcomes = run_locally(run_job, whole, n_jobs)
    else:
        outcomes = run_on_dask(run_job, whole, scheduler)
    yield from ((places[index], outcome) for index, outcome in outcomes)
    n_cores = count_threads(-1 if n_jobs is None else n_jobs)
    for index, job in enumerate(jobs):
        if job.settings.split is not None:
            yield index, run_job(job, n_cores, overwrite=overwrite, scheduler=scheduler)


def _name_jobs(jobs: Sequence[Job], analyses: Sequence[Settings]) -> str:
    """Name the recordings that share a warning, and its measures unless all have it."""
    recordings = list_names(list(dict.fromkeys(j.source.path.stem for j in jobs)), 5)
    measures = list(dict.fromkeys(job.settings.measure for job in jobs))
    if len(measures) == len({each.measure for each in analyses}):
        return recordings
    return f"{recordings} ({list_names(measures)})"


def _check_analyses(settings: Settings | Sequence[Settings] | None) -> list[Settings]:
    given = Settings() if settings is None else settings
    analyses = list(given) if isinstance(given, Sequence) else [given]
    if not analyses or not all(isinstance(each, Settings) for each in analyses):
        raise TypeError(
            f"settings must be one Settings or a list of them, got {given!r}."
        )
    # Some file systems take two names that differ in letter case for one.
    labels = Counter(derivatives.description_label(each).lower() for each in analyses)
    if max(labels.values()) > 1:
        raise ValueError(
            "Two analyses have the same measure and label, so one would replace the "
            "other. Give them different labels."
        )
    for each in analyses:
        check_start(each)
    to_json([each.options for each in analyses])
    return analyses
