"""A network whose nodes lie on a circle, clockwise from the top."""

from collections.abc import Collection, Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from numpy.typing import NDArray

from .._catalog.ranking import Ranking
from .common import plain
from .edges import draw_edge

_WIDTHS = (0.9, 2.8)  # points
_PARTING = 0.1  # The bend that parts the two arrows of a pair
_MOST_UPRIGHT_NAMES = 12
_LINE_SPACING = 1.3  # With some to spare, since the colour bar narrows the circle


def draw_circle(
    ax: Axes,
    names: Sequence[str],
    drawn: Ranking,
    scale: ScalarMappable,
    caption: str,
    *,
    red: Collection[str] = (),
) -> None:
    """Draw the edges with the strongest on top, and write some names in ``red``."""
    positions, radius = _draw_nodes(ax, names, drawn.pairs.ravel(), red)
    widths, labels = np.interp(drawn.weights, [0, 1], _WIDTHS), drawn.labels(names)
    for at in reversed(range(len(drawn))):
        ends, has_arrow = positions[drawn.pairs[at]], drawn.has_arrow[at]
        draw_edge(
            ax,
            ends,
            has_arrow=has_arrow,
            bend=_bend(*ends) + _PARTING * has_arrow,
            width=widths[at],
            color=scale.to_rgba(drawn.values[at]),
            mutation_scale=8 + 3 * widths[at],
            shrinkB=(radius + 1) * has_arrow,
            label=plain(labels[at]),
        )
    if caption:
        ax.text(0.0, 0.0, caption, transform=ax.transAxes, size="small", va="top")


def _bend(start: NDArray[np.float64], end: NDArray[np.float64]) -> float:
    """Bow short edges inward, off the rim."""
    inward = (end[0] * start[1] - end[1] * start[0]) / np.sum((end - start) ** 2)
    return float(np.clip(0.25 * inward, -1.5, 1.5))


def _draw_nodes(
    ax: Axes, names: Sequence[str], linked: NDArray[np.intp], red: Collection[str]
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
            color="tab:red" if name in red else "k",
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
