"""A comparison of two maps against its surrogate distribution."""

from typing import Literal

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from .._catalog.docs import fill_doc
from .._checks import check_choice
from .._drawing.common import finish, get_axes
from ..stats import MapComparison

_LABELS = {
    "correlation": "Correlation with the reference",
    "rmse": "RMSE from the reference (maps scaled from 0 to 1)",
}


@fill_doc
def plot_map_comparison(
    comparison: MapComparison,
    *,
    score: Literal["correlation", "rmse"] = "correlation",
    ax: Axes | None = None,
    show: bool = True,
) -> Figure:
    """Plot a score of two maps over its distribution under permuted nodes.

    Parameters
    ----------
    comparison : MapComparison
        The result of :func:`mne_rpplv.stats.compare_maps`.
    score : "correlation" | "rmse"
        The score to show.
    %(ax)s
    %(show)s

    Returns
    -------
    figure : Figure
        The histogram, with η and the p-value in its legend.

    See Also
    --------
    mne_rpplv.stats.compare_maps : Compute the scores.

    Examples
    --------
    >>> import mne_rpplv as rp
    >>> raw, truth = rp.simulation.simulate_graphical_model(n_samples=2000, rng=0)
    >>> con = rp.partial_correlation(raw, sparsity=0.05)
    >>> comparison = rp.stats.compare_maps(con, truth, n_permutations=999, rng=0)
    >>> fig = rp.viz.plot_map_comparison(comparison, show=False)
    >>> fig.axes[0].get_xlabel()
    'Correlation with the reference'
    """
    if not isinstance(comparison, MapComparison):
        raise TypeError(
            "comparison must be the result of stats.compare_maps, got "
            f"{type(comparison).__name__}."
        )
    check_choice("score", score, _LABELS)
    surrogates = getattr(comparison, f"surrogate_{score}")
    value, eta, pvalue = (
        getattr(comparison, score + suffix) for suffix in ("", "_eta", "_pvalue")
    )
    figure, ax = get_axes(ax, figsize=(5.5, 3.5))
    known = surrogates[np.isfinite(surrogates)]
    # Rounded, since a spread of rounding errors alone cannot be cut into bins.
    ax.hist(known.round(10), bins=50, color="0.65", label="Permuted nodes")
    ax.axvline(value, color="C3", label=f"True order: η = {eta:.1f}, p = {pvalue:.2g}")
    ax.set(xlabel=_LABELS[score], ylabel="Number of permutations")
    ax.update_datalim([(value, 0)])
    ax.margins(x=0.05, y=0.3)
    ax.legend(loc="upper center", fontsize="small", framealpha=1)
    return finish(figure, show)
