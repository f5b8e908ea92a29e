"""Which trials and channels lie under a mark of bad data."""

import re
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..._adapters.quality.gaps import marks_gap

_ARTEFACT = re.compile(r"art[ei]facts?(?![^\W_])", re.I)


def marks_artefact(description: str) -> bool:
    """Tell whether an event is called BAD or, as in BIDS datasets, an artefact."""
    return description.lower().startswith("bad") or bool(_ARTEFACT.match(description))


def marked_in_raw(raw: Any, epochs: Any, names: list[str]) -> NDArray[np.bool_]:
    """Mark, shape (n_epochs, n_nodes), what a mark or a join in ``raw`` touches.

    Each response rests on one channel, so a mark that names channels spoils only those.
    """
    marks, sfreq = raw.annotations, raw.info["sfreq"]
    starts = (epochs.events[:, 0] + round(epochs.tmin * sfreq)) / sfreq
    stops = starts + len(epochs.times) / sfreq
    is_marked = np.zeros((len(starts), len(names)), bool)
    for onset, duration, text, channels in zip(
        marks.onset, marks.duration, marks.description, marks.ch_names, strict=True
    ):
        if _spoils(text):
            is_touched = (onset < stops) & (onset + duration > starts)
            is_marked[is_touched] |= np.isin(names, channels or names)
    return is_marked


def marked_in_epochs(epochs: Any, names: list[str]) -> NDArray[np.bool_]:
    """Mark, shape (n_epochs, n_nodes), the epochs under marks that MNE does not know.

    Whether to keep those under a BAD mark was decided when the epochs were made.
    """
    is_marked = [
        any(_spoils(text) and not text.lower().startswith("bad") for *_, text in marks)
        for marks in epochs.get_annotations_per_epoch()
    ]
    return np.repeat(np.array(is_marked, bool)[:, None], len(names), axis=1)


def _spoils(description: str) -> bool:
    return marks_gap(description) or marks_artefact(description)
