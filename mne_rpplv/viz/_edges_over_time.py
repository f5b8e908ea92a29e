"""The edges of a dynamic network over time."""

import math
from collections.abc import Sequence
from numbers import Real
from typing import Any, Literal

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import Colormap
from matplotlib.figure import Figure
from numpy.typing import NDArray

from .._adapters.results.read import Network, read_network
from .._catalog.ranking import rank_edges
from .._catalog.records import describe_values
from .._checks import check_choice, check_count, list_names
from .._drawing.common import (
    add_colorbar,
    color_scale,
    finish,
    get_axes,
    inches_for,
    label_nodes,
)
from .._types import AnyConnectivity

# More columns than pixels would hide some windows altogether.
_MOST_COLUMNS = 700
# Enough to calm one noisy window, and few enough to find a seizure in hours of data.
_PEAK_WINDOWS = 5


def plot_edges_over_time(
    con: AnyConnectivity,
    *,
    n_edges: int | None = 40,
    edges: Sequence[tuple[str, str]] | None = None,
    order: Literal["nodes", "strength", "time"] = "nodes",
    tmin: float | None = None,
    tmax: float | None = None,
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
    column is the mean of several, as the axis then says.

    Parameters
    ----------
    con : Connectivity
        A result with a time axis, such as that of a measure with ``duration``.
    n_edges : int | None
        How many edges to show: those that get furthest from "no connection" in the
        mean of any five successive windows. None shows all.
    edges : list of tuple of str | None
        Pairs of node names, ``(from, to)``, to show instead, in this order.
    order : "nodes" | "strength" | "time"
        The order of the rows: that of the nodes, the strongest first, or those that
        are active earliest first, which brings out the stages of a seizure.
    tmin, tmax : float | None
        The period to show, in seconds. None reaches to the start or the end.
    epoch, band : int | None
        The index of the epoch and of the band, where the result has several.
    cmap : str | matplotlib.colors.Colormap | None
        The colour map. None chooses one that suits the measure.
    vlim : tuple of float | None
        The ends of the colour scale. None takes that end from the values.
    colorbar : bool
        Whether to add a colour bar.
    ax : matplotlib.axes.Axes | None
        The axes to draw in. None makes a new figure.
    show : bool
        Whether to show the figure.

    Returns
    -------
    fig : matplotlib.figure.Figure
        The figure.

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
    network = read_network(con, epoch=epoch, band=band)
    if network.times is None:
        raise ValueError(
            "The network is static. Compute it with a duration, or use plot_matrix."
        )
    shown = np.flatnonzero(network.within(tmin, tmax))
    values, times = network.values[shown[0] : shown[-1] + 1], network.times[shown]
    if edges is None:
        ranked, centres = _ranked(con, values, network.directed)
        pairs = ranked[: None if n_edges is None else check_count("n_edges", n_edges)]
        if order == "nodes":
            pairs = np.unique(pairs, axis=0)
        elif order == "time":
            pairs = pairs[np.argsort(centres[: len(pairs)], kind="stable")]
        ylabel = "Edge"
        if len(pairs) < len(ranked):
            ylabel += f" (the {len(pairs)} strongest of {len(ranked)})"
    else:
        pairs, ylabel = _named(network, edges), "Edge"
    step = _window_step(con, network.times)
    borders, rows, per_column = _columns(times, values[:, *pairs.T].T, step)
    scale = color_scale(con, rows, cmap=cmap, vlim=vlim)

    figure, ax = get_axes(
        ax, figsize=(9, 1 + inches_for(len(pairs) * 4 // 3, at_least=2.2))
    )
    levels = np.arange(len(pairs) + 1) - 0.5
    mesh = ax.pcolormesh(borders, levels, rows, rasterized=True)
    mesh.set(cmap=scale.cmap, norm=scale.norm)
    if colorbar:
        add_colorbar(ax, mesh, con)
    link, names = "→" if network.directed else "–", network.names
    label_nodes(ax, "y", [f"{names[i]} {link} {names[j]}" for i, j in pairs])
    pooling = (
        f"; a column is the mean of {per_column} windows" if per_column > 1 else ""
    )
    ax.set(xlabel=f"Time (s){pooling}", ylabel=ylabel, ylim=levels[[-1, 0]])
    return finish(figure, show)


def _ranked(
    con: Any, values: NDArray[np.float64], directed: bool
) -> tuple[NDArray[np.intp], NDArray[np.float64]]:
    """Return the edges, strongest first, and the mean time of each one's activity."""
    neutral = describe_values(con).neutral
    span = min(_PEAK_WINDOWS, len(values))
    peak = np.full(values.shape[1:], np.nan)
    power, moment = np.zeros((2, *values.shape[1:]))
    with np.errstate(invalid="ignore"):
        for start, matrix in enumerate(values):  # Hours of windows are too big to copy.
            activity = np.nan_to_num(matrix - neutral) ** 2
            power += activity
            moment += start * activity
            if start + span <= len(values):
                part = values[start : start + span] - neutral
                mean = np.nansum(part, axis=0) / (~np.isnan(part)).sum(axis=0)
                peak = np.where(np.isnan(peak) | (abs(mean) > abs(peak)), mean, peak)
        centres = moment / power
    pairs, _ = rank_edges(con, neutral + peak, directed)
    if len(pairs) == 0:
        raise ValueError("Every value of the network is missing.")
    return pairs, centres[*pairs.T]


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
    times: NDArray[np.float64], rows: NDArray[np.float64], step: float
) -> tuple[NDArray[np.float64], NDArray[np.float64], int]:
    """Lay windows out in time: the columns' borders, values, and windows a column."""
    slots = np.r_[0, np.maximum(np.rint(np.diff(times) / step), 1).cumsum()].astype(int)
    n_slots = slots[-1] + 1
    per_column = math.ceil(n_slots / _MOST_COLUMNS)
    sums, counts = np.zeros((2, math.ceil(n_slots / per_column), len(rows)))
    np.add.at(sums, slots // per_column, np.nan_to_num(rows.T))
    np.add.at(counts, slots // per_column, ~np.isnan(rows.T))
    means = np.divide(sums, counts, out=np.full_like(sums, np.nan), where=counts > 0)
    borders = np.interp(
        np.r_[0:n_slots:per_column, n_slots] - 0.5,
        np.r_[-1, slots, n_slots],
        np.r_[times[0] - step, times, times[-1] + step],
    )
    return borders, means.T, per_column
