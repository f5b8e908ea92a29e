"""One analysis of one recording: its files, and the work that makes them."""

from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

import mne

from .._notes import collected_warnings, describe_error
from .._privacy import identifiers, redact
from .._saving.result_files import (
    OutputNames,
    changed_settings,
    summarise,
    write_outputs,
)
from .._settings import Settings
from .._split.folder import list_parts, read_part, remove_parts
from .._split.run import Destination, run_in_parts
from .._steps.estimation import analyse
from . import derivatives
from .dataset import Source
from .electrodes import read_montage
from .head_models import HeadModels
from .recording import apply_sidecars, open_source


@dataclass(frozen=True)
class Job:
    """One analysis of one recording, and the root of the derivative."""

    source: Source
    settings: Settings
    out: Path
    models: HeadModels | None = None  # Given where the settings have an inverse

    def __str__(self) -> str:
        return f"{self.source.path.stem}, {self.settings.measure}"

    @property
    def folder(self) -> Path:
        """Where the result's files lie."""
        return self.out / self.source.relative.parent

    @property
    def analysis(self) -> str:
        """The measure and label, as in the file names."""
        return derivatives.description_label(self.settings)

    @property
    def names(self) -> OutputNames:
        """The names of the result's files."""
        return derivatives.output_names(self.source.entities, self.analysis)

    def saved(self) -> dict[str, Any]:
        """Return the sidecar of the whole result under this job's name, or nothing."""
        return derivatives.read_finished(self.folder / self.names.sidecar) or {}

    def changed_settings(self) -> list[str]:
        """Name the settings that differ from those of the saved result or parts."""
        parts = filter(None, map(read_part, list_parts(self.folder / self.names.parts)))
        return changed_settings(self.saved() or next(parts, {}), self.settings)

    def fingerprint(self) -> str:
        """Digest all that the result depends on."""
        own = derivatives.fingerprint(self.source, self.settings)
        if self.models is None:
            return own
        return own + self.models.digest(self.source, self.settings)

    def is_finished(self) -> bool:
        """Tell whether the saved result is whole and up to date."""
        try:
            current = self.fingerprint()
        except (OSError, ValueError):  # The work itself will say what is unreadable.
            return False
        return self.saved().get("Fingerprint") == current

    def row(self, status: str) -> dict[str, Any]:
        """Give the first columns of the summary."""
        return {
            "participant_id": f"sub-{self.source.label('sub')}",
            "session": self.source.label("ses"),
            "task": self.source.label("task"),
            "run": self.source.label("run"),
            "recording": self.source.relative.as_posix(),
            "analysis": self.analysis,
            "measure": self.settings.measure,
            "status": status,
        }

    def describe(self, error: Exception) -> str:
        """Describe an error without the folders above the dataset and the results."""
        return self.without_folders(describe_error(error))

    def without_folders(self, text: str) -> str:
        """Shorten the paths in a text that will be saved."""
        folders = {str(self.out): "OUT", str(self.source.root): "ROOT"}
        folders |= self.models.stand_ins if self.models else {}
        for folder in sorted(folders, key=len, reverse=True):
            text = text.replace(folder, folders[folder])
        return text


def run_job(
    job: Job,
    n_threads: int,
    *,
    overwrite: bool = False,
    scheduler: str | None = None,
) -> tuple[str | None, list[str]]:
    """Do one job, and return its error, if any, and its warnings.

    The keywords are for a job that is split, which hands out its own parts.
    """
    error = None
    private: list[str] = []
    level = "warning" if job.settings.split is None else None  # Parts show progress.
    with mne.use_log_level(level), collected_warnings(repeat=False) as notes:
        try:
            # Taken first, so that a file which changes meanwhile is computed again.
            digest = job.fingerprint()
            with collected_warnings() as earlier:
                raw = open_source(job.source)
                private = identifiers(raw)
                apply_sidecars(raw, job.source)
                montage, table, model = None, None, None
                if job.models is None:
                    montage, table = read_montage(job.source, raw.ch_names)
                else:
                    model = job.models.read(job.source, job.settings)
            shared: dict[str, Any] = {
                "n_jobs": n_threads,
                "montage": montage,
                "strict": False,
                "title": job.source.path.stem,
                "earlier_warnings": list(map(job.without_folders, earlier)),
            }
            describe = partial(_describe, job, digest, table)
            # The description is first, so that any kill leaves a derivative.
            if job.settings.split is None:
                result = analyse(
                    raw, job.settings, folder=job.folder, model=model, **shared
                )
                derivatives.write_description(job.out)
                write_outputs(
                    result, job.folder, job.names, describe(summarise(result))
                )
                remove_parts(job.folder / job.names.parts)
            else:
                derivatives.write_description(job.out)
                to = Destination(job.folder, job.names, overwrite, True, describe)
                run_in_parts(raw, job.settings, to, scheduler=scheduler, **shared)
        except Exception as cause:
            error = redact(job.describe(cause), private)
    return error, list(map(job.without_folders, notes))


def _describe(
    job: Job, digest: str, electrodes: Path | None, bands: list[dict[str, Any]]
) -> dict[str, Any]:
    """Give what a derivative's sidecar holds beyond that of ``run``."""
    row = job.row("finished")
    report = (job.folder / job.names.report).relative_to(job.out).as_posix()
    return {
        "Source": row["recording"],
        "Electrodes": electrodes and electrodes.relative_to(job.source.root).as_posix(),
        **(job.models.describe(job.source) if job.models else {}),
        "Fingerprint": digest,
        "Summary": [row | figures | {"report": report} for figures in bands],
    }
