"""The report's figures. They bypass pyplot, so no window opens in any thread."""

from collections.abc import Sequence
from itertools import groupby
from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from mne.defaults import DEFAULTS
from mne_connectivity.viz import plot_connectivity_circle
from numpy.typing import NDArray

from ... import viz
from ..._catalog.edges import read_edges
from ..._catalog.ranking import rank_edges
from ..._drawing.common import (
    MISSING_COLOR,
    add_colorbar,
    color_scale,
    inches_for,
    label_nodes,
    plain,
)
from ..._nodes.contact_names import parse_contact
from .._steps.findings import Findings, State
from .._steps.preprocessing import Recording

N_EDGES = 40
MOST_ON_CIRCLE = 100
ALPHA = 0.05  # Below it a p-value is drawn as an edge.

_DPI = 120
_WIDTH = 10.5  # inches
_TRACE_BINS = 1200
_MOST_MARKS = 36  # More labels than this cannot be read.


def traces(recording: Recording, rows: range, start: float, stop: float) -> Figure:
    """Draw some channels from ``start`` to ``stop`` seconds, with the annotations."""
    raw, origin = recording.raw, recording.period.start
    first, last = raw.time_as_index([start - origin, stop - origin], use_rounding=True)
    signals = np.ma.masked_invalid(raw.get_data(list(rows), first, last + 1).real)
    # Not the mean, which an artefact would move to the row of another channel.
    signals -= np.ma.median(signals, axis=1, keepdims=True)
    types, scales = np.array(raw.get_channel_types(list(rows))), []
    for kind in dict.fromkeys(types):
        own = signals[types == kind]
        spacing = float(f"{6 * np.ma.median(own.std(axis=1)):.1g}") or 1.0
        signals[types == kind] = own / spacing
        factor, unit = DEFAULTS["scalings"].get(kind, 1), DEFAULTS["units"].get(kind)
        scales.append(f"{spacing * factor:g} {unit or 'a.u.'}")
    samples, envelope = _envelope(signals.filled(np.nan))
    times = origin + (first + samples) / raw.info["sfreq"]

    figure = _figure(_WIDTH, 1.6 + max(0.15 * len(rows), 2))
    ax = figure.add_subplot()
    ax.plot(times, np.arange(len(rows)) - envelope.T, color="0.1", linewidth=0.35)
    ax.set(xlim=(start, stop), ylim=(len(rows), -1), xlabel="Time (s)")
    ax.set_ylabel(f"Channel\n(rows are {' and '.join(scales)} apart; positive is up)")
    label_nodes(ax, "y", [raw.ch_names[row] for row in rows])
    _draw_marks(ax, recording.marks)
    return figure


def timeline(con: Any, findings: Findings, recording: Recording) -> Figure:
    """Draw the strongest edges over time, under the states and the annotations."""
    figure = _figure(_WIDTH, 8)
    strip, ax = figure.subplots(2, sharex=True, height_ratios=[1, 22])
    viz.plot_edges_over_time(
        con,
        n_edges=N_EDGES,
        order="time",
        strength=findings.strength,
        band=findings.band,
        ax=ax,
        show=False,
    )
    ax.set(xlim=recording.period[:2], facecolor=MISSING_COLOR)
    strip.set(ylim=(0, 1), yticks=[0.5], yticklabels=["State"])
    strip.tick_params(length=0)
    for state in findings.states:
        color = colormaps["Set3"]((state.number - 1) % 12)
        strip.axvspan(state.start, state.stop, color=color, linewidth=0)
        if state.stop - state.start > np.ptp(ax.get_xlim()) / 50:
            middle = (state.start + state.stop) / 2
            strip.text(middle, 0.45, str(state.number), ha="center", va="center")
    if len(findings.states) <= _MOST_MARKS // 3:
        for state in findings.states[1:]:
            ax.axvline(state.start, color="white", linewidth=1, linestyle="--")
    if len(recording.marks) <= _MOST_MARKS // 3:
        for start, *_ in recording.marks:
            ax.axvline(start, color="tab:red", linewidth=1)
    _draw_marks(strip, recording.marks)
    return figure


def matrix(con: Any, **selection: Any) -> Figure:
    """Draw a state's network as a matrix."""
    side = inches_for(con.n_nodes, at_least=4.5, at_most=9)
    figure = _figure(side + 1.8, side + 0.8)
    figure.set_layout_engine("compressed")
    return viz.plot_matrix(con, **selection, ax=figure.add_subplot(), show=False)


def circle(
    con: Any, *, band: int, tmin: Any, tmax: Any, vlim: Any, strength: Any = None
) -> Figure:
    """Draw a state's strongest edges on a circle; directed ones as arrows."""
    edges = read_edges(con, strength=strength, band=band)
    network = edges.network
    figure = _figure(9.5, 8.5)
    if network.directed:
        if edges.quantity.is_mirrored:  # Only the leader's way shows.
            vlim = (None, vlim[1])
        selection = {"band": band, "tmin": tmin, "tmax": tmax, "vlim": vlim}
        return viz.plot_directed(
            con,
            n_edges=N_EDGES,
            alpha=ALPHA,
            strength=strength,
            **selection,
            ax=figure.add_subplot(),
            show=False,
        )
    drawn = rank_edges(edges, network.within(tmin, tmax), alpha=ALPHA).strongest(
        N_EDGES
    )
    pairs, n_nodes = drawn.pairs, len(network.names)
    is_crowded = n_nodes > MOST_ON_CIRCLE and len(pairs) > 0
    nodes = np.unique(pairs) if is_crowded else np.arange(n_nodes)
    names = [network.names[node] for node in nodes]
    scale = color_scale(con, drawn.values, vlim=vlim)
    ax = figure.add_subplot(projection="polar")
    plot_connectivity_circle(
        drawn.values,
        [plain(name) for name in names],
        indices=tuple(np.searchsorted(nodes, pairs).T),
        node_colors=_shaft_colors(names),
        facecolor="white",
        textcolor="black",
        node_edgecolor="white",
        linewidth=2,
        padding=3,
        colormap=scale.cmap,
        vmin=scale.norm.vmin,
        vmax=scale.norm.vmax,
        colorbar=False,
        ax=ax,
        interactive=False,
        show=False,
    )
    add_colorbar(ax, scale, con, shrink=0.6, pad=0.04)
    figure.supxlabel(drawn.caption, size="small", x=0.02, ha="left")
    return figure


def electrodes(con: Any, montage: Any, **selection: Any) -> Figure:
    """Draw a state's strongest edges between the electrodes, from three sides."""
    figure = _figure(_WIDTH + 1.5, 5.5)
    return viz.plot_network_on_brain(
        con,
        montage,
        n_edges=N_EDGES,
        alpha=ALPHA,
        **selection,
        ax=figure.subplots(1, 3),
        show=False,
    )


def penalty_selection(con: Any, band: int) -> Figure:
    """Draw how the automatic penalties were chosen."""
    is_own = np.atleast_1d(con.attrs["selection_band"]) == band
    n_chosen = len(set(np.atleast_1d(con.attrs["selection_is_sparsity"])[is_own]))
    ax = _figure(5 * n_chosen, 4).subplots(1, n_chosen)
    return viz.plot_penalty_selection(con, band=band, ax=ax, show=False)


def shared_limits(
    con: Any, found: Findings, states: Sequence[State]
) -> tuple[Any, Any]:
    """Choose one colour scale for all states, so that they can be compared."""
    edges = read_edges(con, strength=found.strength, band=found.band)
    periods = [edges.network.within(**state.period) for state in states]
    strengths = None
    if edges.quantity.is_time and edges.companion is not None:
        strengths = np.array([edges.strengths(windows) for windows in periods])
    values = [edges.summary(windows) for windows in periods]
    scale = color_scale(con, values, strengths=strengths)
    return scale.norm.vmin, scale.norm.vmax


def _figure(width: float, height: float) -> Figure:
    return Figure(figsize=(width, height), dpi=_DPI, layout="constrained")


def _envelope(signals: NDArray[np.float64]) -> tuple[NDArray[Any], NDArray[Any]]:
    """Keep each bin's lowest and highest sample, so that no spike is thinned away."""
    n_samples = signals.shape[1]
    if n_samples <= 4 * _TRACE_BINS:
        return np.arange(n_samples), signals
    starts = np.linspace(0, n_samples, _TRACE_BINS, endpoint=False).astype(int)
    ends = [extreme.reduceat(signals, starts, axis=1) for extreme in (np.fmin, np.fmax)]
    return np.repeat(starts, 2), np.stack(ends, axis=-1).reshape(len(signals), -1)


def _draw_marks(ax: Axes, marks: list[tuple[float, float, str]]) -> None:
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


def _shaft_colors(names: Sequence[str]) -> list[Any]:
    contacts = [parse_contact(name.partition("-")[0]) for name in names]
    shafts = groupby(contacts, key=lambda contact: contact and contact.shaft)
    palette = colormaps["tab10"]
    return [palette(at % 10) for at, (_, run) in enumerate(shafts) for _ in run]
