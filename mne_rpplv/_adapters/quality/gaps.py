"""Where signals are interrupted, and the clean stretches that remain."""

import math
import re
from collections import defaultdict
from collections.abc import Collection, Iterable

from ..input.signals import Signals, Span

# What mne.concatenate_raws, paused acquisitions, EEGLAB and BrainVision leave at a
# break in time.
_JOIN_PREFIXES = ("edge", "bad boundary", "bad_acq_skip")
_EEGLAB_JOIN = "boundary"
_BRAINVISION_JOINS = ("new segment/", "dc correction/")
# MNE puts a BrainVision marker's type before its text, again at each export.
_MARKER_TYPES = re.compile(
    r"^(?:(?:comment|stimulus|response|marker|userdefined)/\s*)+"
)


def bare_text(description: str) -> str:
    """Give an annotation's text in lower case, without a BrainVision marker's type."""
    return _MARKER_TYPES.sub("", description.casefold())


def marks_gap(description: str) -> bool:
    """Tell whether an annotation's text marks a join or bad data."""
    text = bare_text(description)
    prefixes = ("bad", *_BRAINVISION_JOINS, *_JOIN_PREFIXES)
    return text == _EEGLAB_JOIN or text.startswith(prefixes)


def concerns(description: str, named: Collection[str], used: Collection[str]) -> bool:
    """Tell whether a mark that names the channels ``named`` matters to those used."""
    is_join = bare_text(description).startswith(_JOIN_PREFIXES)
    return is_join or not named or any(name in used for name in named)


def annotated_gaps(
    marks: Iterable[tuple[float, float, str]],
    epoch: int,
    signals: Signals,
    reject: bool,
) -> list[Span]:
    """Turn (onset, duration, description) of joins and BAD marks into samples."""
    gaps = []
    for onset, duration, description in marks:
        text = bare_text(description)
        start = (onset - signals.time_of_sample_zero) * signals.sfreq
        stop = start + duration * signals.sfreq
        if text == _EEGLAB_JOIN:  # Its duration is that of data already cut out.
            gaps.append(Span(epoch, *[math.ceil(round(start, 2))] * 2))
        elif text.startswith(_BRAINVISION_JOINS):  # They mark the first new sample.
            gaps.append(Span(epoch, round(start), round(start)))
        elif text.startswith(_JOIN_PREFIXES):
            # Nihon Kohden's lie midway between two samples, and belong to the later.
            gaps.append(Span(epoch, round(start + 0.02), round(stop + 0.02)))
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
