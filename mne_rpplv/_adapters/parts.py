"""Some windows of a long analysis, with the choices that were made on all of it."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, fields, replace
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from .analysis import Analysis
from .input.signals import Signals, Span
from .quality.rank import Rank
from .unmixing.excerpts import mixing_step
from .windowing.bands import Band
from .windowing.cells import Transform
from .windowing.filter_bank import FilterBank
from .windowing.windows import Windows, place_windows

Choice = TypeVar("Choice")
Choices = dict[Any, Any]

_SURROGATE_MARGIN = 10.0  # Seconds to each side of a part, for the filter to settle


@dataclass(frozen=True, kw_only=True)
class Part(Analysis):
    """Consecutive windows of ``entire``. Made by ``take_windows``.

    Its stretches are whole, so it filters the very blocks that one run would.
    """

    entire: Analysis
    choices: Choices

    @property
    def rank(self) -> Rank:
        """The rank of the entire analysis."""
        return self._shared("rank", lambda entire: entire.rank)

    def transformed(self, transform: Transform, *, by_cell: bool = False) -> Analysis:
        """Cut the stretches down to the part first: they will be held in memory."""
        starts, margin = self.windows.starts, round(_SURROGATE_MARGIN * self.sfreq)
        first = int(starts[0]) - margin
        last = int(starts[-1]) + (self.windows.length or 0) + margin
        cut = [Span(0, max(a, first), min(b, last)) for _, a, b in self.stretches]
        part = replace(self, windows=_placed(self.windows, slice(None), cut))
        return Analysis.transformed(part, transform, by_cell=by_cell)

    def _unmixing(self, band: Band) -> NDArray[np.float64] | None:
        key = "unmixing", mixing_step(band, self.sfreq)
        return self._shared(key, lambda entire: entire._unmixing(band))

    def _shared(self, key: Any, choose: Callable[[Analysis], Choice]) -> Choice:
        with self._lock:
            if key not in self.choices:
                self.choices[key] = choose(replace(self.entire, n_jobs=self.n_jobs))
            return self.choices[key]


class _SharedMeans(FilterBank):
    """A bank that knows the stretches' means, each of which takes a whole reading."""

    known: Choices

    def mean(self, stretch: Span) -> NDArray[Any]:
        key = "mean", stretch
        return self.known[key] if key in self.known else super().mean(stretch)


def decide(
    analysis: Analysis, key: Any, choose: Callable[[Analysis], Choice]
) -> Choice:
    """Make an automatic choice. The parts of a recording share one, made on it all.

    ``key`` names the choice within one call of a measure. The choice must be picklable.
    """
    if isinstance(analysis, Part) and analysis._transform is None:
        return analysis._shared(key, choose)
    return choose(analysis)  # Surrogates make their own.


def first_choices(entire: Analysis) -> Choices:
    """Begin what parts share, with the means that a band with no high-pass needs."""
    if all(band.fmin for band in entire.bands):
        return {}
    return {("mean", span): entire._bank.mean(span) for span in entire.stretches}


def take_windows(entire: Analysis, windows: range, choices: Choices) -> Part:
    """Give some windows of continuous data. ``choices`` gains those of ``decide``."""
    own = _placed(entire.windows, slice(windows.start, windows.stop), entire.stretches)
    arguments = _arguments(
        entire.signals, layout_of(entire) | {"windows": own}, choices
    )
    return Part(**arguments, entire=entire, choices=choices)


def layout_of(analysis: Analysis) -> dict[str, Any]:
    """Give the arguments of an analysis but for its signals. They can be pickled."""
    return {
        each.name: getattr(analysis, each.name)
        for each in fields(Analysis)
        if each.name != "signals" and not each.name.startswith("_")
    }


def restore(signals: Signals, layout: dict[str, Any]) -> Analysis:
    """Give the analysis that ``layout_of`` described, with no reading of a sample."""
    return Analysis(**_arguments(signals, layout, {}))


def _arguments(
    signals: Signals, layout: dict[str, Any], choices: Choices
) -> dict[str, Any]:
    bands = layout["bands"]
    is_shared = len(bands) > 1 or layout["settings"]["zero_lag"] == "remove"
    bank = _SharedMeans(signals, bands, is_shared=is_shared)
    bank.known = choices
    seconds = layout["windows"].usual_length / signals.sfreq
    return layout | {"signals": signals, "_bank": bank, "_seconds": seconds}


def _placed(windows: Windows, which: slice, stretches: Sequence[Span]) -> Windows:
    placed = place_windows(windows.starts[which], windows.length, stretches, 1, True)
    assert placed is not None
    return replace(placed, positions=windows.positions[which])
