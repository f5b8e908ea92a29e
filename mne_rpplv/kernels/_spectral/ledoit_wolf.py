"""Ledoit-Wolf shrinkage of a real or complex covariance matrix."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray


def ledoit_wolf(
    samples: ArrayLike, *, assume_centered: bool = False
) -> tuple[NDArray[Any], float]:
    """Shrink the sample covariance towards a multiple of the identity.

    Parameters
    ----------
    samples : array_like, shape (n_nodes, n_samples)
        Independent samples, real or complex (such as Fourier coefficients).
    assume_centered : bool
        Whether the mean is known to be zero. Otherwise it is removed.

    Returns
    -------
    covariance : ndarray, shape (n_nodes, n_nodes)
        ``(1 - shrinkage) S + shrinkage mean(diag S) I``.
    shrinkage : float
        The weight, from 0 to 1, that minimises the expected squared error.

    References
    ----------
    Ledoit and Wolf (2004). A well-conditioned estimator for large-dimensional
    covariance matrices. Journal of Multivariate Analysis 88, 365-411.
    """
    values = np.asarray(samples) * np.float64(1)
    if values.ndim != 2 or values.shape[1] < 2 or not np.isfinite(values).all():
        raise ValueError(
            "samples must be finite, with shape (n_nodes, n_samples) and at least two "
            f"samples, got shape {values.shape}."
        )
    if not assume_centered:
        values -= values.mean(axis=1, keepdims=True)
    n_samples = values.shape[1]
    covariance = values @ values.conj().T / n_samples
    fourth_moment = np.mean(np.sum(np.abs(values) ** 2, axis=0) ** 2)
    error = (fourth_moment - np.vdot(covariance, covariance).real) / n_samples
    return shrink(covariance, max(error, 0.0))


def shrink(
    covariance: NDArray[Any], sampling_error: float
) -> tuple[NDArray[Any], float]:
    """Shrink by the share of the distance to the target that is sampling error."""
    target = covariance.diagonal().real.mean() * np.eye(len(covariance))
    distance = np.sum(np.abs(covariance - target) ** 2)
    shrinkage = float(min(sampling_error / distance, 1.0)) if distance else 0.0
    return (1 - shrinkage) * covariance + shrinkage * target, shrinkage
