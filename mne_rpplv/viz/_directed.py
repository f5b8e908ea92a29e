"""A directed network as a graph with arrows."""

from dataclasses import replace

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import Colormap
from matplotlib.figure import Figure

from .._adapters import Quantity
from .._catalog.baseline import Baseline, less_baseline
from .._catalog.docs import fill_doc
from .._catalog.edges import Edges, SharedContacts, have_the_same_axes, read_edges
from .._catalog.ranking import Ranking, rank_edges
from .._checks import check_number
from .._drawing.circle import draw_circle
from .._drawing.common import (
    add_colorbar,
    finish,
    get_axes,
    inches_for_length,
)
from .._drawing.edges import edge_scale
from .._types import AnyConnectivity

_INCHES_PER_NODE = 0.045


@fill_doc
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
    %(period)s
    %(baseline)s
    %(strength)s
        It ranks them and weighs their windows. For other results it breaks the ties.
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
    scale = edge_scale(con, drawn.values, cmap=cmap, vlim=vlim)

    side = float(np.clip(2.5 + len(network.names) * _INCHES_PER_NODE, 4.0, 12.0))
    side += 2 * inches_for_length(network.names)
    figure, ax = get_axes(ax, figsize=(side + 1.2, side))
    draw_circle(ax, network.names, drawn, scale, edges.describe_part(drawn.caption))
    if colorbar:
        add_colorbar(ax, scale, con, drawn.values, shrink=0.7)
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
