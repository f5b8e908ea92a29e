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

from .._adapters.results.read import read_network
from .._catalog.ranking import rank_edges
from .._catalog.records import describe_values
from .._checks import check_choice, check_count, list_names
from .._drawing.common import color_scale, finish, get_axes, plain
from .._logging import warn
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
    are named, the strongest first, where a name covers no other.

    Parameters
    ----------
    con : Connectivity
        Any mne-connectivity result with one real value for each edge.
    positions : Info | Raw | Epochs | Evoked | DigMontage | dict
        The nodes' positions in metres, by name: the contacts or label signals that the
        network was computed from will do. A warning names nodes that have none.
    tmin, tmax : float | None
        A dynamic network is averaged over the windows centred in this period (s).
    n_edges : int | None
        How many of the strongest edges to draw. None draws all that are not zero.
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
        Nodes to ring in red, such as the seizure onset zone.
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
    network = read_network(con, epoch=epoch, band=band)
    nodes = read_positions(positions, network.names)
    if not nodes.is_known.all():
        warn(f"There is no position for {nodes.missing()}, so they are not drawn.")
    highlight = [highlight] if isinstance(highlight, str) else list(highlight)
    if unknown := [name for name in highlight if name not in nodes.names]:
        raise ValueError(f"highlight names {list_names(unknown)}, which are no nodes.")
    brain = np.empty((0, 3)) if src is None else _silhouette(src, nodes.frame, trans)
    points = 1e3 * nodes.points

    matrix = network.mean(tmin, tmax)
    pairs, strengths = rank_edges(con, matrix, network.directed)
    drawn = np.flatnonzero(nodes.are_apart(pairs, min_length) & (strengths > 0))
    drawn = drawn[: None if n_edges is None else check_count("n_edges", n_edges)][::-1]
    pairs, weights = pairs[drawn], strengths[drawn] / strengths[drawn].max(initial=0)
    scale = color_scale(con, matrix[*pairs.T], cmap=cmap, vlim=vlim)
    colors = scale.to_rgba(matrix[*pairs.T])
    degrees = np.bincount(pairs.ravel(), np.repeat(weights, 2), len(points))
    sizes = 8 + 55 * degrees / (degrees.max() or 1)
    is_linked, is_ringed = degrees > 0, np.isin(nodes.names, highlight)

    grain = np.clip(2e5 / max(len(brain), 1), 14, 100)  # to close a coarse mesh's gaps
    everything = np.vstack([points[nodes.is_known], brain])
    figure, panels = _panels(ax, views, points[nodes.is_known], everything)
    for panel, view in panels:
        flat = points[:, view.columns]
        _dots(panel, brain[:, view.columns], s=grain, c="0.91", lw=0, rasterized=True)
        _dots(panel, flat[~is_linked], s=6, c="0.6", lw=0, zorder=1.5)
        _draw_edges(panel, flat[pairs], colors, 0.6 + 1.8 * weights, network.directed)
        dot = {"c": "0.1", "edgecolors": "w", "lw": 0.4, "zorder": 3}
        _dots(panel, flat[is_linked], s=sizes[is_linked], **dot)
        ring = {"facecolors": "none", "edgecolors": "tab:red", "zorder": 3}
        _dots(panel, flat[is_ringed], s=sizes[is_ringed] + 40, **ring)
        _frame(panel, view, everything, nodes.frame)
    if colorbar:
        label = plain(describe_values(con).label)
        axes = [panel for panel, _ in panels]
        figure.colorbar(scale, ax=axes, label=label, shrink=0.8, pad=0.02, aspect=25)

    figure.draw_without_rendering()  # Names can be placed only once the layout is set.
    named = np.argsort(-degrees, kind="stable")[: np.count_nonzero(degrees)]
    for panel, view in panels:
        _name_nodes(panel, points[named][:, view.columns], np.take(nodes.names, named))
    return finish(figure, show)


def _silhouette(src: Any, frame: str, trans: Any) -> NDArray[np.float64]:
    """Give points of the brain in millimetres, in the nodes' frame."""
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


def _draw_edges(
    ax: Axes, segments: NDArray, colors: NDArray, widths: NDArray, directed: bool
) -> None:
    bend = 0.15 if directed else 0  # so that the two ways do not coincide
    for (start, end), color, width in zip(segments, colors, widths, strict=True):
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


def _name_nodes(ax: Axes, points: NDArray, names: NDArray) -> None:
    taken = [Bbox([at, at]).padded(1) for at in ax.transData.transform(points)]
    for point, name in zip(points, names, strict=True):
        text = ax.annotate(
            plain(name), point, (0, 0), textcoords="offset points", size=7, zorder=4
        )
        text.set(
            path_effects=[withStroke(linewidth=2, foreground="w")], in_layout=False
        )
        for offset in _NAME_OFFSETS:
            text.set(position=offset, ha="left" if offset[0] > 0 else "right")
            box = text.get_window_extent().padded(1)
            is_inside = ax.bbox.x0 <= box.x0 and box.x1 <= ax.bbox.x1
            if is_inside and not box.count_overlaps(taken):
                taken.append(box)
                break
        else:
            text.remove()
