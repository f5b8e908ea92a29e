"""Whether signals meet the assumptions of the F test of Granger causality."""

from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np
import scipy.fft
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray
from scipy.signal import get_window

from .granger import GrangerResult

# 95% of random walks have a fitted root above 1 - 14 / n (Dickey and Fuller 1979).
_UNIT_ROOT_REACH = 14.0
_STABLE_RADIUS = 0.99
_EXCERPT_LENGTH = 2048
_SEGMENT_LENGTH = 128
# A stop band: this share of the frequencies has under this share of the peak's power.
_STOP_BAND_SHARE, _STOP_BAND_POWER = 0.15, 1e-6
_RESIDUAL_LAGS = 20
_RESIDUAL_COLOUR = 0.15  # Summed squared autocorrelation, beyond that of chance
_OFFSET_VARIANCE = 3.0  # Between pieces, relative to that within them


class Violations(NamedTuple):
    """For each assumption, which nodes break it: shape (n_nodes,)."""

    unstable: NDArray[np.bool_]
    offsets: NDArray[np.bool_]
    narrow_band: NDArray[np.bool_]
    coloured_residuals: NDArray[np.bool_]


def find_violations(
    pieces: Iterable[NDArray[np.float64]], result: GrangerResult
) -> Violations:
    """Examine each node's own autoregression, and an excerpt of the longest piece."""
    moments = []
    excerpt = np.empty((0, 0))
    for piece in pieces:
        start = piece[:, :_EXCERPT_LENGTH]
        moments.append((start.shape[1], start.mean(axis=1), start.var(axis=1)))
        if start.shape[1] > excerpt.shape[1]:
            excerpt = start - start.mean(axis=1, keepdims=True)
    limit = max(1 - _UNIT_ROOT_REACH / result.n_rows, _STABLE_RADIUS)
    return Violations(
        unstable=_largest_roots(result.own_coefficients) > limit,
        offsets=_has_offsets(*map(np.array, zip(*moments, strict=True))),
        narrow_band=has_stop_band(excerpt),
        coloured_residuals=_has_colour(excerpt, result.own_coefficients),
    )


def _largest_roots(coefficients: NDArray[np.float64]) -> NDArray[np.float64]:
    n_nodes, order = coefficients.shape
    companions = np.tile(np.eye(order, k=-1), (n_nodes, 1, 1))
    companions[:, 0] = coefficients
    return np.abs(np.linalg.eigvals(companions)).max(axis=1)


def _has_offsets(
    lengths: NDArray[Any], means: NDArray[Any], variances: NDArray[Any]
) -> NDArray[np.bool_]:
    between = lengths @ (means - np.average(means, axis=0, weights=lengths)) ** 2
    return between > _OFFSET_VARIANCE * (lengths @ variances)


def has_stop_band(excerpt: NDArray[np.float64]) -> NDArray[np.bool_]:
    """Tell the rows of which a filter has emptied part of the spectrum."""
    length = min(_SEGMENT_LENGTH, excerpt.shape[1])
    segments = sliding_window_view(excerpt, length, axis=1)[:, ::length]
    segments = segments - segments.mean(axis=2, keepdims=True)
    spectra = scipy.fft.rfft(segments * get_window("blackmanharris", length))
    power = (np.abs(spectra) ** 2).sum(axis=1)
    is_empty = power < _STOP_BAND_POWER * power.max(axis=1, keepdims=True)
    return is_empty.mean(axis=1) > _STOP_BAND_SHARE


def _has_colour(
    excerpt: NDArray[np.float64], coefficients: NDArray[np.float64]
) -> NDArray[np.bool_]:
    taps = np.c_[np.ones(len(excerpt)), -coefficients]
    if excerpt.shape[1] < taps.shape[1] + 2 * _RESIDUAL_LAGS:
        return np.zeros(len(excerpt), dtype=bool)
    errors = np.array(
        [np.convolve(*both, "valid") for both in zip(excerpt, taps, strict=True)]
    )
    errors -= errors.mean(axis=1, keepdims=True)
    lagged = [
        np.vecdot(errors[:, lag:], errors[:, :-lag]) ** 2
        for lag in range(1, _RESIDUAL_LAGS + 1)
    ]
    allowed = _RESIDUAL_COLOUR + 2 * _RESIDUAL_LAGS / errors.shape[1]
    return np.sum(lagged, axis=0) > allowed * np.vecdot(errors, errors) ** 2
