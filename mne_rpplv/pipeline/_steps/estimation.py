"""From a recording in memory to its network and all that is read off it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, NamedTuple

import mne
import numpy as np

from ... import stats
from ..._catalog.options import own_options
from ..._catalog.records import get_measure
from .._notes import collected_warnings
from .._settings import Settings
from .anatomy import Anatomy, check_anatomy
from .epochs import fit_windows, make_epochs
from .findings import Findings, find, strength_output
from .period import Period
from .preprocessing import Recording, preprocess
from .room import check_room
from .significance import compare, has_own_test, surrogate_pvalues
from .sources.head_model import HeadModel
from .sources.sensors import unused_sensors
from .sources.signals import to_sources

# What mne-connectivity keeps in attrs for itself, or what only epochs make use of.
_BOOKKEEPING = ("node_names", "indices", "events", "method", "average", "n_epochs_used")
EXTRAS = ("untested", "pvalues", "first", "second")
_ALPHA = 0.05
_ACTIVE_REGIONS = 40  # The most that are found unasked


@dataclass(frozen=True)
class Result:
    """Everything that the saved files and the report are made from."""

    title: str | None
    settings: Settings
    recording: Recording
    con: Any
    baseline: tuple[float, float] | None  # In the file's own seconds
    onset_zone: list[str]  # Nodes
    findings: list[Findings]
    warnings: list[str]
    extras: dict[str, Any]  # Further networks to save, by the names in ``EXTRAS``
    brain_options: Mapping[str, Any] = field(default_factory=dict)  # For the report

    @property
    def comparison(self) -> stats.Comparison | None:
        """The comparison of two conditions, of which ``con`` is what passed."""
        if "first" not in self.extras:
            return None
        return stats.Comparison(*(self.extras[kind] for kind in EXTRAS))

    @property
    def resolved(self) -> dict[str, Any]:
        """The settings that the network was computed with, automatic ones resolved."""
        return {
            name: value
            for name, value in self.con.attrs.items()
            if name not in _BOOKKEEPING
            and value is not None
            and np.size(value) <= len(self.findings)
        }


class Networks(NamedTuple):
    """The network, the strengths that rank lags or p-values, and any extras."""

    con: Any
    strength: Any
    extras: dict[str, Any]


def analyse(
    inst: mne.io.BaseRaw | mne.BaseEpochs,
    settings: Settings,
    *,
    n_jobs: int | None,
    montage: mne.channels.DigMontage | None = None,
    onset_zone: Sequence[str] = (),
    strict: bool = True,
    title: str | None = None,
    earlier_warnings: Sequence[str] = (),
    folder: Path | None = None,
    model: HeadModel | None = None,
    anatomy: Anatomy | None = None,
) -> Result:
    """Preprocess a copy of ``inst``, estimate its network and derive the findings.

    Work that would not fit in memory, or on the disk of ``folder``, is refused first.
    """

    def check_size(settings: Settings, raw: mne.io.BaseRaw, n_nodes: int) -> None:
        if model is not None:
            n_nodes = settings.n_regions or _ACTIVE_REGIONS
            n_nodes = len(model.atlas) if isinstance(model.atlas, list) else n_nodes
        check_room(settings, folder, raw, n_nodes)

    def prepare(raw: mne.io.BaseRaw, settings: Settings) -> Recording:
        return preprocess(
            raw,
            settings,
            montage=montage,
            strict=strict,
            n_jobs=n_jobs,
            check_size=lambda *chosen: check_size(settings, *chosen),
            unused=unused_sensors(raw, settings, model) if model else None,
        )

    with collected_warnings() as warnings:
        if isinstance(inst, mne.BaseEpochs) or settings.epochs:
            recording, shift = make_epochs(inst, settings, prepare), 0.0
            fitted = fit_windows(settings, recording.period)
        else:
            recording, fitted = prepare(inst, settings), settings
            shift = recording.period.start
        baseline = _baseline(recording, fitted)
        if model is not None:
            recording = to_sources(recording, inst.info, settings, model, n_jobs)
        brain = _brain_options(anatomy, model)
        check_anatomy(brain, recording.montage, recording.data.ch_names)
        if anatomy is not None:
            private = [*recording.identifiers, *anatomy.identifiers]
            recording = replace(recording, identifiers=private)
        if len(recording.conditions) == 2:
            networks = _compared(recording.data, fitted, n_jobs)
        else:
            networks = run_measure(recording.data, fitted, n_jobs)
            networks = with_test(networks, recording.data, fitted, n_jobs)
        label(networks, settings, recording.period, shift)
        result = conclude(networks, recording, settings, baseline, onset_zone, title)
    notes = [*earlier_warnings, *warnings]
    return replace(result, warnings=notes, brain_options=brain)


def _brain_options(anatomy: Anatomy | None, model: HeadModel | None) -> dict[str, Any]:
    """Draw sources on their own cortex, unless an image was given."""
    options = {} if anatomy is None else anatomy.brain_options
    if model is None:
        return options
    if "mri" in options:
        return {"trans": model.forward["mri_head_t"]} | options
    return {"src": model.forward["src"]}


def common_options(settings: Settings, n_jobs: int | None) -> dict[str, Any]:
    """Give the options that every measure takes."""
    # One band gives a result with no frequency axis.
    fmin, fmax = (
        np.squeeze(settings.bands).T.tolist() if settings.bands else (None, None)
    )
    return {
        "fmin": fmin,
        "fmax": fmax,
        "duration": settings.duration,
        "overlap": settings.overlap,
        "zero_lag": settings.zero_lag,
        "full_rate": settings.full_rate,
        "picks": "all",
        "n_jobs": n_jobs,
    }


def run_measure(data: Any, settings: Settings, n_jobs: int | None) -> Networks:
    """Estimate the network of a Raw or Epochs, or of an ``Analysis`` of it.

    The same call gives the strengths and the measure's own p-values, if they are
    needed, so that the data is screened and unmixed only once.
    """
    measure = get_measure(settings.measure)
    options = common_options(settings, n_jobs) | dict(settings.options)
    further = {"strength": strength_output(settings)}
    if settings.significant is not None and has_own_test(settings):
        further["pvalues"] = "pvalue"
    if not (further := {kind: name for kind, name in further.items() if name}):
        return Networks(measure(data, **options), None, {})
    own = options.get("output") or own_options(settings.measure)["output"].default
    con, *others = measure(data, **options | {"output": [own, *further.values()]})
    extras = dict(zip(further, others, strict=True))
    return Networks(con, extras.pop("strength", None), extras)


def with_test(
    networks: Networks, data: Any, settings: Settings, n_jobs: int | None
) -> Networks:
    """Keep only the significant edges, if the settings ask for that."""
    if settings.significant is None:
        return networks
    if (pvalues := networks.extras.get("pvalues")) is None:
        options = common_options(settings, n_jobs) | dict(settings.options)
        pvalues = surrogate_pvalues(data, settings, options)
    kept = stats.keep_significant(networks.con, pvalues, alpha=settings.significant)
    extras = {"untested": networks.con, "pvalues": pvalues}
    return Networks(kept, networks.strength, extras)


def _compared(epochs: Any, settings: Settings, n_jobs: int | None) -> Networks:
    """Give the significant differences, with all else of the comparison as extras."""
    found = compare(epochs, settings, common_options(settings, n_jobs))
    parts = found.difference, found.pvalues, found.a, found.b
    kept = stats.keep_significant(*parts[:2], alpha=settings.significant or _ALPHA)
    return Networks(kept, None, dict(zip(EXTRAS, parts, strict=True)))


def label(networks: Networks, settings: Settings, period: Period, shift: float) -> None:
    """Record the preprocessing, and ``shift`` the times onto the file's axis."""
    for each in [networks.con, networks.strength, *networks.extras.values()]:
        if each is None:
            continue
        if "times" in each.dims:
            each.xarray.coords["times"] = np.add(each.times, shift)
        each.attrs.update(
            tmin=period.start,
            tmax=period.stop,
            annotation_time=period.anchor,
            reference=settings.reference or "as recorded",
            notch=settings.notch,
        )
        if settings.inverse is not None:
            each.attrs.update(
                reference=None,
                inverse=settings.inverse,
                parcellation=settings.parcellation,
            )


def conclude(
    networks: Networks,
    recording: Recording,
    settings: Settings,
    baseline: tuple[float, float] | None,
    onset_zone: Sequence[str],
    title: str | None,
) -> Result:
    """Derive the findings. The caller adds the warnings that it has collected."""
    con, strength, extras = networks
    zone = [
        node
        for node in con.names
        if not set(onset_zone).isdisjoint(recording.pairs.get(node, [node]))
    ]
    bands = range(len(settings.bands) or 1)
    findings = [find(con, band, settings, baseline, zone, strength) for band in bands]
    return Result(title, settings, recording, con, baseline, zone, findings, [], extras)


def _baseline(recording: Recording, settings: Settings) -> tuple[float, float] | None:
    """Resolve the baseline, and check it before the long work."""
    start, stop, anchor = recording.period
    if settings.duration is None:
        return None
    half = settings.duration / 2
    if settings.baseline is not None:
        low, high = (end + (anchor or 0.0) for end in settings.baseline)
        if high < start + half or low > stop - half:
            raise ValueError(
                f"The baseline, {low:g} to {high:g} s, holds no window of the analysed "
                f"period, {start:g} to {stop:g} s. Change one of them."
            )
        if low <= start + half and high >= stop - half:
            raise ValueError(
                f"The baseline, {low:g} to {high:g} s, leaves no window of the "
                f"period from {start:g} to {stop:g} s to compare with it. Shorten it."
            )
        return low, high
    if len(recording.conditions) == 2:  # The other condition is the baseline.
        return None
    if anchor is None or not start + 2 * half < anchor < stop - 2 * half:
        return None
    return start, anchor - half  # No window of it reaches past the annotation.
