"""Edges as lines and arrows, in the colours that their cells have in a matrix."""

from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import Colormap, ListedColormap
from matplotlib.patches import FancyArrowPatch
from matplotlib.patheffects import withStroke
from numpy.typing import NDArray

from .._catalog.records import describe_values
from .common import DIVERGING, color_scale

_LEADING = ListedColormap(colormaps[DIVERGING](np.linspace(0.5, 1, 256)))
_RIM = 0.8  # points. Without it, yellow and white lines would not show.


def edge_scale(
    con: Any,
    values: NDArray[np.float64],
    *,
    strengths: NDArray[np.float64] | None = None,
    cmap: str | Colormap | None = None,
    vlim: tuple[float | None, float | None] = (None, None),
) -> ScalarMappable:
    """Choose colours as ``color_scale`` does, but only for what can be drawn.

    An arrow starts at its leader, so that half of a mirrored scale would stay unused.
    """
    quantity, (low, high) = describe_values(con), vlim
    if quantity.is_pvalue and high is None:
        high = values.max(initial=0.05)
    if quantity.is_mirrored and low in (None, quantity.neutral):
        low, cmap = quantity.neutral, cmap or _LEADING
    return color_scale(con, values, strengths=strengths, cmap=cmap, vlim=(low, high))


def draw_edge(
    ax: Axes,
    ends: NDArray[np.float64],
    *,
    has_arrow: bool,
    bend: float,
    width: float,
    **style: Any,
) -> None:
    """Join two points, shape (2, 2). ``style`` is that of a ``FancyArrowPatch``."""
    start, end = ends
    line = FancyArrowPatch(
        start,
        end,
        arrowstyle="-|>" if has_arrow else "-",
        connectionstyle=f"arc3,rad={bend}",
        linewidth=width,
        path_effects=[withStroke(linewidth=width + _RIM, foreground="0.3")],
        shrinkA=0,  # The node covers it, and to shorten a curve is slow.
        in_layout=False,
        **style,
    )
    ax.add_artist(line)
