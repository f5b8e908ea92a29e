"""A directed network as a graph with arrows."""

from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.colors import Colormap, ListedColormap
from matplotlib.figure import Figure
from matplotlib.patches import FancyArrowPatch
from numpy.typing import NDArray

from .._adapters import Quantity
from .._adapters.results.read import Network, read_network
from .._catalog.records import describe_values
from .._checks import check_count, check_number
from .._drawing.common import add_colorbar, color_scale, finish, get_axes, plain
from .._types import AnyConnectivity

_INCHES_PER_NODE = 0.045
_ARROW_WIDTHS = (0.9, 2.8)  # points
_SHADES = colormaps["viridis"](np.linspace(0, 0.85, 256))  # Yellow lines do not show.
_MOST_UPRIGHT_NAMES = 12


def plot_directed(
    con: AnyConnectivity,
    *,
    n_edges: int | None = 30,
    threshold: float | None = None,
    pvalues: AnyConnectivity | None = None,
    alpha: float = 0.05,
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
    """Plot a directed network on a circle, with arrows from source to target.

    Where a pair's two values mirror each other, as for dPTE and lags, its one arrow
    starts at the leader. The nodes run clockwise from the top.

    Parameters
    ----------
    con : Connectivity
        A directed result, such as that of :func:`mne_rpplv.granger_causality`.
    n_edges : int | None
        The most arrows to draw, strongest first; a caption says if there are more. None
        draws all. Lags are ranked by size, so select them with ``pvalues``.
    threshold : float | None
        Draw only values of at least this. If ``con`` holds p-values, at most this.
    pvalues : Connectivity | None
        The p-values of the same nodes, to draw significant edges alone. Over several
        windows, an edge's median p-value counts.
    alpha : float
        The level below which a p-value is significant. It also applies to a ``con`` of
        p-values that has no ``threshold``.
    tmin, tmax : float | None
        A dynamic network is averaged over the windows centred in this period, in
        seconds. None reaches to its start or end.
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
    plot_matrix : Every edge, as a matrix.
    plot_network_on_brain : The strongest edges, between the nodes' positions.

    Examples
    --------
    >>> import mne_rpplv as rp
    >>> raw = rp.simulation.simulate_lagged_chain(duration=20, rng=0)
    >>> con = rp.granger_causality(raw, order=5)
    >>> fig = rp.viz.plot_directed(con, n_edges=2, show=False)
    >>> fig.savefig("arrows.png")
    >>> len(fig.axes)  # The circle and its colour bar.
    2
    """
    network = read_network(con, epoch=epoch, band=band)
    if not network.directed:
        raise ValueError(
            f"The {network.method} result has no direction. Use plot_matrix or "
            'mne-connectivity\'s circle; of cross_correlation, plot output="lag".'
        )
    alpha = check_number("alpha", alpha, above=0, at_most=1)
    quantity = describe_values(con)
    if quantity.is_pvalue:
        values = _median(network, tmin, tmax)
    else:
        values = network.mean(tmin, tmax)
    strength, is_edge = _find_edges(values, quantity, threshold, alpha)
    if pvalues is not None:
        is_edge &= (
            _median(_read_pvalues(pvalues, network, epoch, band), tmin, tmax) < alpha
        )
    edges = np.argwhere(is_edge)[np.argsort(-strength[is_edge], kind="stable")]
    edges = edges[: None if n_edges is None else check_count("n_edges", n_edges)]

    drawn = values[tuple(edges.T)]
    scale = color_scale(
        con,
        drawn,
        cmap=cmap or ListedColormap(_SHADES[:: 1 if quantity.is_pvalue else -1]),
        vlim=_color_limits(drawn, quantity, vlim),
    )

    side = float(np.clip(2.5 + len(values) * _INCHES_PER_NODE, 4.0, 12.0))
    figure, ax = get_axes(ax, figsize=(side + 1.2, side))
    positions, radius = _draw_nodes(ax, network.names)
    top = strength[is_edge].max(initial=0.0)
    for source, target in edges[::-1]:
        width = float(np.interp(strength[source, target], [0.0, top], _ARROW_WIDTHS))
        arrow = FancyArrowPatch(
            positions[source],
            positions[target],
            arrowstyle="-|>",
            connectionstyle=f"arc3,rad={_bend(positions[source], positions[target])}",
            mutation_scale=8 + 3 * width,
            linewidth=width,
            color=scale.to_rgba(values[source, target]),
            shrinkA=radius + 1,
            shrinkB=radius + 1,
            label=plain(f"{network.names[source]} → {network.names[target]}"),
        )
        ax.add_patch(arrow)
    if len(edges) < is_edge.sum() or not len(edges):
        caption = (
            f"Largest {len(edges)} of {is_edge.sum()} edges"
            if len(edges)
            else "No edges"
        )
        ax.text(0.0, 0.0, caption, transform=ax.transAxes, fontsize="small")
    if colorbar:
        add_colorbar(ax, scale, con, shrink=0.7)
    return finish(figure, show)


def _median(network: Network, tmin: float | None, tmax: float | None) -> NDArray[Any]:
    """Summarise p-values: a mean would let one window outweigh all the others."""
    return np.median(network.values[network.within(tmin, tmax)], axis=0)


def _read_pvalues(
    pvalues: Any, network: Network, epoch: int | None, band: int | None
) -> Network:
    tested = read_network(pvalues, epoch=epoch, band=band)
    if not describe_values(pvalues).is_pvalue or tested.names != network.names:
        raise ValueError(
            "pvalues must be p-values of the same nodes as con, from "
            'stats.surrogate_test or output="pvalue".'
        )
    return tested


def _find_edges(
    values: NDArray[np.float64],
    quantity: Quantity,
    threshold: float | None,
    alpha: float,
) -> tuple[NDArray[np.float64], NDArray[np.bool_]]:
    """Give each edge's strength, and whether it qualifies for an arrow."""
    if threshold is not None:
        check_number("threshold", threshold)
    if quantity.is_pvalue:
        strength = -np.log(np.maximum(values, np.finfo(float).tiny))
        is_edge = values < alpha if threshold is None else values <= threshold
    else:
        strength = values - quantity.neutral
        is_edge = (strength > 0) & (threshold is None or values >= threshold)
    return strength, is_edge & ~np.eye(len(values), dtype=bool)


def _color_limits(
    drawn: NDArray[np.float64],
    quantity: Quantity,
    vlim: tuple[float | None, float | None],
) -> tuple[float, float]:
    """Cover the one side of the neutral value that has arrows."""
    low = 0.0 if quantity.is_pvalue else quantity.neutral
    high = drawn.max(initial=0.05 if quantity.is_pvalue else low)
    high = high if high > low else low + 0.5
    return low if vlim[0] is None else vlim[0], high if vlim[1] is None else vlim[1]


def _bend(start: NDArray[np.float64], end: NDArray[np.float64]) -> float:
    """Bow short arrows inward, off the rim, and part the two arrows of a pair."""
    inward = (end[0] * start[1] - end[1] * start[0]) / np.sum((end - start) ** 2)
    return float(np.clip(0.25 * inward, -1.5, 1.5) + 0.1)


def _draw_nodes(ax: Axes, names: list[str]) -> tuple[NDArray[np.float64], float]:
    """Draw the named nodes; give their positions and their radius in points."""
    degrees = 90 - 360 * np.arange(len(names)) / len(names)
    positions = np.c_[np.cos(np.radians(degrees)), np.sin(np.radians(degrees))]
    # The circle leaves room for the names, which are measured in points.
    points = min(ax.bbox.size) * 72 / ax.figure.dpi
    spacing = 0.8 * np.pi * points / len(names)
    size = float(np.clip(0.85 * spacing, 4.0, 10.0))
    radius = float(np.clip(spacing / 4, 1.0, 5.0))
    room = min(0.6 * size * max(map(len, names)) + 2 * radius + 4, 0.3 * points)
    limit = 1 / (1 - 2 * room / points)
    x, y = positions.T
    ax.scatter(x, y, s=(2 * radius) ** 2, color="0.25", linewidths=0, zorder=3)
    is_upright = len(names) <= _MOST_UPRIGHT_NAMES
    for name, position, angle in zip(names, positions, degrees, strict=True):
        is_left = position[0] < -1e-9
        is_pole = is_upright and abs(position[0]) < 1e-9
        ax.annotate(
            plain(name),
            position,
            xytext=position * (radius + 3),
            textcoords="offset points",
            rotation=0 if is_upright else angle + 180 * is_left,
            rotation_mode="anchor",
            ha="center" if is_pole else "right" if is_left else "left",
            va=("bottom" if position[1] > 0 else "top") if is_pole else "center",
            fontsize=size,
        )
    ax.set(xlim=(-limit, limit), ylim=(-limit, limit), aspect="equal")
    ax.set_axis_off()
    return positions, radius
