"""Names beside points, so that none covers another or seems to be another point's."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patheffects import withStroke
from matplotlib.transforms import Bbox
from numpy.typing import ArrayLike, NDArray

from .common import plain

# All lengths are in points, and a box is its two corners: shape (..., 2, 2).
_FONT_SIZE = 7
_PADDING = 1.0
_BESIDE = 1.0  # From a node's rim to a name that needs no line
# The gaps to try in turn. The last are only for the names that must be written.
_GAPS = ([_BESIDE], [8.0, 14.0], [21.0, 29.0, 38.0], np.arange(48.0, 260, 12))
_ANGLES = np.radians(15 * np.argsort(np.abs(np.arange(24) - 2), kind="stable"))
_DIRECTIONS = np.c_[np.cos(_ANGLES), np.sin(_ANGLES)]
_CLEAR_OF_OTHERS = 5.0  # The least distance from a name to other nodes
_CORNERS = np.array([[-1.0], [1.0]])
_MOST_EDGES = 100  # Among more, there is no free room to look for.
_LINE = {"arrowstyle": "-", "patchA": None, "shrinkA": 0, "shrinkB": 1, "lw": 0.6}


class _Place(NamedTuple):
    n_faults: int
    box: NDArray[np.float64]
    line: NDArray[np.float64] | None  # From the node to the name
    anchor: NDArray[np.float64]  # Where the line meets the box, from 0 to 1


@dataclass
class _Page:
    """The nodes of one panel, and the room that names and their lines have taken."""

    frame: NDArray[np.float64]
    centres: NDArray[np.float64]
    radii: NDArray[np.float64]
    is_marked: NDArray[np.bool_]  # The nodes that are more than faint dots
    edges: NDArray[np.float64]  # Their two ends. Names avoid them where they can.
    boxes: NDArray[np.float64]
    lines: NDArray[np.float64]

    def best_place(self, node: int, size: NDArray, gaps: ArrayLike) -> _Place:
        centre, reaches = self.centres[node], self.radii[node] + np.asarray(gaps)
        tips, anchors, boxes = _candidates(centre, reaches, size)
        lines = np.stack(np.broadcast_arrays(centre, tips), axis=1)
        has_line = bool(np.min(gaps) > _BESIDE)
        area = np.array([boxes.min(axis=(0, 1)), boxes.max(axis=(0, 1))])
        taken, drawn = _touching(self.boxes, area), _touching(self.lines, area)
        margins = (self.radii + _CLEAR_OF_OTHERS)[:, None, None] * _CORNERS
        is_near = _overlap(area[None], self.centres[:, None] + margins)[0]
        is_near[node] = False
        others, radii = self.centres[is_near], self.radii[is_near]
        is_marked = self.is_marked[is_near]
        # Beside a large node, a name must keep as far from the small ones.
        room = radii if has_line else np.maximum(radii, self.radii[node] - _BESIDE)
        is_close = _distances(boxes, others) < room + _CLEAR_OF_OTHERS
        is_outside = (boxes[:, 0] < self.frame[0]) | (boxes[:, 1] > self.frame[1])
        faults = (
            100 * (_overlap(boxes, taken).sum(axis=1) + is_outside.any(axis=1))
            + (is_close & (is_marked | (not has_line))).sum(axis=1)
            + _cuts(drawn, boxes).sum(axis=0)
        )
        if has_line:  # It must not seem to belong to another node or name.
            is_apart = np.linalg.norm(others - centre, axis=1) > radii
            discs = others[:, None] + 0.8 * radii[:, None, None] * _CORNERS
            hurdles = np.concatenate([discs[is_marked & is_apart], taken])
            faults += _cuts(lines, hurdles).sum(axis=1)
            faults += _cross(lines, drawn).sum(axis=1)
        fewest = np.flatnonzero(faults == faults.min())
        n_covered = _cuts(_touching(self.edges, area), boxes[fewest]).sum(axis=0)
        best = fewest[np.argmin(n_covered + is_close[fewest].sum(axis=1))]
        line = lines[best] if has_line else None
        return _Place(faults[best], boxes[best], line, anchors[best])

    def take(self, place: _Place) -> None:
        self.boxes = np.r_[self.boxes, [place.box]]
        if place.line is not None:
            self.lines = np.r_[self.lines, [place.line]]


def name_nodes(
    ax: Axes,
    points: NDArray[np.float64],
    radii: NDArray[np.float64],
    names: Sequence[str],
    order: NDArray[np.intp],
    is_needed: NDArray[np.bool_],
    *,
    pairs: NDArray[np.intp],
    reserved: Sequence[Bbox],
) -> None:
    """Name the nodes in ``order`` where there is room, and the needed ones always.

    ``points``, shape (n_nodes, 2), are all the nodes that show, named or not. A name
    stands alone only if its own node is clearly the nearest; otherwise a line joins
    the two. ``pairs`` are the edges, the strongest last, and ``reserved`` holds other
    text. The figure's layout must be final.
    """
    scale = 72 / ax.figure.dpi
    centres = scale * ax.transData.transform(points)
    page = _Page(
        scale * ax.bbox.get_points(),
        centres,
        radii,
        np.isin(np.arange(len(points)), order),
        centres[pairs[-_MOST_EDGES:]],
        scale * np.reshape([box.get_points() for box in reserved], (-1, 2, 2)),
        np.empty((0, 2, 2)),
    )
    ruler = ax.text(0, 0, "", size=_FONT_SIZE)
    for node in order:
        ruler.set_text(plain(names[node]))
        size = scale * np.array(ruler.get_window_extent().size) + 2 * _PADDING
        tried = []
        for gaps in _GAPS if is_needed[node] else _GAPS[:-1]:
            tried.append(page.best_place(node, size, gaps))
            if not tried[-1].n_faults:
                break
        # A name that must be written among faults gets a line.
        place = min(tried[len(tried) > 1 :], key=lambda place: place.n_faults)
        if place.n_faults and not is_needed[node]:
            continue
        page.take(place)
        ax.annotate(
            ruler.get_text(),
            tuple(points[node]),
            tuple(place.box.mean(axis=0) - page.centres[node]),
            textcoords="offset points",
            arrowprops=None if place.line is None else _LINE | {"relpos": place.anchor},
            ha="center",
            va="center",
            size=_FONT_SIZE,
            path_effects=[withStroke(linewidth=2, foreground="w")],
            in_layout=False,
            zorder=4,
        )
    ruler.remove()


def _candidates(
    centre: NDArray, reaches: NDArray, size: NDArray
) -> tuple[NDArray, NDArray, NDArray]:
    """Give points around a node, where each touches a name (0 to 1), and its box."""
    tips = centre + (reaches[:, None, None] * _DIRECTIONS).reshape(-1, 2)
    anchors = np.tile(0.5 - np.sign(_DIRECTIONS.round(6)) / 2, (len(reaches), 1))
    corners = tips - anchors * size
    return tips, anchors, np.stack([corners, corners + size], axis=1)


def _touching(shapes: NDArray, area: NDArray) -> NDArray[np.float64]:
    """Keep the boxes or lines that may reach into ``area``."""
    return shapes[_overlap(area[None], np.sort(shapes, axis=1))[0]]


def _distances(boxes: NDArray, points: NDArray) -> NDArray[np.float64]:
    outside = np.maximum(boxes[:, None, 0] - points, points - boxes[:, None, 1])
    return np.linalg.norm(np.maximum(outside, 0), axis=-1)


def _overlap(boxes: NDArray, others: NDArray) -> NDArray[np.bool_]:
    boxes = boxes[:, None]
    meets = (boxes[:, :, 0] < others[:, 1]) & (others[:, 0] < boxes[:, :, 1])
    return meets[..., 0] & meets[..., 1]


def _cuts(lines: NDArray, boxes: NDArray) -> NDArray[np.bool_]:
    """Mark the lines that pass through boxes, shape (n_lines, n_boxes)."""
    starts, steps = lines[:, None, None, 0], np.diff(lines, axis=1)[:, None]
    shares = (boxes - starts) / np.where(steps == 0, 1e-9, steps)
    near, far = shares[:, :, 0], shares[:, :, 1]
    enters, leaves = (
        np.minimum(near, far).clip(min=0),
        np.maximum(near, far).clip(max=1),
    )
    return np.maximum(*enters.T).T < np.minimum(*leaves.T).T


def _cross(lines: NDArray, others: NDArray) -> NDArray[np.bool_]:
    """Mark the lines that cross others, shape (n_lines, n_others)."""

    def parts(first: NDArray, second: NDArray) -> NDArray[np.bool_]:
        along = np.diff(first, axis=1)[:, None]
        ends = second - first[:, None, None, 0]
        sides = along[..., 0] * ends[..., 1] - along[..., 1] * ends[..., 0]
        return sides.prod(axis=-1) < 0

    return parts(lines, others) & parts(others, lines).T
