"""Names beside points, so that none covers another or seems to be another point's."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patheffects import withStroke
from matplotlib.transforms import Bbox
from numpy.typing import NDArray

from .common import plain

# All lengths are in points, and a box is its two corners: shape (..., 2, 2).
_FONT_SIZE = 7
_PADDING = 1.0
_GAPS = np.array([1.0, 7, 12, 18, 25, 33, 42, 52])  # From a node's rim to its name
_WIDE_GAPS = np.arange(64.0, 260, 12)  # For the names that must be written
_ANGLES = np.radians(15 * np.argsort(np.abs(np.arange(24) - 2), kind="stable"))
_DIRECTIONS = np.c_[np.cos(_ANGLES), np.sin(_ANGLES)]
_CLEARLY_FURTHER = 5.0  # How much further than its own node all others lie from a name


def name_nodes(
    ax: Axes,
    points: NDArray[np.float64],
    radii: NDArray[np.float64],
    names: Sequence[str],
    order: NDArray[np.intp],
    is_needed: NDArray[np.bool_],
    reserved: Sequence[Bbox] = (),
) -> None:
    """Name the nodes in ``order`` where there is room, and the needed ones always.

    ``points``, shape (n_nodes, 2), are all the nodes that show, named or not. A name
    stands alone only if its own node is clearly the nearest; otherwise a line joins
    the two. The figure's layout must be final.
    """
    scale = 72 / ax.figure.dpi
    centres = scale * ax.transData.transform(points)
    frame = scale * ax.bbox.get_points()
    boxes = scale * np.reshape([box.get_points() for box in reserved], (-1, 2, 2))
    lines = np.empty((0, 2, 2))
    is_named = np.isin(np.arange(len(points)), order)
    halo = [withStroke(linewidth=2, foreground="w")]
    for node in order:
        text = ax.annotate(plain(names[node]), points[node], size=_FONT_SIZE)
        size = scale * text.get_window_extent().size + 2 * _PADDING
        text.remove()
        gaps = np.r_[_GAPS, _WIDE_GAPS] if is_needed[node] else _GAPS
        tips, anchors, places = _candidates(centres[node], radii[node] + gaps, size)
        leaders = np.stack(np.broadcast_arrays(centres[node], tips), axis=1)

        is_other = np.isfinite(centres[:, 0]) & (np.arange(len(points)) != node)
        clearance = _distances(places, centres[is_other]) - radii[is_other]
        is_alone = np.repeat(gaps == gaps[0], len(_DIRECTIONS))
        is_alone &= (clearance > gaps[0] + _CLEARLY_FURTHER).all(axis=1)
        faults = (
            10 * _overlap(places, boxes).sum(axis=1)
            + 10 * ((places[:, 0] < frame[0]) | (places[:, 1] > frame[1])).any(axis=1)
            + (clearance[:, is_named[is_other]] < 0).sum(axis=1)
            + _cuts(lines, places).sum(axis=0)
            + _cuts(leaders, boxes).sum(axis=1)
            # So short a line would not show.
            + (np.repeat(gaps == gaps[0], len(_DIRECTIONS)) & ~is_alone)
        )
        # A line that grazes a node, or crosses another line, is harder to follow.
        in_the_way = is_other & is_named
        rims = (
            centres[in_the_way, None] + np.outer(radii[in_the_way], [-1, 1])[..., None]
        )
        costs = (
            np.repeat(gaps, len(_DIRECTIONS))
            + 12 * _cuts(leaders, rims).sum(axis=1)
            + 12 * _cross(leaders, lines).sum(axis=1)
            + 2 * (clearance < 0).sum(axis=1)
        )
        best = np.lexsort((costs, faults))[0]
        if faults[best] and not is_needed[node]:
            continue
        leader = {
            "arrowstyle": "-",
            "patchA": None,
            "relpos": anchors[best],
            "shrinkA": 0,
            "shrinkB": 0,
            "linewidth": 0.5,
            "color": "0.1",
            "path_effects": [withStroke(linewidth=1.2, foreground="w")],
        }
        ax.annotate(
            plain(names[node]),
            points[node],
            places[best].mean(axis=0) - centres[node],
            textcoords="offset points",
            arrowprops=None if is_alone[best] else leader,
            ha="center",
            va="center",
            size=_FONT_SIZE,
            path_effects=halo,
            in_layout=False,
            zorder=4,
        )
        boxes = np.r_[boxes, places[[best]]]
        if not is_alone[best]:
            lines = np.r_[lines, leaders[[best]]]


def _candidates(
    centre: NDArray, reaches: NDArray, size: NDArray
) -> tuple[NDArray, NDArray, NDArray]:
    """Give points around a node, where each touches a name (0 to 1), and its box."""
    tips = centre + (reaches[:, None, None] * _DIRECTIONS).reshape(-1, 2)
    anchors = np.tile(0.5 - np.sign(_DIRECTIONS.round(6)) / 2, (len(reaches), 1))
    corners = tips - anchors * size
    return tips, anchors, np.stack([corners, corners + size], axis=1)


def _distances(boxes: NDArray, points: NDArray) -> NDArray[np.float64]:
    outside = np.maximum(boxes[:, None, 0] - points, points - boxes[:, None, 1])
    return np.linalg.norm(np.maximum(outside, 0), axis=-1)


def _overlap(boxes: NDArray, others: NDArray) -> NDArray[np.bool_]:
    boxes = boxes[:, None]
    return ((boxes[:, :, 0] < others[:, 1]) & (others[:, 0] < boxes[:, :, 1])).all(-1)


def _cuts(lines: NDArray, boxes: NDArray) -> NDArray[np.bool_]:
    """Mark the lines that pass through boxes, shape (n_lines, n_boxes)."""
    starts, steps = lines[:, None, None, 0], np.diff(lines, axis=1)[:, None]
    shares = (boxes - starts) / np.where(steps == 0, 1e-9, steps)
    enters, leaves = shares.min(axis=2).max(axis=-1), shares.max(axis=2).min(axis=-1)
    return np.maximum(enters, 0) < np.minimum(leaves, 1)


def _cross(lines: NDArray, others: NDArray) -> NDArray[np.bool_]:
    """Mark the lines that cross others, shape (n_lines, n_others)."""

    def parts(first: NDArray, second: NDArray) -> NDArray[np.bool_]:
        along = np.diff(first, axis=1)[:, None]
        ends = second - first[:, None, None, 0]
        sides = along[..., 0] * ends[..., 1] - along[..., 1] * ends[..., 0]
        return sides.prod(axis=-1) < 0

    return parts(lines, others) & parts(others, lines).T
