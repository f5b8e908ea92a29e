"""A network on the brain or on the electrodes, as flat projections."""

from collections.abc import Sequence
from typing import Any, Literal

import mne
import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import Colormap
from matplotlib.figure import Figure
from nibabel.spatialimages import SpatialImage
from numpy.typing import NDArray

from .._catalog.baseline import Baseline, less_baseline
from .._catalog.docs import fill_doc
from .._catalog.edges import SharedContacts, read_edges
from .._catalog.node_names import find_nodes, order_by_name
from .._catalog.ranking import Ranking, places_of, rank_edges
from .._checks import check_number, list_names
from .._drawing.common import add_caption, add_colorbar, finish
from .._drawing.edges import draw_edge, edge_scale
from .._drawing.node_names import name_nodes
from .._logging import warn
from .._nodes.images import Template
from .._nodes.positions import FRAME_NAMES, NoPositionError, Positions, read_positions
from .._nodes.scalp import flatten, lie_on_scalp
from .._types import AnyConnectivity, FilePath, HeadToMri, NodePositions
from ._brain.anatomy import read_backdrop
from ._brain.views import (
    VIEWS,
    ViewName,
    choose_views,
    draw_head,
    label_axes,
    limits_around,
    make_panels,
    mark_sides,
)

# Sizes in square points
_SMALLEST = 6
_LARGEST = (10, 63)  # The strongest node's, among short edges and among long ones
_RING = 40  # What a ring adds to its node
_OFF_MIDLINE = 5  # mm. A node that lies closer may be of either side.


@fill_doc
def plot_network_on_brain(
    con: AnyConnectivity,
    positions: NodePositions,
    *,
    tmin: float | None = None,
    tmax: float | None = None,
    n_edges: int | None = 30,
    min_length: float = 0.0,
    views: ViewName | Sequence[ViewName] | None = None,
    src: mne.SourceSpaces | None = None,
    mri: FilePath | SpatialImage | Literal["MNI152"] | None = None,
    trans: HeadToMri = None,
    t1: FilePath | SpatialImage | None = None,
    template: Template = None,
    highlight: Sequence[str] = (),
    alpha: float = 0.05,
    baseline: Baseline = None,
    strength: AnyConnectivity | None = None,
    shared_contacts: SharedContacts = "keep",
    epoch: int | None = None,
    band: int | None = None,
    cmap: str | Colormap | None = None,
    vlim: tuple[float | None, float | None] = (None, None),
    colorbar: bool = True,
    ax: Axes | Sequence[Axes] | None = None,
    show: bool = True,
) -> Figure:
    """Draw the strongest edges between the nodes' positions. It needs no display.

    Directed edges are arrows. Nodes grow with the strength of their drawn edges, and
    are named, the strongest first, where a name covers no other. A thin line joins a
    name to its node wherever another node is near. Ringed nodes are always named. The
    patient's left is on the left, and is marked if the positions' frame is known.

    Parameters
    ----------
    con : Connectivity
        Any mne-connectivity result with one real value for each edge.
    positions : Info | Raw | Epochs | Evoked | DigMontage | dict
        The nodes' positions in metres, by name: the contacts or label signals that the
        network was computed from will do. A warning names nodes that have none. For
        pooled regions, see :func:`mne_rpplv.clinical.region_positions`.
    %(period)s
    n_edges : int | None
        How many of the strongest edges to draw; a caption says if there are more. Tied
        edges are drawn all or not at all. None draws all that are not zero.
    min_length : float
        Edges shorter than this, in metres, are not drawn: those between neighbours
        often hide all others.
    views : str | list of str | None
        Among ``"left"``, ``"right"``, ``"back"``, ``"top"`` and ``"head"``, which is
        the flattened head of a topographic map. Each shows all nodes. None gives the
        head for scalp EEG and MEG sensors. Other nodes get their own side, back and
        top; for one ``ax``, the view in which they spread widest.
    src : SourceSpaces | None
        A source space to draw behind the network, as the brain's silhouette.
    mri : path-like | nibabel image | "MNI152" | None
        The anatomy to draw behind the network, in place of ``src``. A segmentation,
        such as ``aparc+aseg.mgz``, gives the brain's surface, and a T1 gives slices
        through the middle of the nodes. ``"MNI152"`` is the template's brain, for
        positions in MNI space, and needs nilearn. The axes are then the image's own.
    trans : Transform | path-like | None
        The head-to-MRI transform, if the anatomy and ``positions`` differ in their
        frames.
    t1 : path-like | nibabel image | None
        The subject's ``T1.mgz``, unless ``mri`` is an MGZ file on the same voxel grid.
    template : "MNI305" | "MNI152" | None
        The template that the positions lie on, as in
        :func:`mne_rpplv.clinical.label_contacts`.
    highlight : list of str
        Nodes to ring in red and name, such as the seizure onset zone. A contact marks
        the bipolar channels that it is part of.
    alpha : float
        If ``con`` holds p-values, only those below this are edges.
    %(baseline)s
    %(strength)s
        It ranks them and weighs their windows. For other results it breaks the ties.
    %(shared_contacts)s
    %(epoch_and_band)s
    %(colors)s
    ax : matplotlib.axes.Axes | list of matplotlib.axes.Axes | None
        The axes to draw in, one for each view. None makes a new figure.
    %(show)s

    Returns
    -------
    %(fig)s

    See Also
    --------
    plot_directed : A directed network on a circle, which needs no positions.
    plot_matrix : Every edge, as a matrix.

    Examples
    --------
    >>> import mne_rpplv as rp
    >>> raw, _ = rp.simulation.simulate_seizure(n_shafts=2, duration=20, rng=0)
    >>> con = rp.phase_locking_value(raw, fmin=4, fmax=30)
    >>> fig = rp.viz.plot_network_on_brain(
    ...     con, raw, views="top", highlight=["A1"], show=False
    ... )
    >>> fig.axes[0].get_xlabel()
    'Left to right, x (mm, head)'
    """
    con = less_baseline(con, baseline)
    edges = read_edges(
        con, strength=strength, shared_contacts=shared_contacts, epoch=epoch, band=band
    )
    network = edges.network
    alpha = check_number("alpha", alpha, above=0, at_most=1)
    nodes = _read_nodes(positions, con, network.names)
    is_ringed = _find_ringed(highlight, nodes.names) & nodes.is_known
    is_scalp = lie_on_scalp(positions, nodes)
    backdrop = read_backdrop(
        nodes,
        src=src,
        mri=mri,
        trans=trans,
        t1=t1,
        template=template,
        are_inside=not is_scalp,
    )
    points = 1e3 * backdrop.nodes.points
    known = points[nodes.is_known]
    is_bare = src is None and mri is None
    chosen = choose_views(views, ax, known, backdrop.midline, is_scalp and is_bare)
    flats = [
        flatten(positions, nodes) if view == "head" else points[:, VIEWS[view].columns]
        for view in chosen
    ]

    ranking = rank_edges(edges, network.within(tmin, tmax), alpha=alpha)
    placed = ranking.where(nodes.are_apart(ranking.pairs, min_length))
    drawn = placed.strongest(n_edges).where(slice(None, None, -1))
    scale = edge_scale(con, drawn.values, cmap=cmap, vlim=vlim)
    degrees = np.bincount(drawn.pairs.ravel(), np.repeat(drawn.weights, 2), len(points))
    is_linked = degrees > 0
    shares = degrees / (degrees.max() or 1)

    limits = limits_around(np.vstack([known, backdrop.extent]))
    figure, axes = make_panels(ax, chosen, limits)
    aside, frame = known[:, 0] - backdrop.midline, backdrop.nodes.frame
    has_both_sides = bool(min(-aside.min(), aside.max()) > _OFF_MIDLINE)
    marks = []
    for panel, view, flat in zip(axes, chosen, flats, strict=True):
        if view == "head":
            draw_head(panel, flat)
        else:
            backdrop.draw(panel, VIEWS[view])
            label_axes(panel, view, limits, frame)
        has_sides = view == "head" or frame in FRAME_NAMES
        marks.append(mark_sides(panel, view, has_both_sides) if has_sides else [])
        grey = "0.6" if mri is None else "0.4"
        _dots(panel, flat[~is_linked], s=_SMALLEST, c=grey, lw=0, zorder=1.5)
    notes = [
        drawn.caption,
        _describe_unplaced(len(ranking) - len(placed), nodes, min_length),
        _describe_hidden(drawn, nodes),
    ]
    lower_left = min(axes, key=lambda panel: tuple(panel.get_position(True).p0[::-1]))
    add_caption(lower_left, edges.describe_part(*notes, backdrop.caption))
    if colorbar:
        add_colorbar(
            axes, scale, con, drawn.values, shrink=0.8, aspect=25, fraction=0.15
        )

    figure.draw_without_rendering()  # The rest is fitted to the final layout.
    order = order_by_name(nodes.names)
    order = order[np.lexsort((places_of(degrees[order]), ~is_ringed[order]))]
    order = order[(is_linked | is_ringed)[order]]
    for panel, view, flat, own in zip(axes, chosen, flats, marks, strict=True):
        largest = _largest_dot(panel, (flat if view == "head" else points)[drawn.pairs])
        sizes = _SMALLEST + (largest - _SMALLEST) * shares
        _draw_edges(panel, flat, np.sqrt(sizes) / 2, drawn, scale.to_rgba(drawn.values))
        dot = {"c": "0.1", "edgecolors": "w", "lw": 0.4, "zorder": 3}
        _dots(panel, flat[is_linked], s=sizes[is_linked], **dot)
        ring = {"facecolors": "none", "edgecolors": "tab:red", "zorder": 3}
        _dots(panel, flat[is_ringed], s=sizes[is_ringed] + _RING, **ring)
        radii = np.sqrt(sizes + _RING * is_ringed) / 2
        reserved = [mark.get_window_extent() for mark in own]
        name_nodes(
            panel,
            flat,
            radii,
            nodes.names,
            order,
            is_ringed,
            pairs=drawn.pairs,
            reserved=reserved,
        )
    return finish(figure, show)


def _read_nodes(positions: Any, con: AnyConnectivity, names: list[str]) -> Positions:
    try:
        nodes = read_positions(positions, names)
    except NoPositionError as error:
        if "pooled" not in con.attrs:
            raise
        raise ValueError(
            f"The nodes are regions ({list_names(names)}), which have no position yet. "
            "Pass clinical.region_positions(contacts, regions) as positions."
        ) from error
    if not nodes.is_known.all():
        warn(f"There is no position for {nodes.missing()}, so they are not drawn.")
    return nodes


def _describe_hidden(drawn: Ranking, nodes: Positions) -> str:
    """Count the edges of no length, as between the MEG sensors of one site."""
    n_hidden = np.sum(~nodes.are_apart(drawn.pairs, 1e-4))
    return f"Edges hidden between nodes in one place: {n_hidden}" if n_hidden else ""


def _find_ringed(highlight: Sequence[str], names: list[str]) -> NDArray[np.bool_]:
    is_ringed, unknown = find_nodes(highlight, names)
    if unknown:
        raise ValueError(
            f"highlight names {list_names(unknown)}, which are no nodes and no "
            f"contacts of theirs. The nodes are {list_names(names)}."
        )
    return is_ringed


def _describe_unplaced(n_edges: int, nodes: Positions, min_length: float) -> str:
    reasons = [f"under {1e3 * min_length:g} mm"] if min_length else []
    if not nodes.is_known.all():
        reasons.append("without a position")
    return f"Edges left out, {' or '.join(reasons)}: {n_edges}" if n_edges else ""


def _largest_dot(ax: Axes, ends: NDArray[np.float64]) -> float:
    """Give a size at which two dots leave half of the shortest edge uncovered."""
    lengths = np.linalg.norm(ends[:, 0] - ends[:, 1], axis=1)
    shortest = lengths[lengths > 1e-3].min(initial=np.inf)
    points_per_unit = ax.bbox.height * 72 / ax.figure.dpi / np.ptp(ax.get_ylim())
    return float(np.clip((shortest * points_per_unit / 2) ** 2, *_LARGEST))


def _dots(ax: Axes, points: NDArray, **style: Any) -> None:
    ax.scatter(points[:, 0], points[:, 1], **style)


def _draw_edges(
    ax: Axes, points: NDArray, radii: NDArray, drawn: Ranking, colors: NDArray
) -> None:
    for pair, color, weight, has_arrow in zip(
        drawn.pairs, colors, drawn.weights, drawn.has_arrow, strict=True
    ):
        draw_edge(
            ax,
            points[pair],
            has_arrow=has_arrow,
            bend=0.15 * has_arrow,  # So that the two ways do not coincide
            width=0.6 + 1.8 * weight,
            color=color,
            mutation_scale=7 + 2 * radii.max(),  # Small among short edges
            shrinkB=radii[pair[1]] * has_arrow,  # Or the dot would cover its tip.
            zorder=2,
        )
