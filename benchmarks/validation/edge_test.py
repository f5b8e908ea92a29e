"""The p-values of the partial measures, on known graphs and on real nulls."""

import warnings
from functools import partial

import numpy as np
from scipy.stats import false_discovery_control

import mne_rpplv as rp

from ..harness import print_table
from ..planted import BACKGROUNDS, BAND, background, real_bed, real_null, simulated_bed

MEASURES = (rp.partial_plv, rp.partial_correlation, rp.copula_glasso)
SEEDS = range(100, 105)
SFREQ = 160.0


def pairs(measure, signals, sfreq, **options):
    con = measure(signals, sfreq=sfreq, output="pvalue", **BAND, **options)
    return con.get_data("dense")[np.triu_indices(len(signals), 1)]


def graphical_model(n_nodes, seconds, rng):
    """Give signals on a graph of degree 3 with partial correlations near 0.2."""
    rng = np.random.default_rng(rng)
    weights = np.triu(rng.random((n_nodes, n_nodes)) < 3 / n_nodes, 1) * 0.2
    weights *= rng.choice([-1, 1], weights.shape)
    precision = np.eye(n_nodes) + weights + weights.T
    noise = rng.standard_normal((n_nodes, round(seconds * SFREQ)))
    signals = np.linalg.solve(np.linalg.cholesky(precision).T, noise)
    return signals, weights[np.triu_indices(n_nodes, 1)] != 0


def rates(measure, seconds, reference="none", seeds=SEEDS, n_nodes=64):
    """Give the share of false alarms, of false discoveries at 5%, and the power."""
    found = []
    for seed in seeds:
        signals, is_edge = graphical_model(n_nodes, seconds, seed)
        signals -= signals.mean(axis=0) * (reference == "average")
        pvalues = pairs(measure, signals, SFREQ)
        passes = false_discovery_control(pvalues) < 0.05
        false = np.sum(passes & ~is_edge) / max(passes.sum(), 1)
        found.append([np.mean(pvalues[~is_edge] < 0.05), false, passes[is_edge].mean()])
    return np.mean(found, axis=0)


def shifted(name, seed):
    signals, sfreq = background(name)
    return rp.kernels.shift_in_time([signals], apart=True, rng=seed)[0], sfreq


def planted_rates(bed):
    """Give the share of false discoveries at 5%, and the power, under mixing."""
    signals, sfreq, links = bed
    is_edge = (links | links.T)[np.triu_indices(len(links), 1)]
    pvalues = pairs(rp.partial_plv, signals, sfreq, zero_lag="remove")
    passes = false_discovery_control(pvalues) < 0.05
    return np.sum(passes & ~is_edge) / max(passes.sum(), 1), passes[is_edge].mean()


def print_planted():
    beds = {name: partial(real_bed, name) for name in BACKGROUNDS}
    for planting in ("sensors", "uneven cross-talk"):
        beds[f"EEG run 4, {planting}"] = partial(
            real_bed, "EEG run 4", planting=planting
        )
    for noise in ("recorded covariance", "white"):
        beds[f"MEG, {noise}"] = partial(simulated_bed, "MEG labels", meg_noise=noise)
    rows = []
    for name, make in beds.items():
        found = np.mean([planted_rates(make(seed)) for seed in SEEDS[:3]], axis=0)
        rows.append([name, *(f"{rate:.0%}" for rate in found)])
    print_table(["Recording", "False discoveries", "Power"], rows)


def main():
    warnings.simplefilter("ignore")
    cases = [(30, "none"), (30, "average"), (10, "none"), (4, "none")]
    rows = [
        [m.__name__, *case, *(f"{rate:.1%}" for rate in rates(m, *case))]
        for m in MEASURES
        for case in cases
    ]
    header = ["Absent, p < 0.05", "False discoveries", "Power"]
    print_table(["Measure", "Seconds", "Reference", *header], rows)

    rows = []
    for name in BACKGROUNDS:
        null = real_null(name)[:2]
        found = [
            np.array([pairs(m, *shifted(name, s)) for s in SEEDS]) for m in MEASURES
        ]
        found += [pairs(m, *null, zero_lag="remove") for m in MEASURES[::2]]
        found += [pairs(MEASURES[0], *null, zero_lag="remove", duration=2)]
        rows.append([name, *(f"{np.mean(p < 0.05):.1%}" for p in found)])
    header = ["Shifted: pPLV", "correlation", "copula", "Null: pPLV", "copula"]
    print_table(["Recording", *header, "pPLV, 2 s"], rows)
    print_planted()
