"""Small networks to draw, and what a panel shows of them."""

import numpy as np
from matplotlib.offsetbox import AnchoredText

from mne_rpplv._adapters import make_connectivity


def unlinked(names):
    """A network with no edge, whose nodes are all drawn as one set of dots."""
    values = np.zeros((len(names), len(names)))
    return make_connectivity(values, names, method="plv", directed=False)


def dots(ax):
    return next(np.array(c.get_offsets()) for c in ax.collections if c.zorder == 1.5)


def pixels_under(ax, points):
    """The backdrop's values at points of the panel, masked where it is empty."""
    (image,) = ax.images
    left, _, bottom, _ = image.get_extent()
    columns, rows = np.floor(points - [left, bottom]).astype(int).T
    return image.get_array()[rows, columns]


def sides(ax):
    """The marks of the sides, from the page's left to its right."""
    marks = [each for each in ax.artists if isinstance(each, AnchoredText)]
    marks.sort(key=lambda mark: mark.get_window_extent().x0)
    return [mark.txt.get_text() for mark in marks]
