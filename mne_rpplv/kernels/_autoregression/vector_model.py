"""One autoregression of all nodes, regularised so that any amount of data serves."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray
from scipy import linalg

from ..._checks import check_count, check_number
from .._common.pieces import Pieces, rereadable
from .lagged_products import (
    DegenerateNodes,
    change_basis,
    column_lags,
    shifted_products,
)

# White noise of this share of each node's variance is assumed, so that nothing is
# predicted exactly.
_NOISE_FLOOR = 1e-9


@dataclass(frozen=True)
class VectorModel:
    """The model ``x(t) = Σ_k A_k x(t - k) + e(t)``.

    Attributes
    ----------
    coefficients : ndarray, shape (order, n_nodes, n_nodes)
        A_1 to A_order, each as ``[target, source]``.
    covariance : ndarray, shape (n_nodes, n_nodes)
        The covariance of e.
    """

    coefficients: NDArray[np.float64]
    covariance: NDArray[np.float64]


def fit_vector_model(
    pieces: Pieces, order: int, *, ridge: float = 1.0, n_jobs: int | None = None
) -> VectorModel:
    """Fit a vector autoregression, shrunk toward nodes that are not connected.

    Each node's own autoregression is fitted first. What it leaves is regressed on the
    past of all nodes, with a ridge on each node's orthonormal lags.

    Parameters
    ----------
    pieces : ndarray, shape (n_nodes, n_samples) | iterable of such
        Real signals. The rows of all pieces are pooled, and none spans two pieces.
    order : int
        The number of past samples in the model.
    ridge : float
        The penalty, in units of ``n_nodes * order / n_rows``, so that it fades as the
        data grows. Near zero it gives least squares.
    n_jobs : int | None
        Number of threads.

    Returns
    -------
    model : VectorModel
        The model of the signals, each scaled to unit variance.

    See Also
    --------
    partial_directed_coherence, directed_transfer_function : What follows from it.
    """
    order, ridge = check_count("order", order), check_number("ridge", ridge, above=0)
    design = _design(rereadable(pieces), order, n_jobs)
    n_nodes = len(design.bases)
    weights, residual = design.solve(ridge * n_nodes * order / design.n_rows)

    # From orthonormal columns back to the samples of signals of unit variance.
    bases = design.bases * design.norms[:, None, None]
    gains = 1 / bases[:, -1, -1]
    weights = weights.reshape(n_nodes, order, n_nodes) * gains
    coefficients = (bases[:, :-1, :-1].swapaxes(1, 2) @ weights).transpose(1, 2, 0)
    nodes = np.arange(n_nodes)
    coefficients[:, nodes, nodes] -= bases[:, -1, :-1].T * gains
    return VectorModel(coefficients, residual * np.outer(gains, gains))


def lag_evidence(
    pieces: Pieces, max_order: int, n_jobs: int | None = None
) -> tuple[NDArray[np.float64], int]:
    """Give what each single coefficient adds to twice the log-likelihood, and the rows.

    The shape is (n_sources, max_order, n_targets). Each lag is taken beyond the
    source's nearer lags and the target's own past.
    """
    design = _design(rereadable(pieces), max_order, n_jobs)
    shares = design.cross().reshape(len(design.bases), max_order, -1) ** 2
    presents = np.linalg.inv(design.bases)[:, -1] ** 2
    unexplained = presents[:, ::-1].cumsum(axis=1)[:, ::-1]
    np.einsum("iai->ia", shares)[:] = (presents / unexplained)[:, :-1]
    return -design.n_rows * np.log1p(-shares.clip(max=1 - _NOISE_FLOOR)), design.n_rows


@dataclass(frozen=True)
class _Design:
    """Each node's lags and its innovation, orthonormal as in ``LaggedProducts``."""

    bases: NDArray[np.float64]
    norms: NDArray[np.float64]  # Of each node's present
    n_rows: int
    # The columns, shape (n_nodes, order + 1, n_rows), or their products if smaller
    values: NDArray[np.float64]

    def cross(self) -> NDArray[np.float64]:
        """Multiply the pasts by the innovations: shape (n_nodes * order, n_nodes)."""
        if self.values.ndim == 3:
            return self._pasts() @ self.values[:, -1].T
        return self.values[:, :-1, :, -1].reshape(-1, len(self.bases))

    def solve(self, penalty: float) -> tuple[NDArray[Any], NDArray[Any]]:
        """Give the ridge's weights, and the products of the residuals.

        These include the penalty, and so do not vanish when the rows are few.
        """
        if self.values.ndim == 3:
            pasts, innovations = self._pasts(), self.values[:, -1]
            dual = _solve_ridge(pasts.T @ pasts, innovations.T, penalty)
            return pasts @ dual, penalty * innovations @ dual
        cross = self.cross()
        gram = self.values[:, :-1, :, :-1].copy().reshape(len(cross), -1)
        weights = _solve_ridge(gram, cross, penalty)
        return weights, self.values[:, -1, :, -1] - cross.T @ weights

    def _pasts(self) -> NDArray[np.float64]:
        return self.values[:, :-1].reshape(-1, self.n_rows)


def _design(pieces: Iterable[NDArray[Any]], order: int, n_jobs: int | None) -> _Design:
    columns = _few_columns(pieces, order)
    if columns is None:
        products, _, n_rows = shifted_products(pieces, order, n_jobs)
        bases, norms = _own_bases(np.einsum("iaib->iab", products))
        change_basis(products, bases)
        return _Design(bases, norms, n_rows, products)
    bases, norms = _own_bases(columns @ columns.swapaxes(1, 2))
    return _Design(bases, norms, columns.shape[2], bases @ columns)


def _few_columns(pieces: Iterable[NDArray[Any]], order: int) -> NDArray[Any] | None:
    """Give the centred columns, unless they have more rows than coefficients."""
    parts, n_rows = [], 0
    for piece in pieces:
        if piece.shape[1] > order:
            n_rows += piece.shape[1] - order
            if n_rows > len(piece) * order:
                return None
            shifted = sliding_window_view(piece, piece.shape[1] - order, axis=1)
            parts.append(shifted[:, order - column_lags(order)])
    if not parts:
        return None
    columns = np.concatenate(parts, axis=2)
    # Subtracting a sample first leaves a flat row at exactly zero.
    columns = columns - columns[:, :, :1]
    return columns - columns.mean(axis=2, keepdims=True)


def _own_bases(own: NDArray[Any]) -> tuple[NDArray[Any], NDArray[Any]]:
    """Give the bases and norms, from the products within each node's columns."""
    squares = np.einsum("iaa->ia", own).mean(axis=1)
    if (squares <= 0).any():
        raise DegenerateNodes(np.flatnonzero(squares <= 0))
    scaled = own / squares[:, None, None] + _NOISE_FLOOR * np.eye(own.shape[1])
    norms = np.sqrt(squares)
    return np.linalg.inv(np.linalg.cholesky(scaled)) / norms[:, None, None], norms


def _solve_ridge(
    gram: NDArray[Any], right: NDArray[Any], penalty: float
) -> NDArray[Any]:
    """Solve ``(gram + penalty I) x = right``, overwriting ``gram``."""
    gram[np.diag_indices_from(gram)] += penalty
    factor = linalg.cho_factor(gram.T, overwrite_a=True, check_finite=False)
    return linalg.cho_solve(factor, right, check_finite=False)
