"""A network on the brain or on the electrodes, as flat projections."""

from collections.abc import Sequence
from typing import Any, Literal, NamedTuple, TypeAlias

import matplotlib.pyplot as plt
import mne
import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import Colormap
from matplotlib.figure import Figure
from matplotlib.patches import FancyArrowPatch
from matplotlib.patheffects import withStroke
from matplotlib.transforms import Bbox
from numpy.typing import NDArray

from .._catalog.edges import SharedContacts, read_edges
from .._catalog.node_names import contacts_of, order_by_name
from .._catalog.ranking import Ranking, places_of, rank_edges
from .._checks import check_choice, check_number, list_names
from .._drawing.common import add_caption, color_scale, finish, get_axes, plain
from .._logging import warn
from .._nodes.contact_names import match_names
from .._nodes.positions import FRAME_NAMES, Positions, frame_of, read_positions
from .._types import AnyConnectivity, HeadToMri, NodePositions

ViewName: TypeAlias = Literal["left", "right", "back", "top"]


class _View(NamedTuple):
    columns: list[int]
    is_mirrored: bool
    xlabel: str
    ylabel: str


_VIEWS = {
    "left": _View([1, 2], True, "Front to back, y", "Down to up, z"),
    "right": _View([1, 2], False, "Back to front, y", "Down to up, z"),
    "back": _View([0, 2], False, "Left to right, x", "Down to up, z"),
    "top": _View([0, 1], False, "Left to right, x", "Back to front, y"),
}
_NAME_OFFSETS = [(4, 3), (-4, 3), (4, -9), (-4, -9), (1, 7), (1, -13)]  # points
_FAR_OFFSETS = [(x, y) for y in (12, -18) for x in (5, -5)]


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
    trans: HeadToMri = None,
    highlight: Sequence[str] = (),
    alpha: float = 0.05,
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
    are named, the strongest first, where a name covers no other. Ringed nodes are
    always named.

    Parameters
    ----------
    con : Connectivity
        Any mne-connectivity result with one real value for each edge.
    positions : Info | Raw | Epochs | Evoked | DigMontage | dict
        The nodes' positions in metres, by name: the contacts or label signals that the
        network was computed from will do. A warning names nodes that have none.
    tmin, tmax : float | None
        A dynamic network is summarised over the windows centred in this period (s).
    n_edges : int | None
        How many of the strongest edges to draw; a caption says if there are more. Tied
        edges are drawn all or not at all. None draws all that are not zero.
    min_length : float
        Edges shorter than this, in metres, are not drawn: those between neighbours
        often hide all others.
    views : str | list of str | None
        Among ``"left"``, ``"right"``, ``"back"`` and ``"top"``; each shows all nodes.
        None gives the nodes' own side, back and top; for one ``ax``, the view in which
        they spread widest.
    src : SourceSpaces | None
        A source space to draw behind the network, as the brain's silhouette.
    trans : Transform | path-like | None
        The head-to-MRI transform, if ``src`` and ``positions`` differ in their frames.
    highlight : list of str
        Nodes to ring in red and name, such as the seizure onset zone. A contact marks
        the bipolar channels that it is part of.
    alpha : float
        If ``con`` holds p-values, only those below this are edges.
    strength : Connectivity | None
        For lags or latencies, the peak correlation or amplitude that goes with them.
        It ranks them and weighs their windows. Of any other ``con`` it parts the ties.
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
    ax : matplotlib.axes.Axes | list of matplotlib.axes.Axes | None
        The axes to draw in, one for each view. None makes a new figure.
    show : bool
        Whether to show the figure.

    Returns
    -------
    fig : matplotlib.figure.Figure
        The figure.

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
    edges = read_edges(
        con, strength=strength, shared_contacts=shared_contacts, epoch=epoch, band=band
    )
    network = edges.network
    alpha = check_number("alpha", alpha, above=0, at_most=1)
    nodes = read_positions(positions, network.names)
    if not nodes.is_known.all():
        warn(f"There is no position for {nodes.missing()}, so they are not drawn.")
    is_ringed = _find_nodes(highlight, nodes.names) & nodes.is_known
    brain = np.empty((0, 3)) if src is None else _silhouette(src, nodes.frame, trans)
    points = 1e3 * nodes.points

    ranking = rank_edges(edges, network.within(tmin, tmax), alpha=alpha)
    placed = ranking.where(nodes.are_apart(ranking.pairs, min_length))
    drawn = placed.strongest(n_edges).where(slice(None, None, -1))
    scale = color_scale(con, drawn.values, cmap=cmap, vlim=vlim)
    colors = scale.to_rgba(drawn.values)
    degrees = np.bincount(drawn.pairs.ravel(), np.repeat(drawn.weights, 2), len(points))
    sizes = 8 + 55 * degrees / (degrees.max() or 1)
    is_linked = degrees > 0

    grain = np.clip(2e5 / max(len(brain), 1), 14, 100)  # to close a coarse mesh's gaps
    everything = np.vstack([points[nodes.is_known], brain])
    figure, panels = _panels(ax, views, points[nodes.is_known], everything)
    for panel, view in panels:
        flat = points[:, view.columns]
        _dots(panel, brain[:, view.columns], s=grain, c="0.91", lw=0, rasterized=True)
        _dots(panel, flat[~is_linked], s=6, c="0.6", lw=0, zorder=1.5)
        _draw_edges(panel, flat, drawn, colors)
        dot = {"c": "0.1", "edgecolors": "w", "lw": 0.4, "zorder": 3}
        _dots(panel, flat[is_linked], s=sizes[is_linked], **dot)
        ring = {"facecolors": "none", "edgecolors": "tab:red", "zorder": 3}
        _dots(panel, flat[is_ringed], s=sizes[is_ringed] + 40, **ring)
        _frame(panel, view, everything, nodes.frame)
    unplaced = _describe_unplaced(len(ranking) - len(placed), nodes, min_length)
    add_caption(panels[0][0], edges.describe_part(drawn.caption, unplaced))
    if colorbar:
        label = plain(edges.quantity.label)
        axes = [panel for panel, _ in panels]
        figure.colorbar(scale, ax=axes, label=label, shrink=0.8, pad=0.02, aspect=25)

    figure.draw_without_rendering()  # Names can be placed only once the layout is set.
    named = order_by_name(nodes.names)
    named = named[np.lexsort((places_of(degrees[named]), ~is_ringed[named]))]
    named = named[(is_linked | is_ringed)[named]]
    for panel, view in panels:
        flat, names = points[named][:, view.columns], np.take(nodes.names, named)
        _name_nodes(panel, flat, names, is_ringed[named])
    return finish(figure, show)


def _find_nodes(wanted: str | Sequence[str], names: list[str]) -> NDArray[np.bool_]:
    """Mark the nodes of these names, and the bipolar ones with these contacts."""
    wanted = [wanted] if isinstance(wanted, str) else list(wanted)
    own = [{name, *contacts_of(name)} for name in names]
    known = sorted(set().union(*own))
    matches = [match_names([name], known)[0] for name in wanted]
    if unknown := [
        name for name, at in zip(wanted, matches, strict=True) if at is None
    ]:
        raise ValueError(
            f"highlight names {list_names(unknown)}, which are no nodes and no "
            f"contacts of theirs. The nodes are {list_names(names)}."
        )
    return np.array([not aliases.isdisjoint(matches) for aliases in own])


def _describe_unplaced(n_edges: int, nodes: Positions, min_length: float) -> str:
    reasons = [f"under {1e3 * min_length:g} mm"] if min_length else []
    if not nodes.is_known.all():
        reasons.append("without a position")
    return f"Left out: {n_edges} {' or '.join(reasons)}" if n_edges else ""


def _silhouette(src: Any, frame: str, trans: Any) -> NDArray[np.float64]:
    """Give points of the brain in millimetres, in the nodes' frame."""
    is_list = isinstance(src, list) and len(src) > 0
    if not is_list or not all(isinstance(s, dict) and "rr" in s for s in src):
        raise TypeError(
            'src must be a SourceSpaces, such as inverse["src"], got '
            f"{type(src).__name__}. Read a -src.fif file with mne.read_source_spaces, "
            "or make one from an MRI with mne.setup_source_space."
        )
    parts = [s["rr"] if s["type"] == "surf" else s["rr"][s["vertno"]] for s in src]
    points = np.vstack(parts)
    points = points[:: len(points) // 30_000 + 1]
    brain = Positions([], points, frame_of(src[0]["coord_frame"]))
    return 1e3 * brain.to_frame(frame, trans).points


def _panels(
    ax: Any, views: str | Sequence[str] | None, points: NDArray, everything: NDArray
) -> tuple[Figure, list[tuple[Axes, _View]]]:
    axes = None if ax is None else list(np.ravel(ax))
    if views is None:
        views = ["left" if points[:, 0].mean() < 0 else "right", "back", "top"]
        if axes is not None and len(axes) < 3:
            views.sort(key=lambda name: -_spread(points[:, _VIEWS[name].columns]))
            views = views[: len(axes)]
    views = [views] if isinstance(views, str) else list(views)
    for name in views or [""]:
        check_choice("views", name, _VIEWS)
    chosen = [_VIEWS[name] for name in views]
    if axes is None:
        low, high = _limits(everything)
        spans = np.array([(high - low)[view.columns] for view in chosen])
        inches = min(4.2 / spans[:, 1].max(), 10 / spans[:, 0].sum())
        size = spans[:, 0].sum() * inches + 1.1 + 0.7 * len(chosen)
        figure = plt.figure(
            figsize=(size, spans[:, 1].max() * inches + 0.9), layout="constrained"
        )
        grid = figure.add_gridspec(1, len(chosen), width_ratios=spans[:, 0])
        axes = [figure.add_subplot(grid[column]) for column in range(len(chosen))]
    if len(axes) != len(chosen):
        raise ValueError(f"There are {len(chosen)} views but {len(axes)} axes in ax.")
    return get_axes(axes[0])[0], list(zip(axes, chosen, strict=True))


def _spread(flat: NDArray) -> float:
    centred = flat - flat.mean(axis=0)
    return float(np.linalg.det(centred.T @ centred + np.eye(2)))


def _limits(points: NDArray) -> tuple[NDArray, NDArray]:
    """Leave a margin, and give even a flat grid or one shaft some depth."""
    spans = np.ptp(points, axis=0)
    half = np.maximum(spans, 0.5 * spans.max()) / 2 + 0.07 * spans.max() + 2
    centre = points.min(axis=0) + spans / 2
    return centre - half, centre + half


def _frame(ax: Axes, view: _View, points: NDArray, frame: str) -> None:
    xlim, ylim = np.array(_limits(points))[:, view.columns].T
    labels = view.xlabel, view.ylabel
    unit = f"mm, {FRAME_NAMES[frame]}" if frame in FRAME_NAMES else "mm"
    if frame not in FRAME_NAMES:  # Then the axes' anatomical directions are unknown.
        labels = labels[0][-1], labels[1][-1]
    ax.set(xlim=xlim[:: -1 if view.is_mirrored else 1], ylim=ylim, aspect="equal")
    ax.set_xlabel(f"{labels[0]} ({unit})", fontsize=9)
    ax.set_ylabel(f"{labels[1]} (mm)", fontsize=9)
    ax.tick_params(labelsize=8)
    ax.spines[["top", "right"]].set_visible(False)


def _dots(ax: Axes, points: NDArray, **style: Any) -> None:
    ax.scatter(points[:, 0], points[:, 1], **style)


def _draw_edges(ax: Axes, points: NDArray, drawn: Ranking, colors: NDArray) -> None:
    widths = 0.6 + 1.8 * drawn.weights
    for (start, end), color, width, directed in zip(
        points[drawn.pairs], colors, widths, drawn.has_arrow, strict=True
    ):
        bend = 0.15 if directed else 0  # so that the two ways do not coincide
        arrow = FancyArrowPatch(
            start,
            end,
            arrowstyle="-|>" if directed else "-",
            connectionstyle=f"arc3,rad={bend}",
            mutation_scale=10,
            color=color,
            linewidth=width,
            path_effects=[withStroke(linewidth=width + 0.8, foreground="0.3")],
            zorder=2,
        )
        ax.add_patch(arrow)


def _name_nodes(ax: Axes, points: NDArray, names: NDArray, is_needed: NDArray) -> None:
    """Write each name where it covers no other, or else, if needed, the fewest."""
    taken = [Bbox([at, at]).padded(1) for at in ax.transData.transform(points)]
    for point, name, needed in zip(points, names, is_needed, strict=True):
        text = ax.annotate(
            plain(name), point, (0, 0), textcoords="offset points", size=7, zorder=4
        )
        text.set(
            path_effects=[withStroke(linewidth=2, foreground="w")], in_layout=False
        )
        tried = []
        for offset in _NAME_OFFSETS + _FAR_OFFSETS * bool(needed):
            text.set(position=offset, ha="left" if offset[0] > 0 else "right")
            box = text.get_window_extent().padded(1)
            is_outside = box.x0 < ax.bbox.x0 or ax.bbox.x1 < box.x1
            tried.append((is_outside + box.count_overlaps(taken), offset, box))
            if not tried[-1][0]:
                break
        n_faults, offset, box = min(tried, key=lambda attempt: attempt[0])
        if n_faults and not needed:
            text.remove()
        else:
            text.set(position=offset, ha="left" if offset[0] > 0 else "right")
            taken.append(box)
