"""Which trials and channels lie under a mark of bad data."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..._adapters.input.formats.edf import Mark
from ..._adapters.quality.artefact_words import names_artefact
from ..._adapters.quality.gaps import bare_text, concerns, marks_gap


def marks_artefact(description: str) -> bool:
    """Tell whether an event is called BAD or, as in BIDS datasets, an artefact.

    Only the start counts, since a "stimulation artefact" is part of every trial.
    """
    text = bare_text(description)
    return text.startswith("bad") or names_artefact(text, at_start=True)


def marked_in_raw(
    marks: list[Mark], epochs: Any, names: list[str]
) -> NDArray[np.bool_]:
    """Mark, shape (n_epochs, n_nodes), what a Raw's marks and joins touch.

    Each response rests on one channel, so a mark that names channels spoils only those.
    """
    sfreq = epochs.info["sfreq"]
    starts = (epochs.events[:, 0] + round(epochs.tmin * sfreq)) / sfreq
    stops = starts + len(epochs.times) / sfreq
    is_marked = np.zeros((len(starts), len(names)), bool)
    for onset, duration, text, channels in marks:
        if _spoils(text):
            is_touched = (onset < stops) & (onset + duration > starts)
            is_for_all = concerns(text, channels, used=())
            is_marked[is_touched] |= is_for_all or np.isin(names, channels)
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
