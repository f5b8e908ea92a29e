"""Partial PLV against partial correlation, on Roessler signals that are distorted."""

import numpy as np
from scipy.signal import hilbert

from mne_rpplv import partial_correlation, partial_plv
from mne_rpplv.kernels import partial_coherence, time_varying_glasso
from mne_rpplv.simulation import simulate_roessler

from ..harness import print_table
from .table_1 import PAPER_PENALTIES, scores

N_REALISATIONS = 30
N_SAMPLES = 500
GAINS = np.array([1, 5, 0.2])[:, None, None]
LAGS = (0, 5, 10)  # Samples; a cycle takes about 21.
MODULATION_CYCLES = np.array([2, 3, 5])[:, None, None]  # In a window
MODULATION_DEPTH = 0.9


def distortions(seed, n_windows=90):
    """Give each version of the signals, (3, n_windows, n_samples), and the truth."""
    rng = np.random.default_rng(seed)
    raw, truth = simulate_roessler(
        n_windows=n_windows, n_samples=N_SAMPLES + max(LAGS), analytic=False, rng=rng
    )
    longer = raw.get_data().reshape(3, n_windows, -1)
    signals = longer[..., :N_SAMPLES]
    cycles = MODULATION_CYCLES * np.arange(N_SAMPLES) / N_SAMPLES
    cycles = cycles + rng.random((3, n_windows, 1))
    lagged = [longer[node, :, lag : lag + N_SAMPLES] for node, lag in enumerate(LAGS)]
    versions = {
        "None": signals,
        "Scaling": GAINS * signals,
        "Modulation": (1 + MODULATION_DEPTH * np.sin(2 * np.pi * cycles)) * signals,
        "Lag": np.array(lagged),
    }
    return versions, truth


def contrasts(signals, truth):
    """Give the contrast of the pPLV, the partial correlation and its unscaled form."""
    signals = signals - signals.mean(axis=-1, keepdims=True)
    analytic = hilbert(signals).reshape(3, -1)
    options = dict(sfreq=N_SAMPLES, duration=1, **PAPER_PENALTIES)
    estimates = [
        measure(analytic, **options).get_data("dense")
        for measure in (partial_plv, partial_correlation)
    ]
    # The talk solves for covariances. They are in units of the first signal's variance.
    covariances = np.einsum("iwt,jwt->wij", signals, signals)
    covariances /= covariances[:, 0, 0].mean()
    precision = time_varying_glasso(covariances, **PAPER_PENALTIES).precision
    estimates.append(np.moveaxis(partial_coherence(precision), 0, -1))
    return [scores(values, truth)[1] for values in estimates]


def main():
    runs = []
    for seed in range(N_REALISATIONS):
        versions, truth = distortions(seed)
        runs.append([contrasts(signals, truth) for signals in versions.values()])
    means = np.mean(runs, axis=0)
    print_table(
        ["Distortion", "partial_plv", "partial_correlation", "Covariance"],
        [
            [name, *(f"{value:.2f}" for value in row)]
            for name, row in zip(versions, means, strict=True)
        ],
    )
    error = np.std(runs, axis=0, ddof=1).max() / np.sqrt(N_REALISATIONS)
    print(f"Largest standard error: {error:.3f}")
