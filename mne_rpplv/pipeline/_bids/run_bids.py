"""Every iEEG and EEG recording of a BIDS dataset."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import mne
import pandas as pd

from ..._checks import list_names
from ..._logging import logger, warn
from ..._threads import count_threads
from ..._types import FilePath, Verbose
from .._notes import collected_warnings, describe_error
from .._privacy import identifiers, redact
from .._saving.atomic import check_folder, remove_partial, to_json
from .._saving.result_files import summarise, write_outputs
from .._settings import Settings
from .._steps.estimation import analyse
from ..executors import run_locally, run_on_dask
from . import derivatives
from .dataset import find_recordings, read_montage, read_recording


@mne.utils.verbose
def run_bids(
    root: FilePath,
    out: FilePath,
    settings: Settings | Sequence[Settings] | None = None,
    *,
    subjects: Sequence[str] | None = None,
    sessions: Sequence[str] | None = None,
    tasks: Sequence[str] | None = None,
    overwrite: bool = False,
    n_jobs: int | None = None,
    scheduler: str | None = None,
    verbose: Verbose = None,
) -> pd.DataFrame:
    """Estimate the networks of a BIDS dataset, and save them as a derivative.

    This is ``mne-rpplv bids``, and needs mne-bids. What is finished with the same
    settings is skipped, unless the version or the input files have changed. A recording
    that fails gives a warning and does not stop the others.

    Parameters
    ----------
    root : path-like
        The root of the dataset. Its iEEG and EEG recordings are analysed.
    out : path-like
        The root of the derivative, such as ``root / "derivatives/mne-rpplv"``.
    settings : instance of Settings | list of Settings | None
        The analyses to run on each recording. None takes the defaults.
    subjects, sessions, tasks : list of str | None
        Labels that limit which recordings are analysed. None takes all.
    overwrite : bool
        Whether to compute finished results again. Without it, results that were made
        with other settings are an error: give the new ones a ``label`` to keep both.
    n_jobs : int | None
        How many recordings run at a time, each in its own process; ``-1`` runs one
        on each core. None runs them one after another, on all cores.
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
        raise ValueError("Give n_jobs or scheduler: a cluster has its own workers.")
    check_folder(out)
    sources = find_recordings(root, subject=subjects, session=sessions, task=tasks)
    if out == root:
        raise ValueError("out is the dataset itself. Use its derivatives/mne-rpplv.")
    derivatives.check_is_ours(out)

    jobs = [_Job(source, each, out) for source in sources for each in analyses]
    if not overwrite and (clashes := [job for job in jobs if job.changed_settings()]):
        raise FileExistsError(
            f"{out} holds {len(clashes)} result(s) with other settings, such as "
            f"{clashes[0]} (other {list_names(clashes[0].changed_settings())}). Keep "
            "both with label, or replace them with overwrite=True."
        )
    pending = [job for job in jobs if overwrite or not job.is_finished()]
    logger.info(
        f"{len(sources)} recording(s): {len(pending)} result(s) to compute, "
        f"{len(jobs) - len(pending)} skipped as finished."
    )
    for folder in {out, *(job.folder for job in jobs)}:
        remove_partial(folder)
    if scheduler is None or not pending:
        outcomes = run_locally(_work, pending, n_jobs)
    else:
        outcomes = run_on_dask(_work, pending, scheduler)
    failures, warnings = [], []
    for count, (index, outcome) in enumerate(outcomes, start=1):
        job = pending[index]
        if isinstance(outcome, Exception):  # The task was lost with its worker.
            outcome = job.describe(outcome), []
        error, notes = outcome
        status = "finished" if error is None else "FAILED"
        logger.info(f"[{count}/{len(pending)}] {job}: {status}")
        warnings += [f"{job}: {note}" for note in notes]
        if error is not None:
            failures.append(job.row("failed") | {"error": error})
            warnings.append(f"{job} failed: {error}")
    derivatives.write_description(out)
    asked = [job.row("asked") for job in jobs]
    summary = derivatives.write_summary(root, out, failures, asked)
    logger.info(f"Saved {out / derivatives.SUMMARY}")
    for message in warnings:  # Last, in case warnings are set to be errors.
        warn(message)
    return summary


@dataclass(frozen=True)
class _Job:
    """One analysis of one recording."""

    source: Any  # mne_bids.BIDSPath
    settings: Settings
    out: Path

    def __str__(self) -> str:
        return f"{self.source.fpath.stem}, {self.settings.measure}"

    @property
    def folder(self) -> Path:
        return self.out / self.source.directory.relative_to(self.source.root)

    def saved(self) -> dict[str, Any]:
        """Return the sidecar of the whole result under this job's name, or nothing."""
        names = derivatives.output_names(self.source, self.settings)
        return derivatives.read_finished(self.folder / names.sidecar) or {}

    def changed_settings(self) -> list[str]:
        return derivatives.changed_settings(self.saved(), self.settings)

    def is_finished(self) -> bool:
        try:
            current = derivatives.fingerprint(self.source, self.settings)
        except OSError:  # The work itself will report the unreadable file.
            return False
        return self.saved().get("Fingerprint") == current

    def row(self, status: str) -> dict[str, Any]:
        return {
            "participant_id": f"sub-{self.source.subject}",
            **{key: getattr(self.source, key) for key in ("session", "task", "run")},
            "recording": self.source.fpath.relative_to(self.source.root).as_posix(),
            "analysis": derivatives.description_label(self.settings),
            "measure": self.settings.measure,
            "status": status,
        }

    def describe(self, error: Exception) -> str:
        """Describe an error without the folders above the dataset and the results."""
        text = describe_error(error).replace(str(self.out), "OUT")
        return text.replace(str(self.source.root), "ROOT")


def _work(job: _Job, n_threads: int) -> tuple[str | None, list[str]]:
    """Do one job, and return its error, if any, and its warnings."""
    error = None
    private: list[str] = []
    with mne.use_log_level("warning"), collected_warnings(repeat=False) as notes:
        try:
            # Taken first, so that a file which changes meanwhile is computed again.
            digest = derivatives.fingerprint(job.source, job.settings)
            raw = read_recording(job.source)
            private = identifiers(raw)
            _compute(job, raw, digest, n_threads)
        except Exception as cause:
            error = redact(job.describe(cause), private)
    return error, notes


def _compute(job: _Job, raw: mne.io.BaseRaw, digest: str, n_threads: int) -> None:
    with collected_warnings() as notes:
        montage = read_montage(job.source, raw)
    result = analyse(
        raw,
        job.settings,
        n_jobs=n_threads,
        montage=montage,
        strict=False,
        title=job.source.fpath.stem,
        earlier_warnings=notes,
    )
    names = derivatives.output_names(job.source, job.settings)
    row = job.row("finished")
    report = (job.folder / names.report).relative_to(job.out).as_posix()
    rows = [row | figures | {"report": report} for figures in summarise(result)]
    # First the description, so that a run killed at any moment leaves a derivative.
    derivatives.write_description(job.out)
    extra = {"Source": row["recording"], "Fingerprint": digest, "Summary": rows}
    write_outputs(result, job.folder, names, extra)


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
    to_json([each.options for each in analyses])
    return analyses
