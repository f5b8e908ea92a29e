"""Correlation and phase synchrony matrices, and their partial forms."""

from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.special import hyp2f1

from .._common.matrices import adjoint, diagonals, hermitian, outer, unit_diagonal
from .._common.pieces import Pieces, checked_pieces


def phase_synchrony(pieces: Pieces) -> NDArray[np.complex128]:
    """Average exp(i(φ_j - φ_k)) over all samples. Its modulus is the PLV.

    Parameters
    ----------
    pieces : ndarray, shape (n_nodes, n_samples) | iterable of such
        Analytic signals. Pieces are pooled sample by sample.

    Returns
    -------
    synchrony : ndarray, shape (n_nodes, n_nodes)
        Hermitian and positive semi-definite, with a unit diagonal.
    """
    return normalised(analytic_products(pieces, phases=True))


def analytic_products(pieces: Pieces, *, phases: bool) -> NDArray[np.complex128]:
    """Sum z zᴴ over all samples; with ``phases``, of z scaled to unit amplitude."""
    products: Any = 0.0
    for piece in checked_pieces(pieces, real=False):
        if np.isrealobj(piece):
            raise TypeError("Phases need analytic signals: apply scipy.signal.hilbert.")
        products = products + piece_products(piece, phases=phases)
    return products


def piece_products(piece: NDArray[Any], *, phases: bool) -> NDArray[Any]:
    """Sum z zᴴ over one analytic piece, (n_nodes, n_samples), in its own precision.

    With z = x + iy the sum is x xᵀ + y yᵀ + i (y xᵀ - x yᵀ), whose symmetries save half
    the work of a complex product.
    """
    parts = np.empty((len(piece), 2, piece.shape[1]), piece.real.dtype)
    real, imag = parts[:, 0], parts[:, 1]
    if phases:  # A sample of zero amplitude has no phase, and adds nothing.
        moduli = np.abs(piece)
        np.maximum(moduli, np.finfo(parts.dtype).tiny, out=moduli)
        np.divide(piece.real, moduli, out=real)
        np.divide(piece.imag, moduli, out=imag)
    else:
        real[:], imag[:] = piece.real, piece.imag
    both, cross = parts.reshape(len(piece), -1), imag @ real.T
    products = np.empty(cross.shape, piece.dtype)
    products.real = both @ both.T
    np.subtract(cross, cross.T, out=products.imag)
    return products


def correlation(pieces: Pieces) -> NDArray[Any]:
    """Correlate real signals about their means, or analytic ones about zero.

    Parameters
    ----------
    pieces : ndarray, shape (n_nodes, n_samples) | iterable of such
        Real or analytic signals. Pieces are pooled sample by sample.

    Returns
    -------
    correlation : ndarray, shape (n_nodes, n_nodes)
        Real or complex as the input, with a unit diagonal.
    """
    products: Any = 0.0
    sums: Any = 0.0
    origin, n_samples = None, 0
    for piece in checked_pieces(pieces, real=False):
        if np.isrealobj(piece):
            if origin is None:  # Near the mean, so that a large offset costs no digits.
                origin = piece.mean(axis=1, keepdims=True)
            piece = piece - origin
            sums = sums + piece.sum(axis=1)
        products = products + piece @ adjoint(piece)
        n_samples += piece.shape[1]
    return normalised(hermitian(products - np.outer(sums, sums) / n_samples))


def gaussian_plv(coherence: NDArray[Any]) -> NDArray[np.float64]:
    """Give the PLV of circular Gaussian signals, (π/4) r ₂F₁(½, ½; 2; r²).

    Parameters
    ----------
    coherence : ndarray
        Complex correlations of analytic signals, or their moduli r.

    Returns
    -------
    plv : ndarray
        Between 0 and 1, of the same shape.

    References
    ----------
    Aydore et al. (2013), as cited in :func:`mne_rpplv.phase_locking_value`.
    """
    modulus = np.minimum(np.abs(coherence), 1.0)
    return np.minimum(np.pi / 4 * modulus * hyp2f1(0.5, 0.5, 2.0, modulus**2), 1.0)


def partial_coherence(precision: NDArray[Any]) -> NDArray[np.float64]:
    """Scale precision matrices to the moduli of Ω_ij / √(Ω_ii Ω_jj).

    Parameters
    ----------
    precision : ndarray, shape (..., n_nodes, n_nodes)
        Positive-definite matrices, real or complex.

    Returns
    -------
    coherence : ndarray, shape (..., n_nodes, n_nodes)
        Between 0 and 1, with a unit diagonal.
    """
    return np.abs(unit_diagonal(precision))


def lagged_share(
    edges: NDArray[Any], sparsity: float = 0.0, *, shrunk: bool = True
) -> NDArray[np.float64]:
    """Give the share of each complex edge's modulus that mixing cannot make.

    Without a penalty it is |sin φ|. The lasso shrinks a modulus by ``sparsity``, so a
    large in-phase part would carry any noise in the imaginary part through. Here the
    imaginary part has to pay the penalty alone. Edges that were refitted are not
    ``shrunk``: they are kept whole or not at all.
    """
    modulus = np.maximum(np.abs(edges), 1e-150)
    sine = np.abs(edges.imag) / modulus
    if not shrunk:
        return sine * (sine * modulus > sparsity)
    return np.maximum(sine - (1 - sine) * sparsity / modulus, 0.0)


def normalised(products: NDArray[Any]) -> NDArray[Any]:
    """Scale summed products, which are Hermitian, to a unit diagonal."""
    powers = diagonals(products)
    if (silent := np.flatnonzero(powers <= 0)).size:
        raise ValueError(f"Rows {silent.tolist()} are flat. Leave them out.")
    return products * outer(1 / np.sqrt(powers))
