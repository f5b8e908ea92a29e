"""The report's figures. They bypass pyplot, so no window opens in any thread."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties
from matplotlib.textpath import TextToPath
from numpy.typing import NDArray

from ... import viz
from ..._adapters import Quantity
from ..._catalog.baseline import Baseline
from ..._catalog.edges import read_edges
from ..._catalog.ranking import rank_edges
from ..._catalog.records import describe_values
from ..._drawing.circle import draw_circle
from ..._drawing.common import (
    MISSING_COLOR,
    add_colorbar,
    color_scale,
    inches_for,
    label_nodes,
    plain,
)
from ..._drawing.edges import edge_scale
from .._steps.findings import Findings, State
from .contents import Contents
from .signals import CONDITION_COLORS, Excerpt, Mark, extremes_of

N_EDGES = 40

_MOST_ON_CIRCLE = 100
_DPI = 120
_WIDTH = 10.5  # inches
_TRACE_BINS = 1200
_MOST_MARKS = 36  # More labels than this cannot be read.
# The views' places. In a row of three, no name could be read at the width of a page.
_PANELS: dict[int, Any] = {3: [[0, 2], [1, 2]], 4: [[0, 1], [2, 3]]}

Limits = tuple[float | None, float | None]


def traces(
    excerpt: Excerpt, rows: range, period: tuple[float, float], marks: Sequence[Mark]
) -> Figure:
    """Draw some channels over a period in seconds, with the annotations."""
    first, last = np.searchsorted(excerpt.times, period)
    width = (last + 1 - first) // _TRACE_BINS + 1
    times = excerpt.times[first : last + 1 : width] + excerpt.step * (width - 1) / 2
    layers = excerpt.extremes[:, :, rows, first : last + 1].swapaxes(0, 1)
    scales = dict.fromkeys(excerpt.scales[excerpt.types[row]] for row in rows)

    names = [excerpt.names[row] for row in rows]
    left = _margin(names)
    figure, ax = _fixed_axes((_WIDTH - left, max(0.15 * len(rows), 2.5)), left, 0.55)
    colors = CONDITION_COLORS if len(layers) > 1 else ["0.1"]
    line_width = 0.35 if len(times) > _TRACE_BINS / 2 else 0.6
    for (lows, highs), color in zip(layers, colors, strict=True):
        envelope = extremes_of(lows, highs, width).transpose(2, 0, 1)
        heights = np.arange(len(rows)) - envelope.reshape(-1, len(rows))
        ax.plot(np.repeat(times, 2), heights, color=color, linewidth=line_width)
    ax.set(xlim=period, ylim=(len(rows), -1), xlabel="Time (s)")
    ax.set_ylabel(f"Rows are {' or '.join(scales)} apart; positive is up")
    label_nodes(ax, "y", names)
    _draw_marks(ax, marks)
    return figure


def timeline(
    contents: Contents, findings: Findings, baseline: Baseline = None
) -> Figure:
    """Draw the strongest edges over time, under the states and the annotations."""
    left = _margin([" – ".join(sorted(contents.names, key=len)[-2:])])
    size = max(_WIDTH - left - 0.7, 6), 6.6
    figure, ax = _fixed_axes(size, left, 1, right=0.7, top=0.95)
    viz.plot_edges_over_time(
        findings.con,
        n_edges=N_EDGES,
        order="time",
        baseline=baseline,
        strength=findings.strength,
        shared_contacts=findings.shared_contacts,
        band=findings.band,
        ax=ax,
        show=False,
    )
    ax.set(facecolor=MISSING_COLOR)
    if contents.period is not None and np.ptp(contents.period):
        ax.set(xlim=contents.period)
    strip = ax.inset_axes((0, 1.015, 1, 0.045), xlim=ax.get_xlim(), xticks=[])
    strip.set(ylim=(0, 1), yticks=[0.5], yticklabels=["State" * bool(findings.states)])
    strip.tick_params(length=0)
    strip.set_frame_on(bool(findings.states))
    for state in findings.states:
        color = colormaps["Set3"]((state.number - 1) % 12)
        strip.axvspan(state.start, state.stop, color=color, linewidth=0)
        if state.stop - state.start > np.ptp(ax.get_xlim()) / 50:
            middle = (state.start + state.stop) / 2
            strip.text(middle, 0.45, str(state.number), ha="center", va="center")
    if len(findings.states) <= _MOST_MARKS // 3:
        for state in findings.states[1:]:
            ax.axvline(state.start, color="white", linewidth=1, linestyle="--")
    if len(contents.marks) <= _MOST_MARKS // 3:
        for start, *_ in contents.marks:
            ax.axvline(start, color="tab:red", linewidth=1)
    _draw_marks(strip, contents.marks)
    return figure


def matrix(con: Any, **selection: Any) -> Figure:
    """Draw a state's network as a matrix."""
    side = inches_for(con.n_nodes, at_least=4.5, at_most=9)
    if "times" not in con.dims and not may_be_noise(describe_values(con)):
        selection["strength"] = None  # So that no latency fades.
    margin = _margin(con.names)
    _, ax = _fixed_axes((side / 0.93, side), margin, margin + 0.25, right=1, top=0.1)
    return viz.plot_matrix(con, **selection, ax=ax, show=False)


def circle(
    con: Any,
    contents: Contents,
    *,
    tmin: float | None,
    tmax: float | None,
    vlim: Limits,
    **selection: Any,
) -> Figure:
    """Draw a state's strongest edges on a circle; directed ones as arrows."""
    edges = read_edges(con, **selection)
    ranking = rank_edges(edges, edges.network.within(tmin, tmax), alpha=contents.alpha)
    drawn, names = ranking.strongest(N_EDGES), edges.network.names
    nodes, note = _around_the_circle(names), ""
    if len(names) > _MOST_ON_CIRCLE and len(drawn):
        nodes = nodes[np.isin(nodes, drawn.pairs)]
        note = f"The {len(names) - len(nodes)} nodes with none of them are left out"
    places = np.zeros(len(names), dtype=np.intp)
    places[nodes] = np.arange(len(nodes))
    scale = edge_scale(con, drawn.values, vlim=_for_lines(con, vlim, contents.alpha))
    figure, ax = _fixed_axes((8.7, 8), 0.15, 0.55, right=0.9, top=0.1)
    add_colorbar(ax, scale, con, drawn.values, shrink=0.6)
    draw_circle(
        ax,
        [names[node] for node in nodes],
        replace(drawn, pairs=places[drawn.pairs]),
        scale,
        edges.describe_part(drawn.caption, note),
        red=contents.onset_zone,
    )
    return figure


def on_brain(con: Any, contents: Contents, *, vlim: Limits, **selection: Any) -> Figure:
    """Draw a state's strongest edges between the nodes' positions."""
    assert contents.positions is not None
    options = {"n_edges": N_EDGES, **contents.brain_options, **selection}
    is_bare = not options.keys() & {"src", "mri", "views"}
    n_views = 1 if is_bare and contents.lies_on_scalp else count_views(contents)
    figure = _figure(9.5, 9.5 if n_views in (3, 4) else 8 / n_views + 1)
    panels = figure.subplot_mosaic(_PANELS.get(n_views, [list(range(n_views))]))
    viz.plot_network_on_brain(
        con,
        contents.positions,
        highlight=contents.onset_zone,
        alpha=contents.alpha,
        vlim=_for_lines(con, vlim, contents.alpha),
        **options,
        ax=[panels[view] for view in range(n_views)],
        show=False,
    )
    figure.set_layout_engine(None)  # It is laid out already.
    return figure


def may_be_noise(quantity: Quantity) -> bool:
    """Tell lags, which any two signals have, from latencies of found responses."""
    return quantity.is_time and quantity.is_mirrored


def count_views(contents: Contents) -> int:
    """Count the views of the brain."""
    views = contents.brain_options.get("views")
    return 3 if views is None else int(np.size(views))


def penalty_selection(con: Any, band: int) -> Figure:
    """Draw how the automatic penalties were chosen."""
    is_own = np.atleast_1d(con.attrs["selection_band"]) == band
    n_chosen = len(set(np.atleast_1d(con.attrs["selection_is_sparsity"])[is_own]))
    ax = _figure(5 * n_chosen, 4).subplots(1, n_chosen)
    return viz.plot_penalty_selection(con, band=band, ax=ax, show=False)


def shared_limits(
    findings: Sequence[Findings], states: Sequence[State] = (State(1),)
) -> Limits:
    """Choose one colour scale for networks and states that are to be compared."""
    values, strengths = [], []
    for edges in (found.read() for found in findings):
        for windows in (edges.network.within(**state.period) for state in states):
            values.append(edges.summary(windows, warn_unweighted=False))
            if may_be_noise(edges.quantity) and edges.companion is not None:
                strengths.append(edges.strengths(windows))
    weights = np.array(strengths) if strengths else None
    scale = color_scale(findings[0].con, values, strengths=weights)
    return scale.get_clim()


def _figure(width: float, height: float) -> Figure:
    return Figure(figsize=(width, height), dpi=_DPI, layout="constrained")


def _fixed_axes(
    size: tuple[float, float],
    left: float,
    bottom: float,
    right: float = 0.2,
    top: float = 0.55,
) -> tuple[Figure, Axes]:
    """Set margins in inches: a layout that measures each name doubles the time."""
    width, height = left + size[0] + right, bottom + size[1] + top
    figure = Figure(figsize=(width, height), dpi=_DPI)
    figure.subplots_adjust(
        left / width, bottom / height, 1 - right / width, 1 - top / height
    )
    return figure, figure.add_subplot()


def _margin(names: Sequence[object]) -> float:
    """Give the inches that the longest name and the axis' label take at most."""
    longest = sorted(map(plain, names), key=len)[-5:]
    font = FontProperties(size=9)
    sizes = (
        TextToPath().get_text_width_height_descent(n, font, False) for n in longest
    )
    return max(width for width, *_ in sizes) / 72 + 0.45


def _draw_marks(ax: Axes, marks: Sequence[Mark]) -> None:
    """Mark annotations, and name them above the axes where there is room."""
    low, high = ax.get_xlim()
    shown = [
        (max(a, low), min(b, high), text)
        for a, b, text in marks
        if a <= high and b >= low
    ]
    if not shown:
        return
    starts, stops, _ = zip(*shown, strict=True)
    full_height: Any = {"transform": ax.get_xaxis_transform(), "color": "tab:red"}
    spans = list(zip(starts, np.subtract(stops, starts), strict=True))
    ax.broken_barh(spans, (0, 1), alpha=0.12, linewidth=0, **full_height)
    if len(shown) > _MOST_MARKS:  # As ticks without names, so that they hide nothing
        ax.vlines(starts, 0.8, 1, linewidth=0.5, **full_height)
        return
    ax.vlines(starts, 0, 1, linewidth=1, **full_height)
    free_from = [low] * 3  # Where each of three lines of text has room again
    for start, _, text in shown:
        label = text if len(text) <= 40 else f"{text[:39]}…"
        width = (len(label) + 2) * (high - low) / 125
        left = min(start, high - width)
        line = next((at for at, free in enumerate(free_from) if free <= left), None)
        if line is not None:
            free_from[line] = left + width
            ax.annotate(
                plain(label),
                (start, 1),
                (0, 3 + 10 * line),
                xycoords=ax.get_xaxis_transform(),
                textcoords="offset points",
                ha="left" if left == start else "right",
                color="tab:red",
                size=8,
            )


def _for_lines(con: Any, vlim: Limits, alpha: float) -> Limits:
    """Cut a matrix's colour scale to the values that a line can have."""
    quantity = describe_values(con)
    if quantity.is_pvalue:
        return 0.0, alpha
    return (None, vlim[1]) if quantity.is_mirrored else vlim


def _around_the_circle(names: Sequence[str]) -> NDArray[np.intp]:
    """Keep the nodes' order, but put the regions of each hemisphere on its own side."""
    right, left = (
        [node for node, name in enumerate(names) if name.endswith(side)]
        for side in ("-rh", "-lh")
    )
    is_cortex = len(right) + len(left) == len(names)
    return np.array(right + left[::-1] if is_cortex else range(len(names)))
