"""The period of a recording to analyse, given in seconds or around an annotation."""

from collections.abc import Sequence
from typing import NamedTuple

import mne
import numpy as np

from ..._adapters.quality.gaps import bare_text
from ..._checks import list_names
from ..._logging import logger
from .._settings import Settings

_SECONDS_AROUND = 30.0


class Period(NamedTuple):
    """Seconds from the recording's first sample; ``anchor`` is the annotation's."""

    start: float
    stop: float
    anchor: float | None


def choose_period(raw: mne.io.BaseRaw, settings: Settings) -> Period:
    """Resolve ``around``, ``tmin`` and ``tmax``, within the recording's own ends."""
    check_start(settings)
    end = (raw.n_times - 1) / raw.info["sfreq"]
    anchor, start, stop = None, 0.0, end
    if settings.around is not None:
        anchor = _find_annotation(raw, settings.around, settings.occurrence)
        start, stop = anchor - _SECONDS_AROUND, anchor + _SECONDS_AROUND
    if settings.tmin is not None:
        start = (anchor or 0.0) + settings.tmin
    if settings.tmax is not None:
        stop = (anchor or 0.0) + settings.tmax
    period = Period(max(start, 0.0), min(stop, end), anchor)
    if period.start >= period.stop:
        raise ValueError(
            f"The period from {start:g} to {stop:g} s holds none of the recording, "
            f"which runs from 0 to {end:g} s. Change tmin or tmax."
        )
    if start < 0 or stop > end:
        logger.info(
            f"Of the period from {start:g} to {stop:g} s, the recording holds "
            f"{period.start:g} to {period.stop:g} s."
        )
    return period


def check_start(settings: Settings) -> None:
    """Refuse a period of a continuous recording that starts before it."""
    if settings.around is None and not settings.epochs and (settings.tmin or 0) < 0:
        raise ValueError(
            f"tmin={settings.tmin:g} s lies before the recording. To count from an "
            "annotation, name one with around or with epochs."
        )


def plain_text(text: str) -> str:
    """Drop what does not tell two annotations apart: letter case and spacing."""
    return " ".join(text.casefold().split())


def match_texts(wanted: str, texts: Sequence[str]) -> list[str]:
    """List the plain texts that are ``wanted`` or, if none is, that hold it."""
    key = plain_text(wanted)
    return (
        ([key] if key in texts else [])
        or sorted({text for text in texts if bare_text(text) == key})
        or sorted({text for text in texts if key in text})
    )


def _find_annotation(raw: mne.io.BaseRaw, wanted: str, occurrence: int | None) -> float:
    texts = list(map(plain_text, raw.annotations.description))
    matches = match_texts(wanted, texts)
    if len(matches) != 1:
        shown = {
            str(text)
            for text in raw.annotations.description
            if not matches or plain_text(text) in matches
        }
        listed = list_names([repr(text) for text in sorted(shown)])
        raise ValueError(
            f"around={wanted!r} must match one annotation's name, but it matches "
            + (
                f"{listed}."
                if matches
                else f"none. The recording has {listed or 'none'}."
            )
        )
    onsets = raw.annotations.onset[np.array(texts) == matches[0]] - raw.first_time
    if (occurrence is None and len(onsets) > 1) or (occurrence or 1) > len(onsets):
        times = list_names([f"{onset:g}" for onset in onsets])
        raise ValueError(
            f"around={wanted!r} is annotated at {times} s. "
            f"Choose one with occurrence, from 1 to {len(onsets)}."
        )
    return float(onsets[(occurrence or 1) - 1])
