"""The picture behind a moment's network, and where the nodes lie in it."""

import re
from base64 import b64encode
from io import BytesIO
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.offsetbox import AnnotationBbox, TextArea
from numpy.typing import NDArray

from .... import viz
from ...._adapters import make_connectivity
from ...._nodes.positions import read_positions
from ..contents import Contents
from ..figures import count_views

_INCHES, _DPI = 5.5, 130
_TITLES = {  # By the directions that run across and up the page
    ("Front to back", "Down to up"): "From the left",
    ("Back to front", "Down to up"): "From the right",
    ("Left to right", "Down to up"): "From behind",
    ("Left to right", "Back to front"): "From above",
}


def draw_backdrop(contents: Contents) -> dict[str, Any]:
    """Draw the brain's figure without edges, as a row of square views.

    Each view's ``points`` are shares of its side, from its upper left corner.
    """
    assert contents.positions is not None
    names = contents.names
    nodes = read_positions(contents.positions, names)
    n_views = count_views(contents)
    figure = Figure(figsize=(_INCHES * n_views, _INCHES), dpi=_DPI)
    axes = [
        figure.add_axes(((at + 0.12) / n_views, 0.09, 0.86 / n_views, 0.89))
        for at in range(n_views)
    ]
    empty = np.zeros((len(names), len(names)))
    options = {"colorbar": False, "ax": axes, "show": False}
    viz.plot_network_on_brain(
        make_connectivity(empty, names, method="custom", directed=False),
        contents.positions,
        **{**contents.brain_options, **options},
    )
    notes = []  # The page writes them, since they would not fit a view.
    for caption in axes[0].findobj(AnnotationBbox):
        assert isinstance(caption.offsetbox, TextArea)
        notes += caption.offsetbox.get_text().splitlines()[1:]  # After "No edges"
        caption.set_visible(False)
    picture = BytesIO()
    figure.savefig(picture, format="png", dpi=_DPI)
    found = []
    for at, ax in enumerate(axes):
        x, y = _node_pixels(ax, nodes.is_known).T / (_INCHES * _DPI)
        points = np.c_[x - at, 1 - y].round(4)
        spread = np.linalg.det(np.cov(points[nodes.is_known].T, bias=True))
        # The page opens with the widest view, and the whole head is wider than any.
        found.append(
            {
                "title": _name_view(ax),
                "points": [None if np.isnan(p).any() else p.tolist() for p in points],
                "spread": spread if ax.get_ylabel() else 1.0,
            }
        )
    return {
        "png": b64encode(picture.getvalue()).decode(),
        "views": found,
        "notes": notes,
    }


def _name_view(ax: Axes) -> str:
    labels = ax.get_xlabel(), ax.get_ylabel()
    if not ax.get_ylabel():
        return "The whole head"
    across, up = (re.split(r",| \(", label)[0] for label in labels)
    return _TITLES.get((across, up), f"{across} and {up}")


def _node_pixels(ax: Axes, is_known: NDArray[np.bool_]) -> NDArray[np.float64]:
    """Read the nodes' places off the figure, so that any projection of it holds."""
    for dots in reversed(ax.collections):
        points = np.ma.filled(dots.get_offsets(), np.nan)
        if len(points) == len(is_known):
            pixels = dots.get_offset_transform().transform(np.asarray(points))
            return np.where(is_known[:, None], pixels, np.nan)
    raise RuntimeError("The figure of the brain has no dot for each node.")
