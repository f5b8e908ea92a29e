"""Which analyses run on which recordings."""

from collections.abc import Sequence
from pathlib import Path

from ..._checks import check_choice, list_names
from ..._logging import logger
from .._settings import Settings
from .dataset import DATATYPES, Source
from .head_models import HeadModels
from .jobs import Job

_MEG_PICKS = ("meg", "mag", "grad")


def plan_jobs(
    sources: Sequence[Source],
    analyses: Sequence[Settings],
    out: Path,
    datatypes: Sequence[str] | None,
    models: HeadModels | None,
) -> list[Job]:
    """Pair each recording with each analysis that suits it. Raise if none can run."""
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
        _check_models(models, [job.source for job in jobs if job.models])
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


def _check_models(models: HeadModels, sources: Sequence[Source]) -> None:
    """Raise now if a file is to serve several heads, or if no recording has a model."""
    subjects = sorted({f"sub-{source.label('sub')}" for source in sources})
    if len(subjects) > 1 and (models.forward.is_file() or models.noise_cov.is_file()):
        raise ValueError(
            f"One forward model or covariance cannot serve {list_names(subjects, 5)}. "
            "Choose one with `subjects`, or give an mne-bids-pipeline derivative."
        )
    problems = []
    for source in sources:
        try:
            models.files(source)
        except (OSError, ValueError) as error:
            problems.append(error)
        else:
            return
    raise problems[0]
