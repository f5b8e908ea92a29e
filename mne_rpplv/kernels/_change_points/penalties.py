"""Undo the penalties that shaped a series, shape (n_rows, n_features).

Smoothing makes distant rows alike, and sparsity cuts off the noise of weak features.
The estimate's optimality conditions give back, nearly, the rows that it was fitted to,
whose changes are sharp and whose noise is even.
"""

import numpy as np
from numpy.typing import NDArray

from .noise import SAMPLED_ROWS, effective_dimension, has_levelled, median_distances

Floats = NDArray[np.float64]
Mask = NDArray[np.bool_]

_FEWEST_VALUES = 300  # Independent ones, from which to read the strength of smoothing
_USUAL_EXCESS = 1.25  # Of that strength over the penalty's weight


def undo_penalties(
    series: Floats, is_joined: Mask, strength: float, threshold: float
) -> None:
    """Undo, in place, smoothing by ``strength`` and shrinking by ``threshold``.

    A value that is not zero lay beyond the threshold, and is recovered. A zero lay
    somewhere within it. So the two are set apart by the standard deviation of the
    noise, or by half of the threshold if that is less.
    """
    signs = (series > 0).astype(np.int8) - (series < 0)
    if strength:
        unsmooth(series, is_joined, strength)
    if not threshold:
        return
    stride = len(series) // SAMPLED_ROWS + 1
    is_present = (signs[1::stride] != 0) & (signs[:-1:stride] != 0)
    steps = (series[1::stride] - series[:-1:stride])[is_present]
    gap = min(np.sqrt(steps @ steps / (2 * steps.size or 1)), threshold / 2)
    for row, sign in zip(series, signs, strict=True):
        # A zero that withstood the pull of its neighbours lay further from them.
        row[:] = np.where(sign, row + gap * sign, np.clip(row / 2, -gap, gap))


def unsmooth(series: Floats, is_joined: Mask, strength: float) -> Floats:
    """Undo, in place, a penalty on squared steps that made the series (I + aL)⁻¹ y.

    ``strength`` is a, and ``is_joined`` tells which steps between rows were penalised.
    """
    before = np.zeros(series.shape[1])
    for index, weight in enumerate(strength * is_joined):
        pull = weight * (series[index + 1] - series[index])
        series[index] += before - pull
        before = pull
    series[-1] += before
    return series


def estimate_smoothing(
    series: Floats, is_joined: Mask, weight: float, reach: int
) -> float:
    """Find the strength for ``unsmooth``.

    It is ``weight``, or more for an ill-conditioned problem. Given enough data, it is
    raised until rows ``reach`` apart are no more alike than distant ones.
    """
    sample, is_joined = series[:SAMPLED_ROWS], is_joined[: SAMPLED_ROWS - 1]
    if not weight or len(sample) * effective_dimension(series) < _FEWEST_VALUES:
        return _USUAL_EXCESS * weight
    for strength in weight * 1.25 ** np.arange(16):
        rough = unsmooth(sample.copy(), is_joined, strength)
        distances = median_distances(rough, 4 * reach)[reach - 1 :]
        if len(distances) < 2 or has_levelled(distances[0], distances[1:].mean()):
            break
    return float(strength)
