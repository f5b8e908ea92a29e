"""A network as a matrix."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import Colormap
from matplotlib.figure import Figure

from .._catalog.baseline import Baseline, less_baseline
from .._catalog.docs import fill_doc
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


@fill_doc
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
    %(period)s
    %(baseline)s
    %(strength)s
        It weighs their windows, and weak edges fade into the grey.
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
        add_colorbar(ax, image, con, matrix)
    label_nodes(ax, "x", network.names)
    label_nodes(ax, "y", network.names)
    ax.set_xlabel("To node" if network.directed else "Node")
    ax.set_ylabel("From node" if network.directed else "Node")
    return finish(figure, show)
