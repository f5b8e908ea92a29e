"""The events that a name stands for: annotations, trigger codes or those of Epochs."""

from collections.abc import Sequence
from typing import NamedTuple

import mne
import numpy as np
from numpy.typing import NDArray

from ..._checks import list_names
from .period import match_texts, plain_text


class Condition(NamedTuple):
    """What was found of one name: times in seconds, or the indices of epochs."""

    name: str
    places: NDArray[np.float64] | NDArray[np.intp]


def find_in_raw(raw: mne.io.BaseRaw, names: Sequence[str]) -> list[Condition]:
    """Give each name's times, in seconds from the first sample."""
    texts = [str(text) for text in raw.annotations.description]
    times = raw.annotations.onset - raw.first_time
    has_triggers = "stim" in raw.get_channel_types()
    if has_triggers and any(name.isdecimal() and name not in texts for name in names):
        events = mne.find_events(raw, shortest_event=1, verbose="warning")
        texts += [str(code) for code in events[:, 2]]
        times = np.r_[times, (events[:, 0] - raw.first_samp) / raw.info["sfreq"]]
    found = [_select(name, texts) for name in names]
    return _distinct([Condition(name, np.unique(times[rows])) for name, rows in found])


def find_in_epochs(epochs: mne.BaseEpochs, names: Sequence[str]) -> list[Condition]:
    """Give the indices of each name's epochs. With no name, all are one condition."""
    if not names:
        return [Condition("all events", np.arange(len(epochs.events)))]
    text_of = {code: text for text, code in epochs.event_id.items()}
    texts = [text_of[code] for code in epochs.events[:, 2]]
    return _distinct([_select(name, texts) for name in names])


def _select(wanted: str, texts: list[str]) -> Condition:
    """Match tags as MNE does ("left" in "auditory/left"), or else one name."""
    tags, plain = set(plain_text(wanted).split("/")), list(map(plain_text, texts))
    rows = [at for at, text in enumerate(plain) if tags <= set(text.split("/"))]
    if rows:
        return Condition(wanted, np.array(rows))
    matches = match_texts(wanted, plain)
    if wanted.isdecimal():  # The code 1 is no part of the code 12.
        matches = [text for text in matches if wanted in _numbers(text)]
    if len(matches) != 1:
        shown = {text for text in texts if not matches or plain_text(text) in matches}
        listed = list_names([repr(text) for text in sorted(shown)])
        raise ValueError(
            f"The name in epochs={wanted!r} must match one kind of event, but it "
            + (
                f"matches {listed}."
                if matches
                else f"matches none. The recording has {listed or 'no events'}."
            )
        )
    found = np.flatnonzero(np.array(plain) == matches[0])
    return Condition(texts[found[0]], found)


def _numbers(text: str) -> list[str]:
    return "".join(each if each.isdecimal() else " " for each in text).split()


def _distinct(conditions: list[Condition]) -> list[Condition]:
    if len(conditions) == 2:
        first, second = conditions
        if n_shared := len(np.intersect1d(first.places, second.places)):
            raise ValueError(
                f"{n_shared} event(s) belong both to {first.name!r} and to "
                f"{second.name!r}, so the two cannot be compared. Name two separate "
                "kinds of event."
            )
    return conditions
