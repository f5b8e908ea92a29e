"""PTE and Granger causality against their peers; planted chains and lags."""

import warnings

import numpy as np
from pyPTE.core import pyPTE
from scipy.signal import hilbert
from statsmodels.tsa.stattools import grangercausalitytests

import mne_rpplv as rp
from benchmarks.harness import print_table, read_eeg, read_seizure

N_RUNS = 100


def pte_error(raw):
    analytic = hilbert(raw.get_data())
    binned = pyPTE.get_discretized_phase(np.angle(analytic) + np.pi, np.pi / 13, 26)
    errors = [
        pyPTE.compute_PTE(binned, 8, 26, corrected)
        - rp.kernels.phase_transfer_entropy(analytic, 8, 26, bias_correction=corrected)
        for corrected in (False, True)
    ]
    return np.abs(errors).max()


def granger_errors(raw, order=10, n_pairs=30):
    results = rp.granger_causality(raw, order=order, output=["gc", "pvalue"])
    gc, pvalue = (result.get_data("dense") for result in results)
    signals, rng, errors = raw.get_data(units="uV"), np.random.default_rng(0), []
    for _ in range(n_pairs):
        source, target = rng.choice(len(signals), 2, replace=False)
        tests, fits = grangercausalitytests(signals[[target, source]].T, [order])[order]
        expected = np.log(fits[0].ssr / fits[1].ssr), tests["ssr_ftest"][1]
        errors.append(
            np.subtract(expected, [gc[source, target], pvalue[source, target]])
        )
    return np.abs(errors).max(axis=0)


def chains(n_runs=1000):
    found = {"Pairwise": [], "Conditional": []}
    for seed in range(n_runs):
        raw = rp.simulation.simulate_lagged_chain(lag=0.004, rng=seed)
        for name, runs in found.items():
            con = rp.granger_causality(
                raw, conditional=name == "Conditional", output="pvalue"
            )
            runs.append(con.get_data("dense")[[0, 1, 0, 2], [1, 2, 2, 0]] < 0.05)
    print_table(
        [f"p < 0.05 in {n_runs} runs", "a→b", "b→c", "a→c", "c→a"],
        [[name, *np.sum(runs, axis=0)] for name, runs in found.items()],
    )


def spike_lags(sfreq=1000.0):
    """Twenty 30 ms spikes in 20 s, in white noise of a tenth of their height."""
    shape = np.diff(np.exp(-0.5 * (np.arange(-40, 41) / 6) ** 2))
    errors = []
    for seed in range(N_RUNS):
        rng = np.random.default_rng(seed)
        onsets = np.bincount(rng.integers(200, 19_800, 20), minlength=20_000)
        spikes = np.convolve(onsets, shape / shape.max(), "same")
        lag = rng.integers(-100, 101)
        signals = [spikes, np.roll(spikes, lag)] + rng.normal(0, 0.1, (2, 20_000))
        con = rp.cross_correlation(signals, sfreq=sfreq, output="lag")
        errors.append(abs(round(con.get_data("dense")[0, 1] * sfreq) - lag))
    print_table(
        ["Planted lags", "Exact", "Largest error (samples)"],
        [[N_RUNS, errors.count(0), max(errors)]],
    )


def f_test_size():
    rows = []
    for fmin, fmax in [(None, None), (1, None), (1, 40), (8, 13)]:
        raw = rp.simulation.simulate_lagged_chain(
            30, duration=20, coupling=0, memory=0.9, rng=0
        )
        with warnings.catch_warnings(record=True, action="always") as caught:
            con = rp.granger_causality(
                raw, fmin=fmin, fmax=fmax, order=10, output="pvalue", verbose="warning"
            )
        share = (con.get_data() < 0.05).sum() / (30 * 29)
        rows.append([fmin, fmax, f"{100 * share:.1f}", bool(caught)])
    print_table(["fmin", "fmax", "Percent of p < 0.05, independent", "Warned"], rows)


def main():
    chains()
    spike_lags()
    f_test_size()
    recordings = {
        "EEG": read_eeg(),
        "EEG, 2 s": read_eeg().crop(10, 12),  # Its p-values are far from zero.
        "EEG, 8-13 Hz": read_eeg().filter(8, 13),
        "Seizure": read_seizure(),
        "Seizure, 1 s": read_seizure().crop(2, 3),
        "Seizure, 4-40 Hz": read_seizure().filter(4, 40),
    }
    print_table(
        ["Largest difference", "PTE (pyPTE)", "GC (statsmodels)", "p (statsmodels)"],
        [
            [
                name,
                *(f"{error:.0e}" for error in (pte_error(raw), *granger_errors(raw))),
            ]
            for name, raw in recordings.items()
        ],
    )
