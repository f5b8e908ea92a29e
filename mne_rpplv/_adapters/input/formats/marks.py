"""A Raw's annotations, with its file's pauses marked and what follows them in place."""

from collections.abc import Sequence

import mne
import numpy as np

from .edf import Mark
from .pauses import Pauses, find_pauses

JOIN = ("BAD boundary", "EDGE boundary")  # As mne.concatenate_raws marks one
_SAME_TIME = 1e-5  # seconds; MNE rounds onsets to microseconds
# Annotations that mean a break in one format only, by the suffix of its data file.
_BREAKS = {
    ".gdf": ("32766",),
    ".cnt": (
        "impedance",
        "BAD_disconnection",
        "Amplifier disconnected",
        "Amplifier reconnected",
    ),
    **dict.fromkeys((".set", ".fdt"), ("-99", "-99.0")),  # As MATLAB stored the number
}


def list_marks(annotations: mne.Annotations) -> list[Mark]:
    """List annotations as they are."""
    columns = annotations.onset, annotations.duration, annotations.description
    return list(map(Mark, *columns, annotations.ch_names))


def true_marks(raw: mne.io.BaseRaw) -> list[Mark]:
    """List the annotations in order, on the axis of ``raw.annotations.onset``.

    The user's own annotations stay where they are, and so do those that are already
    right: a second pass changes nothing.
    """
    marks = list_marks(raw.annotations)
    start, stop = raw.first_time, raw.first_time + raw.n_times / raw.info["sfreq"]
    pauses = _pauses_of(raw)
    times = [*pauses.times, *_annotated_breaks(raw, marks)]
    if not times:
        return marks
    onsets = raw.annotations.onset

    def find(wanted: Mark) -> list[Mark]:
        low, high = np.searchsorted(onsets, wanted.onset + _SAME_TIME * np.r_[-1, 1])
        return [m for m in marks[low:high] if m.description == wanted.description]

    stale: set[Mark] = set()
    placed: set[Mark] = set()
    for by_clock, right in pauses.moved:
        found = find(right) + find(by_clock)
        stale.update(found)
        placed.update(right._replace(ch_names=mark.ch_names) for mark in found)
        if not found and not start <= by_clock.onset < stop:  # MNE has dropped it.
            placed.add(right)
    placed.update(Mark(time, 0.0, text) for time in times for text in JOIN)
    inside = []
    for mark in placed:
        first, last = max(mark.onset, start), min(mark.onset + mark.duration, stop)
        cut = mark._replace(onset=first, duration=round(last - first, 9))
        if first <= last and stale.issuperset(find(cut)):
            inside.append(cut)
    return sorted([mark for mark in marks if mark not in stale] + inside)


def set_marks(raw: mne.io.BaseRaw, marks: Sequence[Mark]) -> mne.io.BaseRaw:
    """Replace the annotations with those of ``true_marks``, in place."""
    annotations = mne.Annotations(
        [mark.onset - raw.first_time for mark in marks],
        [mark.duration for mark in marks],
        [mark.description for mark in marks],
        ch_names=[mark.ch_names for mark in marks],
    )
    return raw.set_annotations(annotations, emit_warning=False, on_missing="ignore")


def _annotated_breaks(raw: mne.io.BaseRaw, marks: Sequence[Mark]) -> list[float]:
    paths = [path for path in raw.filenames if path]
    texts = {text for path in paths for text in _BREAKS.get(path.suffix.lower(), ())}
    times = [mark.onset for mark in marks if mark.description in texts]
    if any(path.is_dir() and any(path.glob("*.ncs")) for path in paths):
        # MNE's mark on a Neuralynx pause ends a sample before the zeros do.
        skips = (mark for mark in marks if mark.description == "BAD_ACQ_SKIP")
        times += [m.onset + m.duration + 1 / raw.info["sfreq"] for m in skips]
    return times


def _pauses_of(raw: mne.io.BaseRaw) -> Pauses:
    """Put the pauses of all the files of ``raw`` on its own axis."""
    first, *others = parts = [find_pauses(path) for path in raw.filenames]
    if not others or not any(part.times for part in parts):
        return first
    ends = np.cumsum([part.duration or np.nan for part in parts])
    if not abs(ends[-1] * raw.info["sfreq"] - raw.n_times) < len(parts):
        n_joins = sum(text == JOIN[1] for text in raw.annotations.description)
        if n_joins > len(others) and not any(part.moved for part in parts):
            return Pauses()  # They have been marked already.
        raise ValueError(
            "This Raw joins parts of files that were paused, so the place of the "
            "pauses is lost. Analyse each file on its own."
        )
    times, moved = [], []
    for part, shift, end in zip(parts, np.r_[0, ends[:-1]], ends, strict=True):
        times += [time + shift for time in part.times]
        for by_clock, right in part.moved:
            onset = by_clock.onset + shift  # Past its file's end, MNE has dropped it.
            moved.append(
                (
                    by_clock._replace(onset=onset if onset < end else np.inf),
                    right._replace(onset=right.onset + shift),
                )
            )
    return Pauses(times, moved)
