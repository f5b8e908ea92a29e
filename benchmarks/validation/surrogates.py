"""False positives of the surrogate test, on independent signals."""

import warnings

import numpy as np
from scipy.signal import lfilter
from scipy.stats import false_discovery_control

import mne_rpplv as rp
from benchmarks.harness import print_table

SFREQ = 250.0
N_NODES = 12
N_SURROGATES = 100  # Makes the chance of p < 0.05 exactly 5 / 101.
N_RUNS = 20
BAND = {"fmin": 8, "fmax": 13}
MEASURES = {
    "PLV, 8-13 Hz": (rp.phase_locking_value, BAND),
    "PTE, 8-13 Hz": (rp.phase_transfer_entropy, BAND),
    "Granger, order by BIC": (rp.granger_causality, {}),
    "Cross-correlation": (rp.cross_correlation, {}),
    "Granger, 8-13 Hz, order 5": (rp.granger_causality, BAND | {"order": 5}),
}
FEW = {"n_runs": 5, "n_surrogates": 20}
HIGH_ORDER = {
    "Granger, 8-13 Hz, order 30": (rp.granger_causality, BAND | FEW | {"order": 30})
}
SHAPES = {
    "time_shift": (N_NODES, 2500),
    "phase": (N_NODES, 2500),
    "trial_shuffle": (10, N_NODES, 500),
}


def resonate(noise, radius, frequency=10.0):
    angle = 2 * np.pi * frequency / SFREQ
    return lfilter([1.0], [1.0, -2 * radius * np.cos(angle), radius**2], noise)


def independent(rng, *shape):
    """Second-order autoregressions with a 10 Hz rhythm, after a burn-in."""
    *leading, n_samples = shape
    noise = rng.standard_normal((*leading, n_samples + 500))
    return resonate(noise, 0.95)[..., 500:]


def share_significant(make_data, measure, n_runs=N_RUNS, window=None, **options):
    shares = []
    for seed in range(n_runs):
        rng = np.random.default_rng(seed)
        pvalues = rp.stats.surrogate_test(
            measure,
            make_data(rng),
            sfreq=SFREQ,
            rng=rng,
            **{"n_surrogates": N_SURROGATES} | options,
        ).get_data("dense")
        shares.append((pvalues[~np.eye(N_NODES, dtype=bool)][:, window] < 0.05).mean())
    return f"{100 * np.mean(shares):.1f}"


def false_positives(measures):
    print("Percent of p < 0.05 among independent signals (10 s, or 10 epochs of 2 s)")
    rows = [
        [name]
        + [
            share_significant(
                lambda rng, shape=shape: independent(rng, *shape),
                measure,
                surrogate=surrogate,
                **options,
            )
            for surrogate, shape in SHAPES.items()
        ]
        for name, (measure, options) in measures.items()
    ]
    print_table(["Measure", *SHAPES], rows)


def rhythm_onset():
    print("Percent of p < 0.05 for PLV in 2 s windows of a rhythm that starts at 8 s")

    def make_data(rng):
        signals = rng.standard_normal((N_NODES, 3000))
        rhythm = resonate(rng.standard_normal((N_NODES, 3000)), 0.98)
        signals[:, 2000:] += rhythm[:, 2000:]
        return signals

    options = {"fmin": 4, "fmax": 40, "duration": 2, "window": slice(4, None)}
    rows = [
        [within]
        + [
            share_significant(
                make_data,
                rp.phase_locking_value,
                n_runs=10,
                surrogate=surrogate,
                within_windows=within,
                **options,
            )
            for surrogate in ("time_shift", "phase")
        ]
        for within in (True, False)
    ]
    print_table(["within_windows", "time_shift", "phase"], rows)


def small_pvalues(n_runs=20):
    print("Percent of small p-values of the PLV in 4 s, and of networks with FDR edges")
    rows = []
    for surrogate in ("time_shift", "phase"):
        pvalues = np.array(
            [
                rp.stats.surrogate_test(
                    rp.phase_locking_value,
                    independent(rng, N_NODES, 1000),
                    sfreq=SFREQ,
                    n_surrogates=1400,  # Enough for a lone edge among 66
                    surrogate=surrogate,
                    rng=rng,
                    **BAND,
                ).get_data("dense")[np.triu_indices(N_NODES, 1)]
                for rng in map(np.random.default_rng, range(n_runs))
            ]
        )
        any_edge = false_discovery_control(pvalues, axis=1).min(axis=1) < 0.05
        found = (pvalues < 0.01, pvalues < 0.001, any_edge)
        rows.append([surrogate, *(f"{100 * one.mean():.1f}" for one in found)])
    print_table(["surrogate", "p < 0.01", "p < 0.001", "Any FDR edge"], rows)


def smoothed_windows():
    print("Percent of p < 0.05 for the smoothed partial PLV in 2 s windows")
    options = {"fmin": 4, "fmax": 40, "duration": 2, "sparsity": 0.1} | FEW
    rows = [
        [overlap]
        + [
            share_significant(
                lambda rng: independent(rng, N_NODES, 2500),
                rp.partial_plv,
                surrogate=surrogate,
                overlap=overlap,
                **options,
            )
            for surrogate in ("time_shift", "phase")
        ]
        for overlap in (0, 1)
    ]
    print_table(["overlap", "time_shift", "phase"], rows)


def family_wise(n_runs=200):
    print("Percent of independent networks with any significant PLV edge")
    rows = []
    for correction in (None, "max"):
        n_wrong = 0
        for seed in range(n_runs):
            rng = np.random.default_rng(seed)
            pvalues = rp.stats.surrogate_test(
                rp.phase_locking_value,
                independent(rng, N_NODES, 2500),
                sfreq=SFREQ,
                n_surrogates=40,
                correction=correction,
                rng=rng,
                **BAND,
            )
            n_wrong += (pvalues.get_data() < 0.05).any()
        rows.append([correction, f"{100 * n_wrong / n_runs:.1f}"])
    print_table(["correction", "Any edge"], rows)


def main():
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", ".*F test is invalid")
        warnings.filterwarnings("ignore", "Overlapping windows share noise")
        false_positives(MEASURES | HIGH_ORDER)
        smoothed_windows()
    rhythm_onset()
    small_pvalues()
    family_wise()
