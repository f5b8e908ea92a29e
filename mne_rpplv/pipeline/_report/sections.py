"""The report of one result: which sections it has, and in which order."""

import math
from collections.abc import Callable
from functools import partial
from typing import Any

import mne
import numpy as np
from matplotlib.figure import Figure

from ..._catalog.options import own_options
from ..._catalog.records import describe_values
from .._notes import collected_warnings, optional
from .._privacy import redact
from .._steps.estimation import Result
from .._steps.findings import Findings, State
from . import figures, methods, text

_TRACE_SECONDS = 30.0
_TRACES_A_FIGURE = 80
_MOST_STATES_DRAWN = 6
_OVERVIEW = "Overview"


def make_report(
    result: Result, versions: dict[str, str]
) -> tuple[mne.Report, list[str]]:
    """Build the report, and list all warnings in it, those of its own figures too.

    Neither the recording's header nor its file name goes in.
    """
    title = ": ".join(filter(None, ["Network report", result.title]))
    with collected_warnings() as warnings, mne.use_log_level("warning"):
        page = _Page(title)
        page.add_text(_OVERVIEW, None, str)  # Keeps its place until all is known.
        _add_traces(page, result)
        for found in result.findings:
            _add_band(page, result, found)
        options = own_options(result.settings.measure)
        page.add_text("What was left out", None, partial(text.left_out, result))
        if "selection_score" in result.con.attrs:
            for found in result.findings:
                draw = partial(figures.penalty_selection, result.con, found.band)
                page.add_figure(found.title, "Choice of penalties", None, draw)
        page.add_text("Settings", None, partial(text.settings, result, versions))
        page.add_text(
            "Methods", None, partial(methods.describe, result, versions, options)
        )
    notes = [
        redact(note, result.recording.identifiers)
        for note in dict.fromkeys([*result.warnings, *warnings])
    ]
    page.add_text(_OVERVIEW, None, partial(text.overview, result, notes))
    return page.report, notes


class _Page:
    """A report in which a part that fails leaves a visible note, and nothing worse."""

    def __init__(self, title: str) -> None:
        self.report = mne.Report(
            title=title, image_format="png", img_max_width=None, img_max_res=None
        )

    def add_text(
        self, title: str, section: str | None, make: Callable[[], str]
    ) -> None:
        html = text.paragraph("This part is missing: see the overview.", "danger")
        with optional(f'The part "{title}"'):
            html = make()
        self.report.add_html(html, title, section=section, tags=("text",), replace=True)

    def add_figure(
        self, title: str, section: str, caption: str | None, draw: Callable[[], Figure]
    ) -> None:
        with optional(f'The figure "{title}" ({section})'):
            self.report.add_figure(
                draw(), title, caption=caption, section=section, tags=("figure",)
            )
            return
        missing = partial(
            text.paragraph, "This figure is missing: see the overview.", "danger"
        )
        self.add_text(title, section, missing)


def _add_traces(page: _Page, result: Result) -> None:
    recording = result.recording
    start, stop, anchor = recording.period
    caption = "The signals as they were analysed, before the band-pass filter."
    if stop - start > 2 * _TRACE_SECONDS + 1:
        landmarks = [("the chosen annotation", anchor)] if anchor is not None else []
        landmarks += [
            ("the first change of state", s.start)
            for s in result.findings[0].states[1:2]
        ]
        what, centre = next(iter(landmarks), ("the start", start))
        start = float(
            np.clip(centre - _TRACE_SECONDS / 2, start, stop - _TRACE_SECONDS)
        )
        stop = start + _TRACE_SECONDS
        caption += f" These are {_TRACE_SECONDS:g} s at {what}."
    n_channels = len(recording.raw.ch_names)
    size = math.ceil(n_channels / math.ceil(n_channels / _TRACES_A_FIGURE))
    for first in range(0, n_channels, size):
        rows = range(first, min(first + size, n_channels))
        draw = partial(figures.traces, recording, rows, start, stop)
        page.add_figure(f"Channels {first + 1} to {rows.stop}", "Traces", caption, draw)
    page.add_text("Annotations", "Traces", partial(text.annotations, result))


def _add_band(page: _Page, result: Result, found: Findings) -> None:
    prefix = f"{found.title}: " if len(result.findings) > 1 else ""
    if result.settings.duration is not None:
        section = f"{prefix}Network over time"
        caption = (
            "Each row is an edge, those that are active earliest at the top. Grey "
            "times have no window of their own. Red marks are annotations."
        )
        draw = partial(figures.timeline, result.con, found, result.recording)
        page.add_figure("Strongest edges", section, caption, draw)
        if found.states:
            page.add_text("States", section, partial(text.states, found))
    by_length = sorted(found.states, key=lambda state: state.start - state.stop)
    drawn = sorted(by_length[:_MOST_STATES_DRAWN]) or [State(1)]
    if len(drawn) < len(found.states):
        note = f"Only the {len(drawn)} longest states are drawn below."
        page.add_text("Which are drawn", section, partial(text.paragraph, note))
    vlim = (None, None)
    with optional("One colour scale for all states"):
        vlim = figures.shared_limits(result.con, found, drawn)
    for state in drawn:
        name = f"State {state.number} ({state.start:.1f} to {state.stop:.1f} s)"
        section = prefix + (name if found.states else "Network of the whole period")
        selection = {"band": found.band, "strength": found.strength, "vlim": vlim}
        _add_state(page, result, section, **selection, **state.period)
    if found.nodes is not None:
        make = partial(text.nodes, result, found.nodes)
        page.add_text(f"{prefix}Ranked nodes", None, make)
    elif not describe_values(result.con).is_strength:
        note = (
            "Lags and p-values are not strengths, so they give no ranks and no states."
        )
        page.add_text(f"{prefix}Ranked nodes", None, partial(text.paragraph, note))


def _add_state(page: _Page, result: Result, section: str, **selection: Any) -> None:
    con, strongest = result.con, "The strongest edges"
    if describe_values(con).is_pvalue:
        strongest += f" with p below {figures.ALPHA:g}"
    caption = "All edges of the period. Names are thinned where they crowd."
    page.add_figure(
        "Matrix", section, caption, partial(figures.matrix, con, **selection)
    )
    caption = f"{strongest}."
    if con.n_nodes > figures.MOST_ON_CIRCLE:
        caption += " Nodes with none of them may be left off the circle."
    page.add_figure(
        "Circle", section, caption, partial(figures.circle, con, **selection)
    )
    if (montage := result.recording.montage) is not None:
        rings = " Red rings mark the given onset zone." if result.onset_zone else ""
        draw = partial(
            figures.electrodes, con, montage, highlight=result.onset_zone, **selection
        )
        page.add_figure("On the electrodes", section, f"{strongest}.{rings}", draw)
