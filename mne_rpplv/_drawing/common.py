"""What every figure shares: axes, plain-text labels, node ticks and colour scales."""

import math
import textwrap
from collections.abc import Sequence
from typing import Any, Literal, cast

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.cm import ScalarMappable
from matplotlib.colorbar import Colorbar
from matplotlib.colors import Colormap, ListedColormap, Normalize
from matplotlib.figure import Figure
from matplotlib.offsetbox import AnnotationBbox, TextArea
from matplotlib.ticker import FuncFormatter, Locator
from numpy.typing import ArrayLike, NDArray

from .._catalog.records import describe_values

MISSING_COLOR = "0.7"
DIVERGING = "RdBu_r"

_FONT_SIZES = (6.0, 9.0)  # points: the smallest legible one, and the usual one
_LINE_SPACING = 1.1
_LABEL_WIDTH = 42  # Characters that fit along a short colour bar
_VISIBLE = 0.25  # The opacity of an edge half as strong as the strongest
_ROUNDING = 1e-5  # As a share of a colour scale


def get_axes(
    ax: Axes | None,
    *,
    figsize: tuple[float, float] | None = None,
    projection: str | None = None,
    layout: Literal["constrained", "compressed"] = "constrained",
) -> tuple[Figure, Axes]:
    """Return ``ax`` and its figure, or new ones (``figsize`` in inches) for None."""
    if ax is None:
        figure = plt.figure(figsize=figsize, layout=layout)
        return figure, figure.add_subplot(projection=projection)
    if not isinstance(ax, Axes):
        raise TypeError(f"ax must be one Matplotlib Axes, got {type(ax).__name__}.")
    if projection is not None and ax.name != projection:
        raise ValueError(f"ax must be made with projection={projection!r}.")
    return cast(Figure, ax.figure.figure), ax


def finish(figure: Figure, show: bool) -> Figure:
    """Show the figure if asked, where the backend has a screen, and return it."""
    if show and plt.get_backend().lower() not in {"agg", "pdf", "ps", "svg"}:
        plt.show()
    return figure


def plain(text: object) -> str:
    """Escape a user's text, so that Matplotlib prints it and never parses it."""
    printable = "".join(char if char.isprintable() else " " for char in str(text))
    return printable.replace("$", r"\$")


def label_nodes(ax: Axes, which: Literal["x", "y"], names: Sequence[object]) -> None:
    """Name the positions 0, 1, ... of an axis, thinned so that no labels overlap.

    The thinning follows the view, so that zooming in reveals every name.
    """
    axis = ax.xaxis if which == "x" else ax.yaxis
    labels = dict(enumerate(map(plain, names)))
    room = _length_in_points(axis) / len(labels) / _LINE_SPACING
    size = float(np.clip(math.floor(room), *_FONT_SIZES))
    axis.set_major_locator(_ThinnedTicks(len(labels), size * _LINE_SPACING))
    axis.set_major_formatter(FuncFormatter(lambda at, _: labels.get(round(at), "")))
    rotation = 90 if which == "x" else 0
    axis.set_tick_params(labelsize=size, labelrotation=rotation, length=2, pad=2)


def inches_for(n_labels: int, *, at_least: float = 3.0, at_most: float = 10.0) -> float:
    """Choose the length of an axis that is to carry ``n_labels`` names."""
    return float(np.clip(n_labels * 0.115, at_least, at_most))


def inches_for_length(names: Sequence[str]) -> float:
    """Give the extra room that names need if they are longer than a contact's."""
    return 0.07 * float(np.clip(max(map(len, names)) - 7, 0, 25))


def color_scale(
    con: Any,
    values: ArrayLike,
    *,
    strengths: NDArray[np.float64] | None = None,
    cmap: str | Colormap | None = None,
    vlim: tuple[float | None, float | None] = (None, None),
) -> ScalarMappable:
    """Choose colours (``.cmap``, ``.norm``) for ``values`` of the result ``con``.

    Signed quantities diverge from their neutral value, but an arbitrary sign gets no
    colour. Missing values are grey. With ``strengths`` the scale fits the strong
    values: the longest lags are noise.
    """
    quantity = describe_values(con)
    values = np.asarray(values, dtype=float)
    if strengths is not None:
        strong = values[opacity(np.where(np.isnan(values), 0, strengths)) >= _VISIBLE]
        if (strong != quantity.neutral).any():  # Lags of zero alone give no scale.
            values = strong
    departures = values[np.isfinite(values)] - quantity.neutral
    reach = float(np.abs(departures).max(initial=0.0)) or 0.5
    if quantity.is_pvalue:
        default, limits = "viridis_r", (0.0, 1.0)
    elif not quantity.has_arbitrary_sign and (
        quantity.signed or (departures < 0).any()
    ):
        default = DIVERGING
        limits = quantity.neutral - reach, quantity.neutral + reach
    else:
        default, limits = "viridis", (0.0, reach)
    low, high = (a if b is None else b for a, b in zip(limits, vlim, strict=True))
    if quantity.has_arbitrary_sign:
        low, high = max(low, 0.0), max(high, -low)
    if not low < high:
        raise ValueError(f"vlim must be (low, high), got ({low:g}, {high:g}).")
    colors = plt.get_cmap(cmap or default)
    if quantity.has_arbitrary_sign:  # Mirrored at zero, so that any plot can use it.
        sizes = np.abs(np.linspace(-high, high, 2 * colors.N - 1))
        colors, low = ListedColormap(colors(Normalize(low, high)(sizes))), -high
    return ScalarMappable(Normalize(low, high), colors.with_extremes(bad=MISSING_COLOR))


def opacity(strengths: NDArray[np.float64]) -> NDArray[np.float64]:
    """Fade times by their strength, so that those of noise sink into the grey."""
    strengths = np.nan_to_num(strengths)
    return (strengths / (strengths.max(initial=0) or 1)) ** 2


def add_caption(ax: Axes, text: str) -> None:
    """Say which part of the edges is shown: below the axes, so a title has room."""
    if not text:
        return
    caption = AnnotationBbox(
        TextArea(text, textprops={"size": "small"}),
        (0, 0),
        (0, -4),
        xycoords=("axes fraction", ax.xaxis.label),
        boxcoords="offset points",
        box_alignment=(0, 1),
        frameon=False,
        pad=0,
        annotation_clip=False,
    )
    ax.add_artist(caption).set_clip_on(False)


def exceeded_ends(scale: ScalarMappable, values: ArrayLike) -> tuple[bool, bool]:
    """Tell whether any of ``values`` lie below the scale, and whether any above."""
    shares = np.ma.filled(scale.norm(np.asarray(values, dtype=float)), np.nan)
    return bool((shares < -_ROUNDING).any()), bool((shares > 1 + _ROUNDING).any())


def add_colorbar(
    ax: Axes | list[Axes],
    scale: ScalarMappable,
    con: Any,
    values: ArrayLike,
    **style: Any,
) -> Colorbar:
    """Put a named colour bar beside ``ax``, pointed at an end that ``values`` pass."""
    quantity = describe_values(con)
    is_below, is_above = exceeded_ends(
        scale, np.abs(values) if quantity.has_arbitrary_sign else values
    )
    style = {"fraction": 0.05, "pad": 0.02, "aspect": 30} | style
    style["extend"] = ("neither", "min", "max", "both")[is_below + 2 * is_above]
    label = quantity.label + (", absolute value" if quantity.has_arbitrary_sign else "")
    label = textwrap.fill(plain(label), _LABEL_WIDTH, break_on_hyphens=False)
    figure = (ax[0] if isinstance(ax, list) else ax).figure
    bar = figure.colorbar(scale, ax=ax, label=label, **style)
    if quantity.has_arbitrary_sign:
        bar.ax.set_ylim(bottom=0)
    return bar


def _length_in_points(axis: Any) -> float:
    box = axis.axes.bbox
    pixels = box.width if axis is axis.axes.xaxis else box.height
    return float(pixels * 72 / axis.axes.figure.dpi)


class _ThinnedTicks(Locator):
    """Ticks on whole numbers below ``count``, at least ``spacing`` points apart."""

    def __init__(self, count: int, spacing: float) -> None:
        self.count, self.spacing = count, spacing

    def __call__(self) -> Sequence[float]:
        axis = cast(Axis, self.axis)
        low, high = sorted(axis.get_view_interval())
        step = math.ceil((high - low) * self.spacing / max(_length_in_points(axis), 1))
        first, last = max(math.ceil(low), 0), min(math.floor(high), self.count - 1)
        return list(range(first, last + 1, max(step, 1)))
