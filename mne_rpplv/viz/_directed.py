"""A directed network as a graph with arrows."""

from dataclasses import replace

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import Colormap, ListedColormap
from matplotlib.figure import Figure
from matplotlib.patches import FancyArrowPatch
from numpy.typing import NDArray

from .._adapters import Quantity
from .._catalog.baseline import Baseline, less_baseline
from .._catalog.edges import Edges, SharedContacts, have_the_same_axes, read_edges
from .._catalog.ranking import Ranking, rank_edges
from .._checks import check_number
from .._drawing.common import (
    add_colorbar,
    color_scale,
    finish,
    get_axes,
    inches_for_length,
    plain,
)
from .._types import AnyConnectivity

_INCHES_PER_NODE = 0.045
_ARROW_WIDTHS = (0.9, 2.8)  # points
_SHADES = colormaps["viridis"](np.linspace(0, 0.85, 256))  # Yellow lines do not show.
_MOST_UPRIGHT_NAMES = 12
_LINE_SPACING = 1.3  # With some to spare, since the colour bar narrows the circle


def plot_directed(
    con: AnyConnectivity,
    *,
    n_edges: int | None = 30,
    threshold: float | None = None,
    pvalues: AnyConnectivity | None = None,
    alpha: float = 0.05,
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
    """Plot a directed network on a circle, with arrows from source to target.

    Where a pair's two values mirror each other, as for dPTE and lags, its one arrow
    starts at the leader; a lag of zero is a line. In a difference of two networks, an
    arrow is red where that flow is larger in the first, and blue where it is smaller.
    The nodes run clockwise from the top. Where their names would overlap, those of the
    strongest arrows are written first.

    Parameters
    ----------
    con : Connectivity
        A directed result, such as that of :func:`mne_rpplv.granger_causality`.
    n_edges : int | None
        How many arrows to draw, strongest first; a caption says if there are more. Tied
        edges are drawn all or not at all. None draws all.
    threshold : float | None
        Draw only values of at least this; differences count by their size. If ``con``
        holds p-values, at most this.
    pvalues : Connectivity | None
        The p-values of the same nodes, to draw significant edges alone. Over several
        windows they make one test of the period. They rank lags that have no
        ``strength``.
    alpha : float
        The level below which a p-value is significant. It also applies to a ``con`` of
        p-values that has no ``threshold``.
    tmin, tmax : float | None
        A dynamic network is summarised over the windows centred in this period, in
        seconds. None reaches to its start or end.
    baseline : tuple of float | None
        A period in seconds, such as ``(None, 0)``. Each edge is then shown as its
        change from its mean over the windows that lie wholly in this period.
    strength : Connectivity | None
        For lags or latencies, the peak correlation or amplitude that goes with them.
        It ranks them and weighs their windows. For other results it breaks the ties.
    shared_contacts : "keep" | "remove"
        Whether to keep the edges between bipolar channels that share a contact, such
        as A1-A2 and A2-A3. That contact's signal couples them whatever the brain does.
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
    con = less_baseline(con, baseline)
    edges = read_edges(
        con, strength=strength, shared_contacts=shared_contacts, epoch=epoch, band=band
    )
    network, quantity = edges.network, edges.quantity
    if not network.directed:
        raise ValueError(
            f"The {network.method} result has no direction. Use plot_matrix or "
            'mne-connectivity\'s circle; of cross_correlation, plot output="lag".'
        )
    alpha = check_number("alpha", alpha, above=0, at_most=1)
    is_significant = None
    if pvalues is not None:
        tested = _read_pvalues(pvalues, edges, epoch, band)
        is_significant = tested.summary(tested.network.within(tmin, tmax)) < alpha
        if strength is None and have_the_same_axes(network, tested.network):
            edges = replace(edges, companion=tested)
    ranking = rank_edges(
        edges,
        network.within(tmin, tmax),
        alpha=alpha if threshold is None else None,
        is_allowed=is_significant,
    )
    drawn = _beyond(ranking, threshold, quantity).strongest(n_edges)
    scale = _arrow_colors(con, drawn.values, quantity, cmap, vlim)

    side = float(np.clip(2.5 + len(network.names) * _INCHES_PER_NODE, 4.0, 12.0))
    side += 2 * inches_for_length(network.names)
    figure, ax = get_axes(ax, figsize=(side + 1.2, side))
    positions, radius = _draw_nodes(ax, network.names, drawn.pairs.ravel())
    widths = np.interp(drawn.weights, [0, 1], _ARROW_WIDTHS)
    labels = drawn.labels(network.names)
    for at in reversed(range(len(drawn))):
        start, end = positions[drawn.pairs[at]]
        arrow = FancyArrowPatch(
            start,
            end,
            arrowstyle="-|>" if drawn.has_arrow[at] else "-",
            connectionstyle=f"arc3,rad={_bend(start, end)}",
            mutation_scale=8 + 3 * widths[at],
            linewidth=widths[at],
            color=scale.to_rgba(drawn.values[at]),
            shrinkA=radius + 1,
            shrinkB=radius + 1,
            label=plain(labels[at]),
        )
        ax.add_patch(arrow)
    if caption := edges.describe_part(drawn.caption):
        ax.text(0.0, 0.0, caption, transform=ax.transAxes, size="small", va="top")
    if colorbar:
        add_colorbar(ax, scale, con, shrink=0.7)
    return finish(figure, show)


def _read_pvalues(
    pvalues: AnyConnectivity, edges: Edges, epoch: int | None, band: int | None
) -> Edges:
    tested = read_edges(pvalues, epoch=epoch, band=band)
    if not tested.quantity.is_pvalue or tested.network.names != edges.network.names:
        raise ValueError(
            "pvalues must be p-values of the same nodes as con, from "
            'stats.surrogate_test or output="pvalue".'
        )
    return tested


def _beyond(ranking: Ranking, threshold: float | None, quantity: Quantity) -> Ranking:
    if threshold is None:
        return ranking
    check_number("threshold", threshold)
    if quantity.is_pvalue:
        return ranking.where(ranking.values <= threshold)
    return ranking.where(np.abs(ranking.values) >= threshold)


def _arrow_colors(
    con: AnyConnectivity,
    drawn: NDArray[np.float64],
    quantity: Quantity,
    cmap: str | Colormap | None,
    vlim: tuple[float | None, float | None],
) -> ScalarMappable:
    """Cover the side of the neutral value that has arrows, or both where both can."""
    low = 0.0 if quantity.is_pvalue else quantity.neutral
    if (quantity.signed and not quantity.is_mirrored) or (drawn < low).any():
        # Its middle is grey: white lines do not show.
        return color_scale(con, drawn, cmap=cmap or "coolwarm", vlim=vlim)
    high = drawn.max(initial=0.05 if quantity.is_pvalue else low)
    high = high if high > low else low + 0.5
    return color_scale(
        con,
        drawn,
        cmap=cmap or ListedColormap(_SHADES[:: 1 if quantity.is_pvalue else -1]),
        vlim=(
            low if vlim[0] is None else vlim[0],
            high if vlim[1] is None else vlim[1],
        ),
    )


def _bend(start: NDArray[np.float64], end: NDArray[np.float64]) -> float:
    """Bow short arrows inward, off the rim, and part the two arrows of a pair."""
    inward = (end[0] * start[1] - end[1] * start[0]) / np.sum((end - start) ** 2)
    return float(np.clip(0.25 * inward, -1.5, 1.5) + 0.1)


def _draw_nodes(
    ax: Axes, names: list[str], linked: NDArray[np.intp]
) -> tuple[NDArray[np.float64], float]:
    """Draw the named nodes; give their positions and their radius in points."""
    degrees = 90 - 360 * np.arange(len(names)) / len(names)
    positions = np.c_[np.cos(np.radians(degrees)), np.sin(np.radians(degrees))]
    # The circle leaves room for the names, which are measured in points.
    points = min(ax.bbox.size) * 72 / ax.figure.dpi
    length = 0.6 * max(map(len, names))  # In font sizes
    fitting = np.pi * (points - 28) / (_LINE_SPACING * len(names) + 2 * np.pi * length)
    size = float(np.clip(fitting, 4.0, 10.0))
    radius = float(np.clip(0.3 * fitting, 1.0, 5.0))
    room = min(length * size + 2 * radius + 4, 0.3 * points)
    spacing = np.pi * (points - 2 * room) / len(names)
    limit = 1 / (1 - 2 * room / points)
    x, y = positions.T
    ax.scatter(x, y, s=(2 * radius) ** 2, color="0.25", linewidths=0, zorder=3)
    is_upright = len(names) <= _MOST_UPRIGHT_NAMES
    for node in _with_room(len(names), linked, int(np.ceil(size / spacing))):
        name, position, angle = names[node], positions[node], degrees[node]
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


def _with_room(n_nodes: int, linked: NDArray[np.intp], step: int) -> list[int]:
    """Choose nodes to name, at least ``step`` apart; those of the arrows come first."""
    is_free, chosen = np.ones(n_nodes, dtype=bool), []
    for node in [*linked, *range(n_nodes)]:
        if is_free[node]:
            chosen.append(node)
            is_free[np.arange(node - step + 1, node + step) % n_nodes] = False
    return sorted(chosen)
