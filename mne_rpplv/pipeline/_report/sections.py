"""The report of one result: which sections it has, and in which order."""

import math
from collections.abc import Callable, Sequence
from functools import cache, partial
from typing import Any

import mne
import numpy as np
from matplotlib.figure import Figure

from ..._catalog.baseline import half_window
from ..._catalog.records import describe_values
from .._notes import collected_warnings, optional
from .._privacy import redact
from .._steps.estimation import Result
from .._steps.findings import Findings, State
from .._wording import with_flags
from . import captions, figures, methods, text
from .contents import Contents, Extra
from .explorer.page import explorer
from .from_run import contents_of
from .signals import Excerpt, read_excerpt
from .trace_period import figure_period, landmark, trace_period

_TRACES_A_FIGURE = 80
_MOST_STATES_DRAWN = 6
# Of more nodes, what the time control shows is not drawn again: it takes too long.
_MOST_NODES_TWICE = 100
_OVERVIEW = "Overview"


def make_report(
    result: Result, versions: dict[str, str]
) -> tuple[mne.Report, list[str]]:
    """Build the report of a run of the pipeline."""
    return build(contents_of(result, versions))


def build(contents: Contents) -> tuple[mne.Report, list[str]]:
    """Build the report, and list all warnings in it, those of its own figures too."""
    title = ": ".join(filter(None, ["Network report", contents.title]))
    with collected_warnings() as warnings, mne.use_log_level("warning"):
        page = _Page(title)
        page.add_text(_OVERVIEW, None, str)  # Keeps its place until all is known.
        excerpt = cache(partial(_excerpt, contents))
        can_move = _add_explorer(page, contents, excerpt)
        is_brief = can_move and contents.con.n_nodes > _MOST_NODES_TWICE
        if contents.signals is not None:
            if not is_brief:
                _add_traces(page, contents, excerpt)
            if isinstance(contents.signals.inst, mne.io.BaseRaw):
                make = partial(text.annotations, contents)
                page.add_text("Annotations", None if is_brief else "Traces", make)
        page.add_extras(contents.opening)
        for found in contents.findings:
            _add_band(page, contents, found, is_brief)
        page.add_extras(contents.extras)
        page.add_text("What was left out", None, partial(text.left_out, contents))
        for found in contents.findings:
            if "selection_score" in found.con.attrs:
                draw = partial(figures.penalty_selection, found.con, found.band)
                page.add_figure(found.title, "Choice of penalties", None, draw)
        page.add_text("Settings", None, partial(text.settings, contents))
        page.add_text("Methods", None, partial(methods.describe, contents))
    if contents.is_command:
        warnings = list(map(with_flags, warnings))
    notes = [
        redact(note, contents.identifiers)
        for note in dict.fromkeys([*contents.warnings, *warnings])
    ]
    page.add_text(_OVERVIEW, None, partial(text.overview, contents, notes))
    return page.report, notes


class _Page:
    """A report in which a part that fails leaves a visible note, and nothing worse."""

    def __init__(self, title: str) -> None:
        self.report = mne.Report(
            title=title, image_format="png", img_max_width=None, img_max_res=None
        )

    def add_extras(self, extras: Sequence[Extra]) -> None:
        for extra in extras:
            if extra.is_figure:
                self.add_figure(extra.title, extra.section, extra.caption, extra.make)
            else:
                self.add_text(extra.title, extra.section, extra.make)

    def add_text(
        self, title: str, section: str | None, make: Callable[[], str]
    ) -> None:
        html = text.paragraph("This part is missing: see the overview.", "danger")
        with optional(f'The part "{title}"'):
            html = make()
        self.report.add_html(html, title, section=section, tags=("text",), replace=True)

    def add_figure(
        self,
        title: str,
        section: str | None,
        caption: str | None,
        draw: Callable[[], Figure],
    ) -> None:
        with optional(f'The figure "{title}" ({section})'):
            figure = draw()
            if layout := figure.get_layout_engine():  # Or saving would draw it twice.
                layout.execute(figure)
                figure.set_layout_engine(None)
            self.report.add_figure(
                figure, title, caption=caption, section=section, tags=("figure",)
            )
            return
        missing = partial(
            text.paragraph, "This figure is missing: see the overview.", "danger"
        )
        self.add_text(title, section, missing)


def _excerpt(contents: Contents) -> Excerpt:
    assert contents.signals is not None
    return read_excerpt(contents.signals, *trace_period(contents))


def _add_explorer(
    page: _Page, contents: Contents, excerpt: Callable[[], Excerpt]
) -> bool:
    """Add the time control, if there is a dynamic network, and tell whether."""
    networks = {
        _name(contents, found): found
        for found in contents.findings
        if "times" in found.con.dims
        and _can_be_ranked(found)
        and not _is_empty_after_test(found)
    }

    def make() -> str:
        shown = None
        if contents.signals is not None:
            with optional("The traces beside each moment's network"):
                shown = excerpt()
        return explorer(contents, networks, shown, landmark(contents)[1])

    if networks:
        page.add_text("Moment by moment", None, make)
    return bool(networks)


def _add_traces(
    page: _Page, contents: Contents, excerpt: Callable[[], Excerpt]
) -> None:
    assert contents.signals is not None
    period, note = figure_period(contents)
    caption = contents.signals.caption + note

    def draw(rows: range) -> Figure:
        return figures.traces(excerpt(), rows, period, contents.marks)

    n_channels = len(contents.signals.names)
    size = math.ceil(n_channels / math.ceil(n_channels / _TRACES_A_FIGURE))
    for first in range(0, n_channels, size):
        rows = range(first, min(first + size, n_channels))
        title = f"{contents.words.plural.capitalize()} {first + 1} to {rows.stop}"
        page.add_figure(title, "Traces", caption, partial(draw, rows))


def _name(contents: Contents, found: Findings) -> str:
    """Tell a network from the report's others, by its output and band."""
    outputs = {describe_values(each.con).name for each in contents.findings}
    parts = [describe_values(found.con).name] if len(outputs) > 1 else []
    return ", ".join(parts + [found.title] * (len(contents.bands) > 1))


def _can_be_ranked(found: Findings) -> bool:
    return found.strength is not None or not describe_values(found.con).is_time


def _is_empty_after_test(found: Findings) -> bool:
    if "alpha" not in found.con.attrs:
        return False
    edges = found.read()
    is_removed = (
        np.isnan
        if edges.quantity.is_time
        else partial(np.equal, edges.quantity.neutral)
    )
    return all(
        (is_removed(values) | np.isnan(values) | edges.is_left_out).all()
        for values in edges.network.values
    )


def _add_band(page: _Page, contents: Contents, found: Findings, is_brief: bool) -> None:
    prefix = f"{name}: " if (name := _name(contents, found)) else ""
    if _is_empty_after_test(found):
        verdict = partial(text.paragraph, "No edge is significant.", "info")
        page.add_text(f"{prefix}Significant edges", None, verdict)
        return
    section = f"{prefix}Network over time"
    if "times" in found.con.dims and _can_be_ranked(found):
        draw = partial(figures.timeline, contents, found)
        caption = captions.timeline(contents, found.con)
        page.add_figure("Strongest edges", section, caption, draw)
        _add_change(page, contents, found, section)
        if found.states:
            page.add_text("States", section, partial(text.states, found))
    by_length = sorted(found.states, key=lambda state: state.start - state.stop)
    n_drawn = 0 if is_brief else _MOST_STATES_DRAWN
    drawn = sorted(by_length[:n_drawn]) or [State(1)]
    if len(drawn) < len(found.states):
        note = f"Only the {n_drawn} longest states are drawn below. " * bool(n_drawn)
        note += 'For any state\'s network, choose "Its state" under "Moment by moment".'
        page.add_text("Which are drawn", section, partial(text.paragraph, note))
    vlim: figures.Limits = (None, None)
    with optional("One colour scale for all states"):
        vlim = figures.shared_limits([found], drawn)
    for state in drawn:
        name = "Network" + " of the whole period" * (contents.period is not None)
        if found.states and not is_brief:
            name = f"State {state.number} ({text.span_words(state.start, state.stop)})"
        elif describe_values(found.con).difference_of and "alpha" in found.con.attrs:
            name = "Significant differences"
        _add_state(
            page, contents, found, prefix + name, is_brief, vlim=vlim, **state.period
        )
    if _can_be_ranked(found):
        make = partial(text.strongest_edges, contents, found)
        page.add_text(f"{prefix}Ranked edges", None, make)
    if found.nodes is not None:
        make = partial(text.nodes, contents, found, found.nodes)
        page.add_text(f"{prefix}Ranked nodes", None, make)
    elif not any(describe_values(each.con).is_strength for each in contents.findings):
        note = (
            "Lags and p-values are not strengths, so they give no ranks and no states."
        )
        page.add_text(f"{prefix}Ranked nodes", None, partial(text.paragraph, note))


def _add_change(page: _Page, contents: Contents, found: Findings, section: str) -> None:
    """Show the response to an event, which steady coupling would hide."""
    quantity = describe_values(found.con)
    if not (contents.is_event_locked and contents.baseline and quantity.is_strength):
        return
    reach = half_window(found.con)  # The baseline is given by its windows' centres.
    baseline = contents.baseline[0] - reach, contents.baseline[1] + reach
    caption = (
        "The edges that move furthest from their baseline. Red is a rise and blue a "
        "fall. They are picked among all edges, so even noise looks like a response."
    )
    draw = partial(figures.timeline, contents, found, baseline)
    page.add_figure("Change from the baseline", section, caption, draw)


def _add_state(
    page: _Page,
    contents: Contents,
    found: Findings,
    section: str,
    is_brief: bool,
    **selection: Any,
) -> None:
    con = found.con
    selection |= {"band": found.band, "strength": found.strength}
    if found.shared_contacts == "remove":  # Or else brain_options may say so.
        selection["shared_contacts"] = "remove"
    draw = partial(figures.matrix, con, **selection)
    page.add_figure("Matrix", section, captions.matrix(contents, con), draw)
    if not _can_be_ranked(found):
        note = (
            "A lag or latency does not say which edges are strong, so none are picked "
            f"out. {found.read().request}."
        )
        page.add_text("Strongest edges", section, partial(text.paragraph, note, "info"))
        return
    caption = captions.strongest(contents, con)
    draw = partial(figures.circle, con, contents, **selection)
    page.add_figure("Circle", section, caption, draw)
    if contents.positions is not None and (contents.brain_options or not is_brief):
        draw = partial(figures.on_brain, con, contents, **selection)
        page.add_figure(contents.words.place, section, caption, draw)
