"""Small operations on stacks of square matrices, shape (..., n_nodes, n_nodes)."""

from typing import Any

import numpy as np
from numpy.typing import NDArray


def adjoint(matrices: NDArray[Any]) -> NDArray[Any]:
    """Return the conjugate transpose of each matrix."""
    return matrices.swapaxes(-1, -2).conj()


def hermitian(matrices: NDArray[Any]) -> NDArray[Any]:
    """Return the Hermitian part, since BLAS rounds the two triangles differently."""
    return (matrices + adjoint(matrices)) / 2


def diagonals(matrices: NDArray[Any]) -> NDArray[Any]:
    """Return the real diagonal of each matrix, shape (..., n_nodes)."""
    return np.diagonal(matrices, axis1=-2, axis2=-1).real


def outer(vectors: NDArray[Any]) -> NDArray[Any]:
    """Return the outer product of each real vector with itself."""
    return vectors[..., :, None] * vectors[..., None, :]


def unit_diagonal(matrices: NDArray[Any]) -> NDArray[Any]:
    """Scale each matrix to M_ij / √(M_ii M_jj)."""
    return matrices / outer(np.sqrt(diagonals(matrices)))


def invert(matrices: NDArray[Any]) -> NDArray[Any]:
    """Invert positive-definite matrices, whatever the scale of each node."""
    scale = outer(diagonals(matrices) ** -0.5)
    inverse = np.linalg.inv(matrices * scale)
    # Averaged, since one triangle alone is a far worse inverse than the whole.
    return np.add(inverse, adjoint(inverse), order="C") * (scale / 2)
