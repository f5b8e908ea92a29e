"""A network as a matrix."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import Colormap
from matplotlib.figure import Figure

from .._catalog.baseline import Baseline, less_baseline
from .._catalog.edges import SharedContacts, read_edges
from .._drawing.common import (
    MISSING_COLOR,
    add_caption,
    add_colorbar,
    color_scale,
    finish,
    get_axes,
    inches_for,
    inches_for_length,
    label_nodes,
    opacity,
)
from .._types import AnyConnectivity


def plot_matrix(
    con: AnyConnectivity,
    *,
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
    """Plot a network as a matrix, from the row's node to the column's.

    Signed values diverge from white. The diagonal and missing values are grey. Where
    names would overlap only some are written, and zooming in reveals the others.

    Parameters
    ----------
    con : Connectivity
        Any mne-connectivity result with one real value for each edge.
    tmin, tmax : float | None
        A dynamic network is summarised over the windows centred in this period, in
        seconds. None reaches to its start or end.
    baseline : tuple of float | None
        A period in seconds, such as ``(None, 0)``. Each edge is then shown as its
        change from its mean over the windows that lie wholly in this period.
    strength : Connectivity | None
        For lags or latencies, the peak correlation or amplitude that goes with them.
        It weighs their windows, and weak edges fade into the grey.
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
    plot_directed : A directed network, as arrows.
    plot_edges_over_time : The edges of a dynamic network, window by window.
    plot_network_on_brain : The strongest edges, between the nodes' positions.

    Examples
    --------
    >>> import mne_rpplv as rp
    >>> raw = rp.simulation.simulate_lagged_chain(duration=20, rng=0)
    >>> fig = rp.viz.plot_matrix(rp.cross_correlation(raw), show=False)
    >>> [label.get_text() for label in fig.axes[0].get_yticklabels()]
    ['N1', 'N2', 'N3']
    """
    con = less_baseline(con, baseline)
    edges = read_edges(
        con, strength=strength, shared_contacts=shared_contacts, epoch=epoch, band=band
    )
    network = edges.network
    windows = network.within(tmin, tmax)
    matrix = edges.summary(windows)
    strengths = edges.strengths(windows) if edges.quantity.is_time else None
    scale = color_scale(con, matrix, strengths=strengths, cmap=cmap, vlim=vlim)
    side = inches_for(len(matrix), at_least=3.5) + inches_for_length(network.names)
    figure, ax = get_axes(ax, figsize=(side + 2, side + 1), layout="compressed")
    image = ax.imshow(matrix, interpolation="nearest")
    image.set(cmap=scale.cmap, norm=scale.norm)
    if strengths is not None:
        image.set_alpha(opacity(np.where(np.isnan(matrix), 0, strengths)))
        ax.set_facecolor(MISSING_COLOR)
        add_caption(ax, edges.describe_part("Weak edges fade into the grey"))
    else:
        add_caption(ax, edges.describe_part())
    if colorbar:
        add_colorbar(ax, image, con)
    label_nodes(ax, "x", network.names)
    label_nodes(ax, "y", network.names)
    ax.set_xlabel("To node" if network.directed else "Node")
    ax.set_ylabel("From node" if network.directed else "Node")
    return finish(figure, show)
