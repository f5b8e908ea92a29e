"""The edges of a dynamic network over time."""

import math
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise
from numbers import Real
from typing import Any, Literal

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import Colormap
from matplotlib.figure import Figure
from matplotlib.patheffects import withStroke
from numpy.typing import NDArray

from .._adapters import Network
from .._adapters.results.read import mean_of_known
from .._catalog.baseline import Baseline, half_window, less_baseline
from .._catalog.docs import fill_doc
from .._catalog.edges import Edges, SharedContacts, read_edges
from .._catalog.ranking import places_of, rank_edges_by_peak
from .._catalog.summaries import strength_of, summarise
from .._checks import check_choice, check_count, list_names
from .._drawing.common import (
    MISSING_COLOR,
    add_caption,
    add_colorbar,
    color_scale,
    finish,
    get_axes,
    inches_for,
    label_nodes,
    opacity,
)
from .._types import AnyConnectivity

# More columns than pixels would hide some windows altogether.
_MOST_COLUMNS = 700
_SUMMARY_WORDS = {"mean": "mean", "median": "median", "test": "joint test"}


@fill_doc
def plot_edges_over_time(
    con: AnyConnectivity,
    *,
    n_edges: int | None = 40,
    edges: Sequence[tuple[str, str]] | None = None,
    order: Literal["nodes", "strength", "time"] = "nodes",
    tmin: float | None = None,
    tmax: float | None = None,
    baseline: Baseline = None,
    strength: AnyConnectivity | None = None,
    shared_contacts: SharedContacts = "keep",
    epoch: int | None = None,
    band: int | None = None,
    cmap: str | Colormap | None = None,
    vlim: tuple[float | None, float | None] = (None, None),
    colorbar: bool = True,
    ax: Axes | None = None,
    show: bool = True,
) -> Figure:
    """Plot each edge as a row and each window as a column.

    Windows that were left out, and missing values, are grey. Beyond 700 windows a
    column summarises several, as the axis then says. If the data begins before time
    zero, as epochs do, a dashed line marks the event.

    Parameters
    ----------
    con : Connectivity
        A result with a time axis, such as that of a measure with ``duration``.
    n_edges : int | None
        How many edges to show: those that get furthest from "no connection" in the
        mean of any five successive windows. Tied edges are shown all or not at all.
        None shows all.
    edges : list of tuple of str | None
        Pairs of node names, ``(from, to)``, to show instead, in this order.
    order : "nodes" | "strength" | "time"
        The order of the rows: that of the nodes, the strongest first, or those that
        are active earliest first, which brings out the stages of a seizure.
    tmin, tmax : float | None
        The period to show, in seconds. None reaches to the start or the end.
    %(baseline)s
    %(strength)s
        It ranks them, and weak windows fade into the grey. For other results it
        breaks the ties.
    %(shared_contacts)s
    %(epoch_and_band)s
    %(colors)s
    %(ax)s
    %(show)s

    Returns
    -------
    %(fig)s

    See Also
    --------
    plot_matrix : The mean network of a period.
    mne_rpplv.stats.find_states : Find the times at which the network changes.

    Examples
    --------
    >>> import mne_rpplv as rp
    >>> raw, _ = rp.simulation.simulate_seizure(n_shafts=2, duration=20, rng=0)
    >>> con = rp.phase_locking_value(raw, fmin=4, fmax=30, duration=2)
    >>> fig = rp.viz.plot_edges_over_time(con, n_edges=8, order="time", show=False)
    >>> fig.axes[0].get_xlabel()
    'Time (s)'
    """
    check_choice("order", order, ("nodes", "strength", "time"))
    con = less_baseline(con, baseline)
    result = read_edges(
        con, strength=strength, shared_contacts=shared_contacts, epoch=epoch, band=band
    )
    network = result.network
    if network.times is None:
        raise ValueError(
            "The network is static. Compute it with a duration, or use plot_matrix."
        )
    windows = network.within(tmin, tmax)
    caption = ""
    if edges is None:
        pairs, labels, caption = _choose_rows(result, windows, n_edges, order)
    else:
        pairs, link = _named(network, edges), "→" if network.directed else "–"
        labels = [f"{source} {link} {target}" for source, target in edges]
    step = _window_step(con, network.times)
    borders, columns, per_column = _columns(network.times[windows], step)
    rows, strengths = _fill_columns(result, pairs, columns + windows.argmax())
    scale = color_scale(con, rows, strengths=strengths, cmap=cmap, vlim=vlim)

    figure, ax = get_axes(
        ax, figsize=(9, 1 + inches_for(len(pairs) * 4 // 3, at_least=2.2))
    )
    levels = np.arange(max(len(pairs), 1) + 1) - 0.5
    mesh = ax.pcolormesh(
        borders,
        levels,
        rows if len(pairs) else np.full((1, len(borders) - 1), np.nan),
        rasterized=True,
    )
    mesh.set(cmap=scale.cmap, norm=scale.norm)
    fading = ""
    if strengths is not None and len(pairs):
        mesh.set(alpha=opacity(strengths))
        ax.set_facecolor(MISSING_COLOR)
        fading = "Weak windows fade into the grey"
    if colorbar:
        add_colorbar(ax, scale if fading else mesh, con, rows)
    label_nodes(ax, "y", labels or [""])
    xlabel = "Time (s)"
    if per_column > 1:
        summary = _SUMMARY_WORDS[result.quantity.over_time]
        xlabel += f"; a column is the {summary} of {per_column} windows"
    ax.set(xlabel=xlabel, ylabel="Edge", ylim=levels[[-1, 0]])
    _mark_event(ax, con, network.times)
    if edges is None:
        add_caption(ax, result.describe_part(caption, fading))
    else:
        add_caption(ax, "\n".join(filter(None, [fading, result.baseline_note])))
    return finish(figure, show)


def _mark_event(ax: Axes, con: Any, times: NDArray[np.float64]) -> None:
    """Draw a line at time zero, unless that is merely where a recording starts."""
    sample = 1 / (con.attrs.get("sfreq") or 1e9)
    low, high = ax.get_xlim()
    if times[0] - half_window(con) < -sample and low < 0 < high:
        halo = [withStroke(linewidth=2.6, foreground="w")]
        ax.axvline(0, color="k", linestyle="--", linewidth=1.2, path_effects=halo)


def _choose_rows(
    edges: Edges, windows: NDArray[np.bool_], n_edges: int | None, order: str
) -> tuple[NDArray[np.intp], list[str], str]:
    """Give the rows' pairs of nodes, their labels, and which part they are."""
    ranking = rank_edges_by_peak(edges, windows)
    if len(ranking) == 0:
        raise ValueError("Every value of the network is missing.")
    if n_edges is not None and len(ranking) > check_count("n_edges", n_edges):
        ranking = ranking.where(ranking.strengths > 0)
        ranking = replace(ranking, caption="Edges that are never there are left out")
    shown = ranking.strongest(n_edges)
    if order == "nodes":
        shown = shown.where(np.lexsort(shown.pairs.T[::-1]))
    elif order == "time":
        lateness = _mean_times(edges, windows, shown.pairs)
        shown = shown.where(places_of(len(windows) - lateness).argsort(kind="stable"))
    return shown.pairs, shown.labels(edges.network.names), shown.caption


def _mean_times(
    edges: Edges, windows: NDArray[np.bool_], pairs: NDArray[np.intp]
) -> NDArray[np.float64]:
    """Give the mean index of the windows in which each edge is active."""
    power, moment = np.zeros((2, len(pairs)))
    for window in np.flatnonzero(windows):
        strengths = edges.strengths_of_times(window, *pairs.T)
        if strengths is None:
            strengths = strength_of(
                edges.quantity, edges.network.values[window, *pairs.T]
            )
        activity = np.nan_to_num(strengths) ** 2
        power += activity
        moment += window * activity
    return moment / np.where(power > 0, power, np.nan)


def _named(network: Network, edges: Sequence[tuple[str, str]]) -> NDArray[np.intp]:
    if len(edges) == 0 or any(isinstance(e, str) or len(e) != 2 for e in edges):
        raise ValueError(f"edges must be a list of (from, to) names, got {edges!r}.")
    if unknown := [
        name for edge in edges for name in edge if name not in network.names
    ]:
        raise ValueError(
            f"edges names {list_names(unknown)}, but the nodes are "
            f"{list_names(network.names)}."
        )
    return np.array([[network.names.index(name) for name in edge] for edge in edges])


def _window_step(con: Any, times: NDArray[np.float64]) -> float:
    """Return the seconds from one window to the next, had none been left out."""
    duration, overlap = con.attrs.get("duration"), con.attrs.get("overlap")
    if isinstance(duration, Real) and isinstance(overlap, Real):
        return float(duration) - float(overlap)
    return float(np.diff(times).min()) if len(times) > 1 else 1.0


def _columns(
    times: NDArray[np.float64], step: float
) -> tuple[NDArray[np.float64], NDArray[np.intp], int]:
    """Give the columns' borders in seconds and in windows, and the windows in each."""
    slots = np.r_[0, np.maximum(np.rint(np.diff(times) / step), 1).cumsum()].astype(int)
    n_slots = slots[-1] + 1
    per_column = math.ceil(n_slots / _MOST_COLUMNS)
    starts = np.r_[0:n_slots:per_column, n_slots]
    borders = np.interp(
        starts - 0.5,
        np.r_[-1, slots, n_slots],
        np.r_[times[0] - step, times, times[-1] + step],
    )
    return borders, np.asarray(np.searchsorted(slots, starts)), per_column


def _fill_columns(
    edges: Edges, pairs: NDArray[np.intp], borders: NDArray[np.intp]
) -> tuple[NDArray[np.float64], NDArray[np.float64] | None]:
    """Give the values, shape (n_pairs, n_columns), and of times their strengths."""
    rows, strengths = np.full((2, len(pairs), len(borders) - 1), np.nan)
    has_strengths = False
    for column, (first, stop) in enumerate(pairwise(borders)):
        if first == stop:
            continue
        cells = slice(first, stop), *pairs.T
        own = edges.strengths_of_times(*cells)
        rows[:, column] = summarise(edges.quantity, edges.network.values[cells], own)
        if own is not None:
            strengths[:, column], has_strengths = mean_of_known(own), True
    return rows, strengths if has_strengths else None
