"""What the solver's benchmarks share: real matrices, the optimum, a textbook ADMM."""

import numpy as np
from scipy.signal import hilbert

from mne_rpplv.kernels import partial_coherence, phase_synchrony, time_varying_glasso

from .harness import N_CORES, read_eeg, read_seizure

ACCURACY = 1e-3


def window_matrices(raw, fmin, fmax, n_windows=None):
    """Return the phase synchrony of 2 s windows that overlap by 1 s."""
    analytic = hilbert(raw.copy().filter(fmin, fmax).get_data())
    length = round(2 * raw.info["sfreq"])
    starts = range(0, analytic.shape[1] - length + 1, length // 2)[:n_windows]
    return np.array([phase_synchrony(analytic[:, i : i + length]) for i in starts])


def recordings():
    return {
        "seizure": window_matrices(read_seizure(), 4, 40),
        "EEG": window_matrices(read_eeg(), 8, 30, 85),
    }


def optimum(covariances, sparsity, smoothness, **options):
    """Solve a thousand times more closely than by default."""
    result = time_varying_glasso(
        covariances, sparsity, smoothness, tol=1e-7, n_jobs=N_CORES, **options
    )
    if not (result.converged and result.duality_gap < 1e-5):
        raise RuntimeError(f"The reference has a gap of {result.duality_gap:.1e}.")
    return result.precision


def error(precision, reference):
    """Return the largest difference in partial coherence."""
    difference = partial_coherence(precision) - partial_coherence(reference)
    return float(np.abs(difference).max())


def textbook_admm(covariances, sparsity, smoothness, rho=1.0):
    """Yield the iterates of Hallac et al. (2017) for the "laplacian" penalty."""
    n_windows, n_nodes, _ = covariances.shape
    thresholds = sparsity / rho * (1 - np.eye(n_nodes))
    n_copies = np.r_[2, np.full(n_windows - 2, 3), 2][:, None, None]
    sparse, sparse_dual = np.zeros((2, *covariances.shape), covariances.dtype)
    early, early_dual, late, late_dual = (np.zeros_like(sparse[1:]) for _ in range(4))
    while True:
        total = sparse - sparse_dual
        total[:-1] += early - early_dual
        total[1:] += late - late_dual
        values, vectors = np.linalg.eigh(rho * total - covariances)
        weight = rho * n_copies[:, 0]
        values = (values + np.sqrt(values**2 + 4 * weight)) / (2 * weight)
        dense = vectors * values[:, None] @ vectors.conj().swapaxes(1, 2)

        sparse_dual += dense
        moduli = np.maximum(np.abs(sparse_dual), 1e-30)
        sparse = sparse_dual * np.maximum(1 - thresholds / moduli, 0)
        sparse_dual -= sparse

        early_dual += dense[:-1]
        late_dual += dense[1:]
        mean = (early_dual + late_dual) / 2
        half_jump = (late_dual - mean) / (1 + 4 * smoothness / rho)
        early, late = mean - half_jump, mean + half_jump
        early_dual -= early
        late_dual -= late
        yield sparse
