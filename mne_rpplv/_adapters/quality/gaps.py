"""Where signals are interrupted, and the clean stretches that remain."""

import math
from collections import defaultdict
from collections.abc import Iterable

from ..input.signals import Signals, Span

# What mne.concatenate_raws, paused acquisitions, EEGLAB and BrainVision leave at a
# break in time.
_JOIN_PREFIXES = ("edge", "bad boundary", "bad_acq_skip")
_EEGLAB_JOIN = "boundary"
_BRAINVISION_JOIN = "new segment/"


def marks_gap(description: str) -> bool:
    """Tell whether an annotation's text marks a join or bad data."""
    text = description.lower()
    prefixes = ("bad", _BRAINVISION_JOIN, *_JOIN_PREFIXES)
    return text == _EEGLAB_JOIN or text.startswith(prefixes)


def annotated_gaps(
    marks: Iterable[tuple[float, float, str]],
    epoch: int,
    signals: Signals,
    reject: bool,
) -> list[Span]:
    """Turn (onset, duration, description) of joins and BAD marks into samples."""
    gaps = []
    for onset, duration, description in marks:
        text = description.lower()
        start = (onset - signals.time_of_sample_zero) * signals.sfreq
        stop = start + duration * signals.sfreq
        if text == _EEGLAB_JOIN:  # Its duration is that of data already cut out.
            gaps.append(Span(epoch, *[math.ceil(round(start, 2))] * 2))
        elif text.startswith(_BRAINVISION_JOIN):  # It marks the first new sample.
            gaps.append(Span(epoch, round(start), round(start)))
        elif text.startswith(_JOIN_PREFIXES):
            gaps.append(Span(epoch, round(start), round(stop)))
        elif reject and text.startswith("bad"):
            # Rounding first keeps a mark on a window's edge from touching it.
            first, last = math.floor(round(start, 2)), math.ceil(round(stop, 2))
            gaps.append(Span(epoch, first, last))
    return gaps


def clean_stretches(signals: Signals, gaps: Iterable[Span]) -> list[Span]:
    """List, in order, the continuous stretches between the gaps."""
    gaps_of = defaultdict(list)
    for gap in sorted(gaps):
        gaps_of[gap.epoch].append(gap)
    stretches = []
    for epoch in range(signals.n_epochs):
        start = signals.start
        for gap in [*gaps_of[epoch], Span(epoch, signals.stop, signals.stop)]:
            stretch = Span(epoch, start, min(gap.start, signals.stop))
            if stretch.n_samples > 1:
                stretches.append(stretch)
            start = max(start, gap.stop)
    return stretches
