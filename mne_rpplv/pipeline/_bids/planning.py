"""Which analyses run on which recordings."""

from collections.abc import Sequence
from pathlib import Path

import mne

from ..._checks import check_choice, list_names
from ..._logging import logger
from .._notes import collected_warnings
from .._privacy import identifiers, redact
from .._settings import Settings
from .._steps.events import find_in_raw
from .._steps.period import choose_period
from .._steps.sources.sensors import unused_sensors
from .dataset import DATATYPES, Source
from .head_models import HeadModels
from .jobs import Job
from .recording import apply_sidecars, open_source

_MEG_PICKS = ("meg", "mag", "grad")


def plan_jobs(
    sources: Sequence[Source],
    analyses: Sequence[Settings],
    out: Path,
    datatypes: Sequence[str] | None,
    models: HeadModels | None,
) -> list[Job]:
    """Pair each recording with each analysis that suits it."""
    present = {source.datatype for source in sources}
    wanted = {}
    for index, each in enumerate(analyses):
        wanted[index] = _datatypes(each, datatypes, present)
        if not wanted[index] & present:
            raise ValueError(
                f"The analysis is for {list_names(sorted(wanted[index])) or 'no'} "
                f"recordings, but there are only {list_names(sorted(present))} ones."
            )
        if datatypes is None and (skipped := present - wanted[index]):
            logger.info(
                f"The settings of {each.measure} do not suit the "
                f"{list_names(sorted(skipped))} recordings, which are passed over."
            )
    jobs = [
        Job(source, each, out, models if each.inverse else None)
        for source in sources
        for index, each in enumerate(analyses)
        if source.datatype in wanted[index]
    ]
    if models is not None:
        _check_one_head(models, [job.source for job in jobs if job.models])
    return jobs


def _datatypes(
    settings: Settings, asked: Sequence[str] | None, present: set[str]
) -> set[str]:
    if asked is not None:
        names = [asked] if isinstance(asked, str) else list(asked)
        for name in names:
            check_choice("datatypes", name, DATATYPES)
        return set(names)
    if settings.inverse is not None:
        return {"eeg", "meg"}
    picks_meg = any(pick.casefold().startswith(_MEG_PICKS) for pick in settings.picks)
    is_for_electrodes = settings.reference or (settings.picks and not picks_meg)
    if is_for_electrodes and present != {"meg"}:
        return {"ieeg", "eeg"}
    return set(DATATYPES)


def _check_one_head(models: HeadModels, sources: Sequence[Source]) -> None:
    subjects = sorted({f"sub-{source.label('sub')}" for source in sources})
    if len(subjects) > 1 and (models.forward.is_file() or models.noise_cov.is_file()):
        raise ValueError(
            f"One forward model or covariance cannot serve {list_names(subjects, 5)}. "
            "Choose one with `subjects`, or give an mne-bids-pipeline derivative."
        )


def find_obstacles(jobs: Sequence[Job]) -> list[tuple[Job, str]]:
    """Say why each job fails, if for want of a head model or annotation none can run.

    Such jobs are listed first. The list is empty if any job may succeed, and also if
    no recording can be read, since the summary is the place for that.
    """
    analyses = (job.settings for job in jobs)
    if not all(each.inverse or each.epochs or each.around for each in analyses):
        return []
    unfit: list[tuple[Job, str]] = []
    unreadable: list[tuple[Job, str]] = []
    with mne.use_log_level("warning"), collected_warnings(repeat=False):
        for job in jobs:
            causes, private = unreadable, []
            try:
                raw = open_source(job.source)
                private = identifiers(raw)
                apply_sidecars(raw, job.source)
                causes = unfit
                _check_fit(job, raw)
            except Exception as error:
                causes.append((job, redact(job.describe(error), private)))
            else:
                return []
    return unfit + unreadable if unfit else []


def _check_fit(job: Job, raw: mne.io.BaseRaw) -> None:
    if job.models and (model := job.models.read(job.source, job.settings)):
        unused_sensors(raw, job.settings, model)
    if job.settings.epochs:
        find_in_raw(raw, job.settings.epochs)
    else:
        choose_period(raw, job.settings)
