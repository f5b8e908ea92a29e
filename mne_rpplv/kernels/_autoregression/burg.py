"""Autoregressive models of single channels by Burg's method, for many at once."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..._checks import check_count
from .._common.compiler import compiler

MAX_ORDER = 30

_MIN_ORDER = 2
_SAMPLES_PER_COEFFICIENT = 3
# The AIC has levelled off once it is this close to its minimum: a share of its whole
# fall, or the few units by which chance moves it.
_NEGLIGIBLE_SHARE, _NEGLIGIBLE_AIC = 0.05, 4.0
# A residual this small against the variance is fitted no further. Beyond it, a model
# of band-passed data would describe rounding errors.
_NOISE_FLOOR = 1e-10


def autoregressive_coefficients(signals: ArrayLike, order: int) -> NDArray[np.float64]:
    """Fit ``y[t] = Σ_k a_k y[t - k] + e[t]`` to each row, less its mean.

    Parameters
    ----------
    signals : array_like, shape (..., n_samples)
        Real signals. Their scale does not matter.
    order : int
        The number of lags, at most a third of ``n_samples``.

    Returns
    -------
    coefficients : ndarray, shape (..., order)
        a_1 to a_order of a stable model; NaN for a flat row.

    References
    ----------
    Burg (1975). Maximum entropy spectral analysis. PhD thesis, Stanford University.
    """
    return step_up(reflection_coefficients(signals, order))


def choose_ar_order(signals: ArrayLike, *, max_order: int = MAX_ORDER) -> int:
    """Choose one order that serves nearly all rows, by the AIC.

    Each row's candidate is the order, from 2 up, at which its AIC levels off. The
    result is their mean plus two standard deviations.

    Parameters
    ----------
    signals : array_like, shape (..., n_samples)
        Real signals, such as segments of every channel.
    max_order : int
        The highest order to try. It is capped at a third of ``n_samples``.

    Returns
    -------
    order : int
        The number of lags.

    References
    ----------
    Tavildar et al. (2019), as cited in :func:`mne_rpplv.graph_learning`.
    """
    n_samples = np.shape(np.atleast_1d(signals))[-1]
    max_order = min(check_count("max_order", max_order), highest_order(n_samples))
    return order_by_aic(reflection_coefficients(signals, max_order), n_samples)


def highest_order(n_samples: int) -> int:
    """Give the most lags that a segment supports."""
    return max(n_samples // _SAMPLES_PER_COEFFICIENT, 1)


def reflection_coefficients(signals: ArrayLike, order: int) -> NDArray[np.float64]:
    """Give partial autocorrelations, shape (..., order): the models of every order."""
    signals = np.atleast_1d(signals)
    if np.iscomplexobj(signals) or not np.isfinite(signals).all():
        raise ValueError("signals must be real and finite.")
    n_samples = signals.shape[-1]
    if check_count("order", order) > n_samples // _SAMPLES_PER_COEFFICIENT:
        raise ValueError(
            f"order={order} needs segments of {_SAMPLES_PER_COEFFICIENT * order} "
            f"samples, but they have {n_samples}. Lower it, or use longer segments."
        )
    # Subtracting a sample first leaves a flat row at exactly zero.
    rows = np.subtract(signals, signals[..., :1], dtype=float, order="C")
    rows -= rows.mean(axis=-1, keepdims=True)
    reflections = _burg(rows.reshape(-1, n_samples), order, _NOISE_FLOOR)
    return reflections.reshape(*signals.shape[:-1], order)


def step_up(reflections: NDArray[np.float64]) -> NDArray[np.float64]:
    """Turn reflection coefficients into those of the model, by Levinson's recursion."""
    coefficients = reflections.copy()
    for lag in range(1, reflections.shape[-1]):
        lower = coefficients[..., :lag]
        lower -= reflections[..., lag, None] * lower[..., ::-1]
    return coefficients


def order_by_aic(reflections: NDArray[np.float64], n_samples: int) -> int:
    """Apply the rule of ``choose_ar_order`` to reflection coefficients."""
    max_order = reflections.shape[-1]
    rows = reflections.reshape(-1, max_order)
    rows = rows[~np.isnan(rows[:, 0])]
    if not len(rows):
        raise ValueError("Every signal is flat, so no order can be chosen.")
    orders = np.arange(1, max_order + 1)
    aic = n_samples * np.cumsum(np.log1p(-(rows**2)), axis=1) + 2 * orders
    first = min(_MIN_ORDER, max_order)
    excess = aic[:, first - 1 :] - aic[:, first - 1 :].min(axis=1, keepdims=True)
    negligible = np.maximum(_NEGLIGIBLE_SHARE * excess[:, :1], _NEGLIGIBLE_AIC)
    candidates = first + np.argmax(excess <= negligible, axis=1)
    return min(int(np.ceil(candidates.mean() + 2 * candidates.std())), max_order)


@compiler(fastmath={"reassoc", "contract"})
def _burg(rows: NDArray, order: int, noise_floor: float) -> NDArray:
    """Run the lattice on each row, overwriting it."""
    reflections = np.empty((len(rows), order))
    for index in range(len(rows)):
        forward, backward = rows[index], rows[index].copy()
        floor = 0.0
        for value in forward:
            floor += 2 * noise_floor * value**2
        for lag in range(order):
            forward = forward[1:]
            cross, energy = 0.0, floor
            for t in range(len(forward)):
                cross += 2 * forward[t] * backward[t]
                energy += forward[t] ** 2 + backward[t] ** 2
            reflection = cross / energy if energy > 0 else np.nan
            reflections[index, lag] = reflection
            for t in range(len(forward)):
                ahead = forward[t]
                forward[t] -= reflection * backward[t]
                backward[t] -= reflection * ahead
    return reflections
