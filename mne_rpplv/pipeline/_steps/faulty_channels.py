"""The pipeline's screening: it leaves out dead channels, where a measure would stop.

It comes before all else, since a flat or clipped contact no longer shows as one once
it is filtered or re-referenced.
"""

from collections.abc import Mapping
from dataclasses import replace
from itertools import chain, pairwise

import mne
import numpy as np

from ..._adapters.input.containers import to_signals
from ..._adapters.input.formats.marks import list_marks
from ..._adapters.input.signals import SCREENED, Signals, Span
from ..._adapters.quality.faults import MissingSamplesError, channels_are
from ..._adapters.quality.gaps import annotated_gaps, clean_stretches, concerns
from ..._adapters.quality.missing import missing_runs
from ..._adapters.quality.screening import Screening
from ..._adapters.windowing.windows import Windows
from ..._logging import warn
from .._settings import Settings
from .amplitudes import FAINT, LOUD, out_of_scale

UNUSABLE = "BAD_unusable"  # The annotation of what screening leaves out

# A channel that is usable for less than this share of the time that the median channel
# is would cost all the others most of their data.
_LEAST_USABLE = 0.5
_LEAST_SECONDS = 1.0  # Of use to a static network, between missing samples


class Survey:
    """One pass over a recording's channels, and over the bipolar pairs of them."""

    def __init__(
        self,
        raw: mne.io.BaseRaw,
        pairs: Mapping[str, tuple[str, str]],
        settings: Settings,
    ) -> None:
        self._pairs, self._n_channels = pairs, len(raw.ch_names)
        self._missing: list[str] = []  # The channels with NaN or infinite samples
        try:
            self._scan(raw, settings)
        except MissingSamplesError:
            self._mark_missing(raw, settings)
            self._scan(raw, settings)

    def _scan(self, raw: mne.io.BaseRaw, settings: Settings) -> None:
        self._signals = _signals(raw)
        self._marked = _mostly_marked(raw, self._signals)
        if self._marked:  # Their marks hide the others, so those are scanned later.
            return
        try:
            self._screening = Screening(
                self._signals, settings.duration, settings.overlap or 0.0, average=True
            )
        except ValueError:
            if not self._missing:
                raise
            raise ValueError(
                f"{channels_are(self._missing)} NaN or infinite in every window. "
                "Exclude such channels, or choose another period or a shorter duration."
            ) from None
        self._faults = self._screening.find_faults(self._pairs)
        self._faint: list[str] = []
        self._loud: list[str] = []
        if settings.reference:
            dead = [self._faults.names[row] for row in self._faults.dead]
            self._faint, self._loud = out_of_scale(
                raw.info, self._signals, self._screening.unmarked.stretches, dead
            )

    def _mark_missing(self, raw: mne.io.BaseRaw, settings: Settings) -> None:
        """Annotate NaN and infinite samples, with a mark that names their channels."""
        signals = self._signals
        pause = round((settings.duration or _LEAST_SECONDS) * signals.sfreq)
        runs = missing_runs(signals, self._screening.unmarked.stretches, pause)
        _, starts, stops = np.array(list(runs)).T / signals.sfreq
        names = list(runs.values())
        raw.annotations.append(raw.first_time + starts, stops - starts, UNUSABLE, names)
        self._missing = list(dict.fromkeys(chain(*names)))

    def holds_for(self, raw: mne.io.BaseRaw) -> bool:
        """Tell whether fewer channels still have the samples that were scanned.

        A channel takes with it the marks that name it, and perhaps the highest rate.
        """
        if self._marked or self._missing:
            return False
        fewer = _signals(raw)
        return (fewer.sfreq, fewer.gaps) == (self._signals.sfreq, self._signals.gaps)

    def faulty(self) -> dict[str, str]:
        """Give the reason for leaving out each dead or repeated channel or pair."""
        if self._marked:
            causes = dict.fromkeys(self._missing, "NaN or infinite")
            return {
                name: f"{causes.get(name, 'marked as bad')} in most of the period"
                for name in self._marked
            }
        names, faults = self._faults.names, self._faults
        used = np.full(len(names), _amount(self._screening.unmarked))
        kinds = faults.flat, faults.clipped, faults.lost
        for row in set(chain(*kinds)):
            runs = chain(*(kind.get(row, ()) for kind in kinds))
            used[row] = _amount(self._screening.avoiding(runs))
        alive = [row for row in range(self._n_channels) if row not in faults.dead]
        least = _LEAST_USABLE * np.median(used[alive] if alive else 0)
        reasons = {
            names[row]: "flat or clipped in most of the period"
            for row in np.flatnonzero(used < least)
        }
        faint = f"all but flat, at under 1/{FAINT} of the usual amplitude"
        reasons |= dict.fromkeys(self._faint, faint)
        reasons |= {names[row]: "flat" for row in faults.dead}
        for row, original, gain in faults.copies:
            if reasons.keys().isdisjoint(self._pairs.get(names[original], ())):
                kind = "a copy" if gain > 0 else "a mirrored copy"
                reasons.setdefault(names[row], f"{kind} of {names[original]}")
        return {
            name: reasons[name]
            for name in names
            if name in reasons and reasons.keys().isdisjoint(self._pairs.get(name, ()))
        }

    def mark(
        self, raw: mne.io.BaseRaw, pairs: Mapping[str, tuple[str, str]]
    ) -> list[Span]:
        """Annotate what ``raw`` and ``pairs`` cannot use, and give the clean rest."""
        signals, used = self._signals, {*raw.ch_names, *pairs}
        if loud := [name for name in self._loud if name in used]:
            warn(
                f"{channels_are(loud)} over {LOUD} times as large as the median "
                "electrode. The new reference passes such a signal on to other "
                "channels, which then look coupled. Check the units, and exclude "
                "either the large channels or the small ones."
            )
        if self._missing:
            warn(
                f"{channels_are(self._missing)} NaN or infinite for part of the time, "
                "which is left out. Exclude such a channel, if you need those times."
            )
        unused = [
            row for row, name in enumerate(self._faults.names) if name not in used
        ]
        faults = replace(self._faults.without(unused), copies=[])
        stretches = self._screening.drop(faults).stretches
        ends = [0, *(end for _, *part in stretches for end in part), signals.stop]
        for start, stop in list(pairwise(ends))[::2]:
            if start < stop and not any(
                gap.start <= start and stop <= gap.stop for gap in signals.gaps
            ):
                onset, duration = np.array([start, stop - start]) / signals.sfreq
                raw.annotations.append(raw.first_time + onset, duration, UNUSABLE)
        raw.info["temp"] = SCREENED
        return stretches


def _signals(raw: mne.io.BaseRaw) -> Signals:
    return to_signals(raw, "all", None, None, reject_by_annotation=True)


def _mostly_marked(raw: mne.io.BaseRaw, signals: Signals) -> list[str]:
    """List the channels whose own BAD marks would cost the others most of the time."""
    marks = list_marks(raw.annotations)

    def n_clean(used: list[str]) -> int:
        own = [
            (mark.onset - raw.first_time, mark.duration, mark.description)
            for mark in marks
            if concerns(mark.description, mark.ch_names, used)
        ]
        gaps = annotated_gaps(own, 0, signals, reject=True)
        return sum(stretch.n_samples for stretch in clean_stretches(signals, gaps))

    named = {name for mark in marks for name in mark.ch_names}
    unnamed = n_clean([])
    clean = {n: n_clean([n]) if n in named else unnamed for n in signals.names}
    least = _LEAST_USABLE * np.median([n for n in clean.values() if n] or 0)
    return [name for name, amount in clean.items() if amount < least]


def _amount(windows: Windows | None) -> int:
    """Count the windows, or the samples of a static network."""
    if windows is None:
        return 0
    if windows.length is None:
        return sum(stretch.n_samples for stretch in windows.stretches)
    return windows.n_used
