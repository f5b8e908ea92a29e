"""Innovations orthogonalization (Pascual-Marqui et al. 2017).

Mixing has no delay, so it survives whole in what an autoregression cannot predict,
while links with a delay do not. If the sources' innovations are independent, those of
the signals have the covariance M Mᵀ, and a symmetric mixing M is its root.
"""

from collections.abc import Iterable

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray
from scipy.linalg import solve

# In the power of a channel's steps. So heavy a ridge keeps the model from predicting
# faint directions, or data that was filtered, down to the noise.
_MODEL_RIDGE = 1.0
# No direction is amplified beyond this share of a channel's power: it may hold only
# the rounding that a reference or ICA has left.
_MIXING_RIDGE = 1e-3


def unmixing_matrix(
    excerpts: Iterable[NDArray[np.float64]], order: int
) -> NDArray[np.float64]:
    """Give W, shape (n_nodes, n_nodes), for which W x has uncorrelated innovations.

    ``excerpts`` are short continuous arrays, shape (n_nodes, n_samples). They count
    alike however loud they are, so that no artefact or seizure governs the result.
    """
    excerpts = [part - part.mean(axis=1, keepdims=True) for part in excerpts]
    powers = np.array([np.mean(np.diff(part) ** 2, axis=1) for part in excerpts])
    scale = np.sqrt(np.median(powers, axis=0))
    scale = np.where(scale > 0, scale, np.sqrt(powers.mean(axis=0)))
    scale[scale == 0] = 1.0
    loudness = np.sqrt(np.mean(powers / scale**2, axis=1))
    n_nodes = len(scale)
    products = np.zeros(((order + 1) * n_nodes,) * 2)
    n_rows = 0
    for part, level in zip(excerpts, loudness, strict=True):
        if level > 0:
            scaled = part / (level * scale[:, None])
            shifted = sliding_window_view(scaled, part.shape[1] - order, axis=1)
            columns = shifted.swapaxes(0, 1).reshape(len(products), -1)
            products += columns @ columns.T
            n_rows += columns.shape[1]
    innovations = _unexplained(products / n_rows, n_nodes)
    spread = np.sqrt(np.diag(innovations))
    powers, directions = np.linalg.eigh(innovations / np.outer(spread, spread))
    gains = 1 / np.sqrt(np.maximum(powers, 0) + _MIXING_RIDGE)
    inverse_root = (directions * gains) @ directions.T
    return inverse_root / (scale * spread)


def _unexplained(products: NDArray[np.float64], n_nodes: int) -> NDArray[np.float64]:
    """Regress the last ``n_nodes`` columns on the others: the residuals' covariance."""
    past, cross = products[:-n_nodes, :-n_nodes], products[:-n_nodes, -n_nodes:]
    weights = solve(past + _MODEL_RIDGE * np.eye(len(past)), cross, assume_a="pos")
    errors = np.vstack([-weights, np.eye(n_nodes)])
    return errors.T @ products @ errors
