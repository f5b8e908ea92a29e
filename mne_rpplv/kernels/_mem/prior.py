"""The prior of coherent maximum entropy on the mean: scores, parcels and smoothing."""

from functools import reduce

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

_EXPLAINED = 0.95
_N_TERMS = 8
_WINDOW_SAMPLES = 10


class Prelocalisation:
    """Multivariate source prelocalisation, for a gain (n_channels, n_sources)."""

    def __init__(self, gain: NDArray[np.float64]) -> None:
        gain = _unit_columns(gain)
        self.basis = np.linalg.eigh(gain @ gain.T)[1]
        self.gain = self.basis.T @ gain

    def score(self, data: NDArray[np.float64]) -> NDArray[np.float64]:
        """Score each source from 0 to 1 by how much of its field lies in ``data``.

        Many samples span every field, and would give all sources the same score. So a
        source gets its best score among short windows.
        """
        windows = np.array_split(data, -(-data.shape[1] // _WINDOW_SAMPLES), axis=1)
        return reduce(np.maximum, map(self._score_window, windows))

    def _score_window(self, data: NDArray[np.float64]) -> NDArray[np.float64]:
        coordinates = self.basis.T @ _unit_columns(data)
        kept = _leading((coordinates**2).sum(axis=1))
        span, strengths, _ = np.linalg.svd(coordinates[kept], full_matrices=False)
        span = span[:, strengths > 1e-8 * strengths[0]]
        return np.minimum(((span.T @ self.gain[kept]) ** 2).sum(axis=0), 1)


def grow_parcels(
    scores: NDArray[np.float64], reach: sparse.csr_array
) -> list[NDArray[np.intp]]:
    """Let seeds, by falling score, take the sources in reach that are still free."""
    is_free = np.ones(len(scores), dtype=bool)
    parcels = []
    for seed in np.argsort(-scores, kind="stable"):
        if is_free[seed]:
            near = reach.indices[reach.indptr[seed] : reach.indptr[seed + 1]]
            parcels.append(np.sort(near[is_free[near]]).astype(np.intp))
            is_free[near] = False
    return parcels


def within_steps(adjacency: sparse.csr_array, n_steps: int) -> sparse.csr_array:
    """Mark the pairs of sources that are at most ``n_steps`` edges apart."""
    step = adjacency + sparse.eye_array(adjacency.shape[0], format="csr")
    return sparse.linalg.matrix_power(step, n_steps).tocsr()


def diffusion(adjacency: sparse.csr_array, smoothness: float) -> sparse.csr_array:
    """Return exp(-smoothness / 2 · mesh Laplacian), cut off after eight powers."""
    laplacian = sparse.diags_array(adjacency.sum(axis=1)) - adjacency
    total = term = sparse.eye_array(adjacency.shape[0], format="csr")
    for power in range(1, _N_TERMS + 1):
        term = term @ laplacian * (-smoothness / 2 / power)
        total = total + term
    return total.tocsr()


def _leading(energies: NDArray[np.float64]) -> NDArray[np.intp]:
    order = np.argsort(-energies, kind="stable")
    totals = np.cumsum(energies[order])
    return order[: np.searchsorted(totals, _EXPLAINED * totals[-1]) + 1]


def _unit_columns(matrix: NDArray[np.float64]) -> NDArray[np.float64]:
    norms = np.linalg.norm(matrix, axis=0)
    return matrix / np.where(norms > 0, norms, 1)
