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
from ..._adapters.input.signals import SCREENED, Signals, Span
from ..._adapters.quality.screening import Screening
from ..._adapters.windowing.windows import Windows
from .._settings import Settings

UNUSABLE = "BAD_unusable"  # The annotation of what screening leaves out

# A channel that is usable for less than this share of the time that the median channel
# is would cost all the others most of their data.
_LEAST_USABLE = 0.5


class Survey:
    """One pass over a recording's channels, and over the bipolar pairs of them."""

    def __init__(
        self,
        raw: mne.io.BaseRaw,
        pairs: Mapping[str, tuple[str, str]],
        settings: Settings,
    ) -> None:
        self._signals = _signals(raw)
        self._pairs, self._n_channels = pairs, len(raw.ch_names)
        self._screening = Screening(
            self._signals, settings.duration, settings.overlap or 0.0, average=True
        )
        self._faults = self._screening.find_faults(pairs)

    def holds_for(self, raw: mne.io.BaseRaw) -> bool:
        """Tell whether fewer channels still have the samples that were scanned.

        A channel takes with it the marks that name it, and perhaps the highest rate.
        """
        fewer = _signals(raw)
        return (fewer.sfreq, fewer.gaps) == (self._signals.sfreq, self._signals.gaps)

    def faulty(self) -> dict[str, str]:
        """Give the reason for leaving out each dead or repeated channel or pair."""
        names, faults = self._faults.names, self._faults
        used = np.full(len(names), _amount(self._screening.unmarked))
        for row in {*faults.flat, *faults.clipped}:
            runs = chain(faults.flat.get(row, ()), faults.clipped.get(row, ()))
            used[row] = _amount(self._screening.avoiding(runs))
        alive = [row for row in range(self._n_channels) if row not in faults.dead]
        least = _LEAST_USABLE * np.median(used[alive] if alive else 0)
        reasons = {
            names[row]: "flat or clipped in most of the period"
            for row in np.flatnonzero(used < least)
        }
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


def _amount(windows: Windows | None) -> int:
    """Count the windows, or the samples of a static network."""
    if windows is None:
        return 0
    if windows.length is None:
        return sum(stretch.n_samples for stretch in windows.stretches)
    return windows.n_used
