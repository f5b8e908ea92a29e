"""The settings of graph learning that give graphs of a wanted density."""

from dataclasses import dataclass
from functools import cache, lru_cache

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.optimize import brentq

from ..._checks import check_number
from .learn_graph import learn_graph

_DENSITY_TOLERANCE = 0.002
_LOG_STEP = np.log(4.0)
_MAX_STEPS = 15
_ROUNDING = 1e-8  # Weights that equal the threshold but for rounding are kept.


@dataclass(frozen=True)
class DensityCalibration:
    """The result of :func:`calibrate_density`.

    Attributes
    ----------
    beta : float
        The β for :func:`learn_graph`.
    threshold : float
        Weights at or below it count as absent.
    density : float
        The share of node pairs whose weight exceeds the threshold.
    """

    beta: float
    threshold: float
    density: float


def calibrate_density(
    signals: ArrayLike,
    density: float,
    *,
    alpha: float = 0.01,
    threshold_percentile: float = 5.0,
    n_jobs: int | None = None,
) -> DensityCalibration:
    """Find the one β and threshold at which a stack of graphs has a mean density.

    Parameters
    ----------
    signals : array_like, shape (..., n_nodes, n_signals)
        One set of signals for each graph.
    density : float
        The share of node pairs to be joined once the threshold is applied.
    alpha : float
        The α for :func:`learn_graph`.
    threshold_percentile : float
        The threshold is this percentile of the non-zero weights of all graphs, or a
        lower one where ``density`` leaves no room for it.
    n_jobs : int | None
        Number of threads.

    Returns
    -------
    calibration : DensityCalibration
        The settings, and the density that they reach.
    """
    density = check_number("density", density, above=0, at_most=1)
    percentile = check_number(
        "threshold_percentile", threshold_percentile, at_least=0, at_most=100
    )
    alpha = check_number("alpha", alpha, above=0)
    cut = min(percentile / 100, 1 - density)
    signals = np.atleast_2d(signals)
    n_nodes = signals.shape[-2]
    rows, columns = np.triu_indices(n_nodes, 1)
    # No graph is empty, since its weights have a fixed sum.
    target = max(density / (1 - cut), 1 / max(len(rows), 1))

    @lru_cache(maxsize=1)
    def edge_weights(log_ratio: float) -> NDArray[np.float64]:
        fit = learn_graph(signals, alpha, alpha * np.exp(log_ratio), n_jobs=n_jobs)
        return fit.weights[..., rows, columns]

    @cache
    def excess(log_ratio: float) -> float:
        miss = np.mean(edge_weights(log_ratio) > 0) - target
        return 0.0 if abs(miss) <= _DENSITY_TOLERANCE else float(miss)

    # The ratio scales with the squared distances between the nodes' signals.
    spread = np.var(signals, axis=-2).sum(axis=-1).mean()
    log_ratio = float(np.log(spread * target**2)) if spread > 0 else 0.0
    step = -_LOG_STEP * np.sign(excess(log_ratio))
    for _ in range(_MAX_STEPS if step else 0):
        log_ratio += step
        if excess(log_ratio) * step >= 0:
            log_ratio = brentq(excess, log_ratio - step, log_ratio, xtol=1e-3)
            break
    weights = edge_weights(log_ratio)
    threshold = np.quantile(weights[weights > 0], cut) * (1 - _ROUNDING) if cut else 0.0
    return DensityCalibration(
        float(alpha * np.exp(log_ratio)),
        float(threshold),
        float(np.mean(weights > threshold)),
    )
