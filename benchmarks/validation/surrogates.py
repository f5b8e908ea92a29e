"""False positives of the surrogate test, on independent signals."""

import warnings

import numpy as np
from scipy.signal import lfilter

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
            n_surrogates=N_SURROGATES,
            rng=rng,
            **options,
        ).get_data("dense")
        shares.append((pvalues[~np.eye(N_NODES, dtype=bool)][:, window] < 0.05).mean())
    return f"{100 * np.mean(shares):.1f}"


def false_positives():
    print("Percent of p < 0.05 among independent signals (10 s, or 10 epochs of 2 s)")
    shapes = {
        "time_shift": (N_NODES, 2500),
        "phase": (N_NODES, 2500),
        "trial_shuffle": (10, N_NODES, 500),
    }
    rows = [
        [name]
        + [
            share_significant(
                lambda rng, shape=shape: independent(rng, *shape),
                measure,
                surrogate=surrogate,
                **options,
            )
            for surrogate, shape in shapes.items()
        ]
        for name, (measure, options) in MEASURES.items()
    ]
    print_table(["Measure", *shapes], rows)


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
        false_positives()
    rhythm_onset()
    family_wise()
