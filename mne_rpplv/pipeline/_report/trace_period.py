"""Which part of a long recording the traces show."""

import re

import numpy as np

from .contents import Contents

_EXCERPT_SECONDS = 120.0
_FIGURE_SECONDS = 30.0
_SEIZURE = re.compile(r"seiz|onset|(?<![\w-])ictal|\bsz\b", re.IGNORECASE)


def landmark(contents: Contents) -> tuple[str, float]:
    """Give the time that the traces of a long recording are to show, and its name."""
    assert contents.period is not None
    marks = [
        at for at in contents.marks if not at[2].lower().startswith(("bad", "edge"))
    ]
    changes = contents.findings[0].states[1:]
    landmarks = [("the chosen annotation", contents.anchor)]
    landmarks += [
        ("the annotated seizure", a) for a, _, t in marks if _SEIZURE.search(t)
    ]
    landmarks += [("the first change of state", state.start) for state in changes]
    landmarks += [("the first annotation", start) for start, *_ in marks]
    known = ((name, time) for name, time in landmarks if time is not None)
    return next(known, ("the start", contents.period[0]))


def trace_period(contents: Contents) -> tuple[float, float]:
    """Give the seconds of which the report holds the signals."""
    assert contents.period is not None
    if contents.trace_period is not None:
        start, stop = np.clip(contents.trace_period, *contents.period)
        return start, stop
    _, time = landmark(contents)
    return _around(contents.period, time, _EXCERPT_SECONDS / 6, _EXCERPT_SECONDS)


def figure_period(contents: Contents) -> tuple[tuple[float, float], str]:
    """Give the part of the trace period that fits a figure, and a note on which."""
    period = trace_period(contents)
    if contents.trace_period is not None or np.ptp(period) <= 2 * _FIGURE_SECONDS + 1:
        return period, ""
    name, time = landmark(contents)
    period = _around(period, time, _FIGURE_SECONDS / 2, _FIGURE_SECONDS)
    return period, f" These are {_FIGURE_SECONDS:g} s at {name}."


def _around(
    period: tuple[float, float], time: float, before: float, seconds: float
) -> tuple[float, float]:
    """Give at most ``seconds`` of a period, from ``before`` seconds ahead of a time."""
    if period[1] - period[0] <= seconds:
        return period
    start = float(np.clip(time - before, period[0], period[1] - seconds))
    return start, start + seconds
