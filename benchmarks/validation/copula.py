"""The three simulations of Gao et al. (2019), and motor-task EEG."""

import time
from itertools import product

import mne
import numpy as np
from scipy.signal import lfilter

import mne_rpplv as rp
from benchmarks.harness import print_table, read_eeg
from mne_rpplv.kernels import BandSpectrum
from mne_rpplv.kernels._common.matrices import unit_diagonal
from mne_rpplv.kernels._spectral.graphical_models import (
    METHODS,
    choose_sparsity,
    fit_model,
)

N_RUNS = 100
CHANNELS = ["Fp1", "Fp2", "F7", "F3", "Fz", "F4", "F8", "T7", "C3", "Cz", "C4", "T8"]
CHANNELS += ["P7", "P3", "P4", "P8", "O1", "O2"]
BANDS = {"fmin": (13, 30), "fmax": (30, 55)}


def read_standard_eeg(run):
    raw = read_eeg(run)
    mne.datasets.eegbci.standardize(raw)
    return raw


def eeg_precision():
    """Estimate a sparse precision matrix of 18 channels of real EEG."""
    data = read_standard_eeg(3).pick(CHANNELS).filter(13, 30).get_data()
    return rp.kernels.time_varying_glasso(np.corrcoef(data)[None], 0.1, 0).precision[0]


def summarise(samples):
    """Describe independent real samples as the measure describes a band."""
    samples = samples - samples.mean(axis=1, keepdims=True)
    samples /= samples.std(axis=1, keepdims=True)
    n_samples, correlation = samples.shape[1], np.corrcoef(samples)
    fourth_moment = np.mean(np.sum(samples**2, axis=0) ** 2)
    error = (fourth_moment - np.sum(correlation**2)) / n_samples
    return BandSpectrum(correlation, n_samples, error)


def score(samples, partial, method):
    """Give the covariance's and the precision's error, entropy loss, F1 and time."""
    n_nodes = len(partial)
    true = unit_diagonal(np.linalg.inv(np.eye(n_nodes) - partial))
    start = time.process_time()
    summary = summarise(samples)
    matrix = fit_model(summary, method, choose_sparsity([summary], method)).matrix
    seconds = time.process_time() - start
    covariance = matrix if method == "spcov" else np.linalg.inv(matrix)
    ratio = covariance @ np.linalg.inv(true)
    pairs = np.triu_indices(n_nodes, 1)
    found, wanted = matrix[pairs] != 0, partial[pairs] != 0
    return [
        np.linalg.norm(covariance - true) / n_nodes,
        np.linalg.norm(np.linalg.inv(covariance) - np.linalg.inv(true)) / n_nodes,
        ratio.trace() - np.linalg.slogdet(ratio).logabsdet - n_nodes,
        2 * np.sum(found & wanted) / (found.sum() + wanted.sum()),
        1e3 * seconds,
    ]


def rows_of(name, structure, marginal, copula):
    scores = []
    for seed in range(N_RUNS):
        raw, truth = rp.simulation.simulate_graphical_model(
            structure, marginal=marginal, rng=seed
        )
        samples = rp.kernels.normal_scores(raw.get_data()) if copula else raw.get_data()
        scores.append([score(samples, truth.get_data("dense"), m) for m in METHODS])
    means, errors = np.mean(scores, 0), np.std(scores, 0, ddof=1) / np.sqrt(N_RUNS)
    return [
        [
            name,
            method,
            *(f"{m:.3f} ± {e:.3f}" for m, e in zip(mean[:3], error[:3], strict=True)),
        ]
        + [f"{mean[3]:.2f}", f"{mean[4]:.1f}"]
        for method, mean, error in zip(METHODS, means, errors, strict=True)
    ]


def simulations():
    precision = eeg_precision()
    rows = rows_of("Cliques", "cliques", "gaussian", copula=True)
    rows += rows_of("Random", "random", "gaussian", copula=True)
    rows += rows_of("Log-normal", precision, "lognormal", copula=True)
    rows += rows_of("The same, no copula", precision, "lognormal", copula=False)
    header = ["Model", "Method", "Covariance", "Precision", "Entropy loss", "F1", "ms"]
    print_table(header, rows)

    errors = []
    for seed in range(10):
        raw, truth = rp.simulation.simulate_graphical_model(
            precision, n_samples=6000, marginal="lognormal", rng=seed
        )
        cons = [
            rp.copula_glasso(raw, fmin=13, fmax=30, copula=c) for c in (True, False)
        ]
        true = np.abs(truth.get_data())
        errors.append([np.sqrt(np.mean((con.get_data() - true) ** 2)) for con in cons])
    print(
        "RMSE of the partial coherence, with and without:", np.mean(errors, 0).round(4)
    )


def false_edges():
    """Count the edges found in a chain of ten nodes, with and without pruning."""
    steps = np.subtract.outer(range(10), range(10))
    rows = []
    for seconds, prune in product((10, 60), (False, True)):
        scores = []
        for seed in range(20):
            noise = np.random.default_rng(seed).standard_normal((10, 250 * seconds))
            chain = lfilter([1], [1, -0.8], noise, axis=0)
            con = rp.copula_glasso(chain, sfreq=250, fmin=13, fmax=30, prune=prune)
            true, false = (con.get_data("dense")[at] for at in (steps == 1, steps > 1))
            scores.append(
                [np.mean(true > 0), true.mean(), np.mean(false > 0), false.max()]
            )
        rows.append([seconds, prune, *(f"{v:.2f}" for v in np.mean(scores, axis=0))])
    header = ["Seconds", "Pruned", "Found", "Mean value", "False", "Largest false"]
    print_table(header, rows)


def motor_task():
    raw = read_standard_eeg(3).set_montage("spherical_1005")
    epochs = mne.Epochs(raw, tmin=0, tmax=4, baseline=None, preload=True)
    positions = np.array([channel["loc"][:3] for channel in raw.info["chs"]])
    pairs = np.triu_indices(len(positions), 1)
    distances = np.linalg.norm(positions[pairs[0]] - positions[pairs[1]], axis=1)
    rows = []
    for method in METHODS:
        task, rest = (
            rp.copula_glasso(epochs[events], method=method, **BANDS)
            for events in (["T1", "T2"], "T0")
        )
        for band, name in enumerate(["beta", "gamma"]):
            edges = [con.get_data("dense")[..., band][pairs] for con in (task, rest)]
            lengths = [np.median(distances[np.argsort(e)[-100:]]) for e in edges]
            rows.append(
                [
                    method,
                    name,
                    " / ".join(
                        f"{c.attrs['sparsity'][band]:.3f}" for c in (task, rest)
                    ),
                    " / ".join(f"{np.mean(e > 0):.2f}" for e in edges),
                    " / ".join(f"{1e3 * length:.0f}" for length in lengths),
                    f"{np.corrcoef(edges)[0, 1]:.2f}",
                ]
            )
    print(f"Median distance of all pairs: {1e3 * np.median(distances):.0f} mm")
    print_table(["Method", "Band", "λ", "Density", "Length (mm)", "r"], rows)


def main():
    simulations()
    false_edges()
    motor_task()
