"""From a recording in memory to its network and all that is read off it."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import mne
import numpy as np

from ..._catalog.records import get_measure
from .._notes import collected_warnings
from .._settings import Settings
from .findings import Findings, find, strength_output
from .preprocessing import Recording, preprocess
from .significance import significant_edges

# What mne-connectivity keeps in attrs for itself, or what only epochs make use of.
_BOOKKEEPING = ("node_names", "indices", "events", "method", "average", "n_epochs_used")
EXTRAS = ("untested", "pvalues")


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


def analyse(
    raw: mne.io.BaseRaw,
    settings: Settings,
    *,
    n_jobs: int | None,
    montage: mne.channels.DigMontage | None = None,
    onset_zone: Sequence[str] = (),
    strict: bool = True,
    title: str | None = None,
    earlier_warnings: Sequence[str] = (),
) -> Result:
    """Preprocess a copy of ``raw``, estimate its network and derive the findings."""
    with collected_warnings() as warnings:
        recording = preprocess(raw, settings, montage=montage, strict=strict)
        baseline = _baseline(recording, settings)
        con, strength, extras = _estimate(recording, settings, n_jobs)
        zone = [
            node
            for node in con.names
            if not set(onset_zone).isdisjoint(recording.pairs.get(node, [node]))
        ]
        bands = range(len(settings.bands) or 1)
        findings = [
            find(con, band, settings, baseline, zone, strength) for band in bands
        ]
    warnings = [*earlier_warnings, *warnings]
    return Result(
        title, settings, recording, con, baseline, zone, findings, warnings, extras
    )


def _estimate(
    recording: Recording, settings: Settings, n_jobs: int | None
) -> tuple[Any, Any, dict[str, Any]]:
    """Give the network, the strengths that rank lags or p-values, and any extras."""
    # One band gives a result with no frequency axis.
    fmin, fmax = (
        np.squeeze(settings.bands).T.tolist() if settings.bands else (None, None)
    )
    options = dict(
        fmin=fmin,
        fmax=fmax,
        duration=settings.duration,
        overlap=settings.overlap,
        zero_lag=settings.zero_lag,
        picks="all",
        n_jobs=n_jobs,
        **settings.options,
    )
    if companion := strength_output(settings):
        options["output"] = [options["output"], companion]
    found = get_measure(settings.measure)(recording.raw, **options)
    con, strength = found if companion else (found, None)
    extras = {}
    if settings.significant is not None:
        extras["untested"] = con
        con, extras["pvalues"] = significant_edges(
            con, recording.raw, settings, options
        )
    period = recording.period
    for each in [con, *extras.values(), *([strength] if companion else [])]:
        if "times" in each.dims:  # Back onto the axis of the whole recording
            each.xarray.coords["times"] = np.add(each.times, period.start)
        each.attrs.update(
            tmin=period.start,
            tmax=period.stop,
            annotation_time=period.anchor,
            reference=settings.reference or "as recorded",
            notch=settings.notch,
        )
    return con, strength, extras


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
    if anchor is None or not start + 2 * half < anchor < stop - 2 * half:
        return None
    return start, anchor - half  # No window of it reaches past the annotation.
