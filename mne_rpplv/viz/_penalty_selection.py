"""How the automatic penalties were chosen."""

from collections.abc import Sequence
from typing import Any

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, NullFormatter, StrMethodFormatter
from numpy.typing import NDArray

from .._catalog.docs import fill_doc
from .._checks import check_count
from .._drawing.common import finish, get_axes
from .._types import AnyConnectivity

_LABELS = {
    "smoothness": ("Smoothness γ", "Estimated error (no smoothing = 1)"),
    "sparsity": ("Sparsity λ", "Agreement with the pilot (0 to 1)"),
}


@fill_doc
def plot_penalty_selection(
    con: AnyConnectivity,
    *,
    band: int | None = None,
    ax: Axes | Sequence[Axes] | None = None,
    show: bool = True,
) -> Figure:
    """Plot the score of each penalty that was tried, and mark the chosen one.

    The smoothness has the lowest estimated error. The sparsity has the best agreement
    with the pilot, a network of the statistically significant edges.

    Parameters
    ----------
    con : mne_connectivity.Connectivity
        A result of :func:`mne_rpplv.partial_plv` or
        :func:`mne_rpplv.partial_correlation` with ``sparsity="auto"`` or
        ``smoothness="auto"``, fresh or read from a file.
    band : int | None
        The index of one band. By default each band has a curve.
    ax : matplotlib.axes.Axes | sequence of Axes | None
        One Axes for each penalty that was chosen: smoothness, then sparsity.
    %(show)s

    Returns
    -------
    %(fig)s

    See Also
    --------
    mne_rpplv.partial_plv : Chooses its penalties when they are ``"auto"``.
    mne_rpplv.partial_correlation : Does the same for amplitudes.

    Examples
    --------
    >>> import mne_rpplv as rp
    >>> raw, _ = rp.simulation.simulate_graphical_model(n_nodes=12, rng=0)
    >>> con = rp.partial_correlation(raw, sparsity="auto")
    >>> fig = rp.viz.plot_penalty_selection(con, show=False)
    >>> [ax.get_xlabel() for ax in fig.axes]
    ['Sparsity λ']
    """
    if "selection_score" not in getattr(con, "attrs", ()):
        raise ValueError(
            "This result holds no choice of penalties. Compute partial_plv or "
            'partial_correlation with sparsity="auto", or with smoothness="auto" and '
            "several windows."
        )
    bands, is_sparsity, penalties, scores = (
        np.atleast_1d(con.attrs[f"selection_{column}"])
        for column in ("band", "is_sparsity", "penalty", "score")
    )
    n_bands = np.size(con.attrs["sparsity"])
    shown: Sequence[int] = range(n_bands)
    if band is not None:
        if check_count("band", band, at_least=-n_bands) >= n_bands:
            raise ValueError(f"band={band} is out of range: the result has {n_bands}.")
        shown = [band % n_bands]
    rows_of = {"smoothness": is_sparsity == 0, "sparsity": is_sparsity == 1}
    names = [name for name, rows in rows_of.items() if rows.any()]
    figure, axes = _panels(ax, len(names))
    for name, panel in zip(names, axes, strict=True):
        for index in shown:
            rows = rows_of[name] & (bands == index)
            chosen = np.atleast_1d(con.attrs[name])[index]
            label = f"{_band_name(con, index)}: {chosen:g}"
            (line,) = panel.plot(penalties[rows], scores[rows], "o-", ms=4, label=label)
            panel.axvline(chosen, color=line.get_color(), linestyle="--", linewidth=1)
        if name == "smoothness":
            _log_axis_from_zero(panel, penalties[rows_of[name]])
        panel.set(xlabel=_LABELS[name][0], ylabel=_LABELS[name][1])
        panel.legend(title=f"Chosen {name}")
    return finish(figure, show)


def _panels(ax: Any, n_panels: int) -> tuple[Figure, list[Axes]]:
    if ax is None:
        figure = plt.figure(figsize=(4.2 * n_panels, 3.4), layout="constrained")
        return figure, list(figure.subplots(1, n_panels, squeeze=False)[0])
    axes = [get_axes(panel) for panel in np.ravel(ax)]
    if len(axes) != n_panels:
        raise ValueError(
            f"ax must hold {n_panels} Axes, one for each penalty that was chosen, got "
            f"{len(axes)}."
        )
    return axes[0][0], [panel for _, panel in axes]


def _band_name(con: Any, index: int) -> str:
    low, high = (con.attrs.get(edge) for edge in ("fmin", "fmax"))
    low, high = (np.atleast_1d(edge) for edge in (low, high))
    has_low, has_high = (edge.dtype.kind in "fi" for edge in (low, high))
    if has_low and has_high:
        return f"{low[index]:g}–{high[index]:g} Hz"
    if has_low:
        return f"Over {low[index]:g} Hz"
    return f"Under {high[index]:g} Hz" if has_high else "Unfiltered"


def _log_axis_from_zero(ax: Axes, values: NDArray[np.float64]) -> None:
    smallest, largest = values[values > 0].min(), values.max()
    ax.set_xscale("symlog", linthresh=smallest, linscale=0.4)
    ticks = np.array(LogLocator(subs=(1, 3)).tick_values(smallest, largest))
    ax.set_xticks([0, *ticks[(ticks >= smallest) & (ticks <= largest)]])
    ax.set_xlim(-0.3 * smallest, 1.4 * largest)
    ax.xaxis.set_major_formatter(StrMethodFormatter("{x:g}"))
    ax.xaxis.set_minor_formatter(NullFormatter())
