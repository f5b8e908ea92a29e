"""The place in the signal of a table's events, where the recording was paused."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np

from ..._adapters.input.formats.edf import Mark, read_header, read_stamps
from ..._adapters.input.formats.pauses import find_pauses
from ..._logging import warn

_SAME_TIME = 0.01  # seconds; tables round onsets to samples


def place_events(events: list[Mark], path: Path) -> list[Mark]:
    """Turn times by the clock, which runs on in a pause, into seconds of signal.

    Converters copy either kind of time. The file's own annotations tell which, where
    the table repeats them.
    """
    pauses = find_pauses(path)
    first = min(pauses.times, default=np.inf)
    if all(event.onset + event.duration <= first for event in events):
        return events
    n_by_clock, n_by_signal = (
        _count_listed([pair[side] for pair in pauses.moved], events) for side in (0, 1)
    )
    if n_by_signal > n_by_clock:
        return events
    header = read_header(path)
    is_stamped = header is not None and header.is_discontinuous
    if n_by_signal == n_by_clock or not is_stamped:
        warn(
            f"The recording is paused after {first:g} s, and events.tsv does not say "
            "whether its times count the pauses. They are taken "
            f"{'to' if is_stamped else 'not to'}: check the later events in the report."
        )
    if header is None or not is_stamped:
        return events
    stamps, _ = read_stamps(header)
    if (np.diff(stamps) <= 0).any():
        raise ValueError(
            "The file's clock runs backward, so the place of the rows of events.tsv is "
            "unknown. Export each part as a file of its own."
        )
    times = np.array([(e.onset, e.onset + e.duration) for e in events])
    records = np.maximum(np.searchsorted(stamps, times, "right") - 1, 0)
    # A time within a pause goes to the join. One after the end stays after it.
    room = np.where(records < len(stamps) - 1, header.record_duration, np.inf)
    placed = records * header.record_duration + np.minimum(
        times - stamps[records], room
    )
    return [
        event._replace(onset=start, duration=stop - start)
        for event, (start, stop) in zip(events, placed.tolist(), strict=True)
    ]


def _count_listed(marks: Sequence[Mark], events: Sequence[Mark]) -> int:
    return sum(
        any(
            abs(event.onset - mark.onset) < _SAME_TIME
            and mark.description in event.description
            for event in events
        )
        for mark in marks
    )
