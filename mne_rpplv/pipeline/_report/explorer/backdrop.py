"""The picture behind a moment's network, and where the nodes lie in it."""

from base64 import b64encode
from io import BytesIO
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.offsetbox import AnnotationBbox
from numpy.typing import NDArray

from .... import viz
from ...._adapters import make_connectivity
from ...._nodes.positions import FRAME_NAMES, read_positions
from ..contents import Contents

_INCHES, _DPI = 5.5, 130
_TITLES = {  # Where the anatomical directions are known, and where they are not
    "left": ("From the left", "y and z"),
    "right": ("From the right", "y and z"),
    "back": ("From behind", "x and z"),
    "top": ("From above", "x and y"),
}


def draw_backdrop(contents: Contents) -> dict[str, Any]:
    """Draw the brain's figure without edges, as a row of square views.

    Each view's ``points`` are shares of its side, from its upper left corner.
    """
    assert contents.positions is not None
    names = [str(name) for name in contents.con.names]
    nodes = read_positions(contents.positions, names)
    side = "left" if np.nanmean(nodes.points[:, 0]) < 0 else "right"
    views = np.ravel(contents.brain_options.get("views") or [side, "back", "top"])
    figure = Figure(figsize=(_INCHES * len(views), _INCHES), dpi=_DPI)
    axes = [
        figure.add_axes(((at + 0.11) / len(views), 0.09, 0.87 / len(views), 0.89))
        for at in range(len(views))
    ]
    empty = np.zeros((len(names), len(names)))
    options = {"views": views.tolist(), "colorbar": False, "ax": axes, "show": False}
    viz.plot_network_on_brain(
        make_connectivity(empty, names, method="custom", directed=False),
        contents.positions,
        **{**contents.brain_options, **options},
    )
    for caption in axes[0].findobj(AnnotationBbox):  # "No edges"
        caption.set_visible(False)
    picture = BytesIO()
    figure.savefig(picture, format="png", dpi=_DPI)
    found = []
    for at, (view, ax) in enumerate(zip(views, axes, strict=True)):
        x, y = _node_pixels(ax, nodes.is_known).T / (_INCHES * _DPI)
        points = np.c_[x - at, 1 - y].round(4)
        spread = np.linalg.det(np.cov(points[nodes.is_known].T, bias=True))
        found.append(
            {
                "title": _TITLES[view][nodes.frame not in FRAME_NAMES],
                "points": [None if np.isnan(p).any() else p.tolist() for p in points],
                "spread": spread,
            }
        )
    return {"png": b64encode(picture.getvalue()).decode(), "views": found}


def _node_pixels(ax: Axes, is_known: NDArray[np.bool_]) -> NDArray[np.float64]:
    """Read the nodes' places off the figure, so that any projection of it holds."""
    for dots in reversed(ax.collections):
        points = np.ma.filled(dots.get_offsets(), np.nan)
        if len(points) == len(is_known):
            pixels = dots.get_offset_transform().transform(np.asarray(points))
            return np.where(is_known[:, None], pixels, np.nan)
    raise RuntimeError("The figure of the brain has no dot for each node.")
