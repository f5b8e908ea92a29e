"""The sides from which a network is seen, and the axes that show them."""

from collections.abc import Sequence
from typing import Any, Literal, NamedTuple, TypeAlias

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.offsetbox import AnchoredText
from numpy.typing import NDArray

from ..._checks import check_choice
from ..._drawing.common import get_axes
from ..._nodes.positions import FRAME_NAMES

ViewName: TypeAlias = Literal["left", "right", "back", "top", "head"]


class View(NamedTuple):
    """A projection along one axis of a frame that runs right, forward and up."""

    columns: list[int]  # The axes that run across and up the page
    depth: int  # The axis along which one looks
    eye: int  # The end of that axis from which one looks: -1 or 1
    xlabel: str
    ylabel: str


VIEWS = {
    "left": View([1, 2], 0, -1, "Front to back, y", "Down to up, z"),
    "right": View([1, 2], 0, 1, "Back to front, y", "Down to up, z"),
    "back": View([0, 2], 1, -1, "Left to right, x", "Down to up, z"),
    "top": View([0, 1], 2, 1, "Left to right, x", "Back to front, y"),
}
_HEAD_INCHES = 5.5


def choose_views(
    views: str | Sequence[str] | None,
    ax: Any,
    points: NDArray[np.float64],
    midline: float,
    is_scalp: bool,
) -> list[str]:
    """Check the views that were asked for, or choose some that suit the nodes."""
    if views is not None:
        views = [views] if isinstance(views, str) else list(views)
        for name in views or [""]:
            check_choice("views", name, [*VIEWS, "head"])
        return views
    n_views = (1 if is_scalp else 3) if ax is None else np.size(ax)
    side = "left" if points[:, 0].mean() < midline else "right"
    views = ["head", side, "back"] if is_scalp else [side, "back", "top"]
    if n_views < 3 and not is_scalp:
        views.sort(key=lambda name: -_spread(points[:, VIEWS[name].columns]))
    return views[:n_views]


def make_panels(
    ax: Any, views: list[str], limits: NDArray[np.float64]
) -> tuple[Figure, list[Axes]]:
    """Give one Axes for each view; new ones share a scale."""
    if ax is not None:
        axes = list(np.ravel(ax))
        if len(axes) != len(views) or not axes:
            raise ValueError(
                f"There are {len(views)} views but {len(axes)} axes in ax."
            )
        return get_axes(axes[0])[0], axes
    lengths = limits[1] - limits[0]
    spans = np.array(
        [lengths[VIEWS[name].columns if name in VIEWS else [1, 1]] for name in views]
    )
    height = _HEAD_INCHES if views == ["head"] else 4.2
    inches = min(height / spans[:, 1].max(), 11 / spans[:, 0].sum())
    width = spans[:, 0].sum() * inches + 1.1 + 0.7 * len(views)
    figure = plt.figure(
        figsize=(width, spans[:, 1].max() * inches + 1.1), layout="constrained"
    )
    grid = figure.add_gridspec(1, len(views), width_ratios=spans[:, 0])
    return figure, [figure.add_subplot(grid[column]) for column in range(len(views))]


def limits_around(points: NDArray[np.float64]) -> NDArray[np.float64]:
    """Give two corners with a margin, and some depth to a flat grid or one shaft."""
    spans = np.ptp(points, axis=0)
    half = np.maximum(spans, 0.5 * spans.max()) / 2 + 0.07 * spans.max() + 2
    centre = points.min(axis=0) + spans / 2
    return np.array([centre - half, centre + half])


def label_axes(ax: Axes, name: str, limits: NDArray[np.float64], frame: str) -> None:
    """Set a view's limits, and name its directions if the frame tells them."""
    view = VIEWS[name]
    xlim, ylim = limits[:, view.columns].T
    labels, unit = (view.xlabel[-1], view.ylabel[-1]), "mm"
    if frame in FRAME_NAMES:
        labels, unit = (view.xlabel, view.ylabel), f"mm, {FRAME_NAMES[frame]}"
    ax.set(xlim=xlim[:: -1 if name == "left" else 1], ylim=ylim, aspect="equal")
    ax.set_xlabel(f"{labels[0]} ({unit})", fontsize=9)
    ax.set_ylabel(f"{labels[1]} (mm)", fontsize=9)
    ax.tick_params(labelsize=8)
    ax.spines[["top", "right"]].set_visible(False)


def draw_head(ax: Axes, flat: NDArray[np.float64]) -> None:
    """Draw the outline with the nose up, and fit the axes to it and to the nodes."""
    around = np.exp(1j * np.linspace(0, 2 * np.pi, 121))
    nose = [np.exp(1j * np.radians(97)), 1.13j, np.exp(1j * np.radians(83))]
    half = np.linspace(-np.pi / 2, np.pi / 2, 21)
    ear = 0.987 + 0.09 * np.cos(half) + 0.16j * np.sin(half)
    for line in (around, np.array(nose), ear, -ear):
        ax.plot(line.real, line.imag, color="0.45", linewidth=1, zorder=1)
    reach = max(np.nanmax(np.abs(flat)), 1.05) + 0.15
    ax.set(xlim=(-reach, reach), ylim=(-reach, reach), aspect="equal")
    ax.set(xticks=[], yticks=[], frame_on=False)
    ax.set_xlabel("Seen from above, flattened", fontsize=9)


def mark_sides(ax: Axes, name: str, has_both_sides: bool) -> list[AnchoredText]:
    """Say which side is the patient's left: radiologists expect the opposite one."""
    marks = {"upper left": "← L", "upper right": "R →"}
    style: dict[str, Any] = {"size": 10, "weight": "bold"}
    if name in ("left", "right"):
        warning = "; both sides' nodes show" * has_both_sides
        marks, style = {"upper left": f"Seen from the {name}{warning}"}, {"size": 8}
    texts = [
        AnchoredText(text, corner, prop=style, frameon=False, pad=0.1, borderpad=0.2)
        for corner, text in marks.items()
    ]
    for text in texts:
        ax.add_artist(text)
    return texts


def _spread(flat: NDArray) -> float:
    centred = flat - flat.mean(axis=0)
    return float(np.linalg.det(centred.T @ centred + np.eye(2)))
