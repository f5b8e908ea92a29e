"""Planted links under real and simulated mixing, real nulls, and what removal loses."""

import warnings

import numpy as np
from mne_connectivity import spectral_connectivity_epochs
from scipy.signal import lfilter

import mne_rpplv as rp

from ..harness import print_table, read_eeg, read_seizure
from ..planted import (
    BACKGROUNDS,
    BAND,
    MEG_MIXINGS,
    MEG_NOISES,
    MIXINGS,
    PLANTINGS,
    Bed,
    independent_sources,
    real_bed,
    real_null,
    simulated_bed,
)

SEEDS = range(100, 105)
REMOVE = BAND | {"zero_lag": "remove"}
WINDOWS = {"duration": 2, "overlap": 1}


def network(bed, **options):
    return bed.run(rp.partial_plv, **options).get_data("dense")


def debiased_wpli(bed):
    length = round(bed.sfreq)
    n_epochs = bed.signals.shape[1] // length
    epochs = np.split(bed.signals[:, : n_epochs * length], n_epochs, axis=1)
    con = spectral_connectivity_epochs(
        np.array(epochs),
        method="wpli2_debiased",
        sfreq=bed.sfreq,
        mode="fourier",
        faverage=True,
        **BAND,
    )
    return np.maximum(con.get_data("dense")[..., 0], 0)


METHODS = {
    "keep": lambda bed: network(bed, **BAND),
    "Debiased wPLI": debiased_wpli,
    "remove": lambda bed: network(bed, **REMOVE),
}


def score(beds, method="remove"):
    return f"{np.mean([bed.precision(METHODS[method](bed)) for bed in beds]):.2f}"


def real_backgrounds():
    rows = []
    for name in BACKGROUNDS:
        usual, *others = (
            [real_bed(name, seed, planting) for seed in SEEDS] for planting in PLANTINGS
        )
        rows.append([name, *(score(usual, m) for m in METHODS), *map(score, others)])
    print_table(["Background", *METHODS, *PLANTINGS[1:]], rows)


def simulated_mixings():
    rows = []
    for mixing in MIXINGS:
        beds = [simulated_bed(mixing, seed) for seed in SEEDS]
        uneven = (simulated_bed(mixing, seed, asymmetric=True) for seed in SEEDS)
        last = score(uneven) if mixing in MIXINGS[1:] else "n/a"
        rows.append([mixing, *(score(beds, method) for method in METHODS), last])
    print_table(["Mixing", *METHODS, "uneven cross-talk"], rows)


def meg_labels():
    rows = []
    for noise in MEG_NOISES:
        usual, equal = (
            [simulated_bed(mixing, seed, meg_noise=noise) for seed in SEEDS]
            for mixing in MEG_MIXINGS
        )
        rows.append([noise, *(score(usual, m) for m in METHODS), score(equal)])
    print_table(["Noise", *METHODS, "equally visible"], rows)


def real_nulls():
    def share(bed, **options):
        values = network(bed, **options)
        return f"{np.mean(values[np.triu_indices(len(values), 1)] != 0):.1%}"

    settings = {
        "keep, auto": BAND | {"sparsity": "auto"},
        "remove, auto": REMOVE | {"sparsity": "auto"},
        "in windows": REMOVE | WINDOWS | {"sparsity": "auto"},
        "remove, default": REMOVE,
    }
    rows = [
        [name, *(share(real_null(name), **options) for options in settings.values())]
        for name in BACKGROUNDS
    ]
    print_table(["Real null", *settings], rows)


def late_links():
    """Plant links in the second half only, and follow them in sliding windows."""
    rows = []
    for name in BACKGROUNDS:
        bed = real_bed(name, SEEDS[0], start=0.5)
        con = bed.run(rp.partial_plv, **REMOVE, **WINDOWS)
        after = np.array(con.times) - bed.signals.shape[1] / bed.sfreq / 2
        halves = [
            con.get_data("dense")[..., at].mean(-1) for at in (after <= -1, after >= 1)
        ]
        means = [f"{half[bed.links].mean():.3f}" for half in halves]
        rows.append([name, *means, *(f"{bed.precision(half):.2f}" for half in halves)])
    header = ["Links before", "Links after", "Precision before", "Precision after"]
    print_table(["Background", *header], rows)


def losses():
    """Measure what removal costs where nothing is mixed."""
    rows = []
    for delay in (0, 1, 2, 4):  # In samples at 160 Hz
        sources, sfreq = independent_sources(32, np.random.default_rng(SEEDS[0]))
        sources[16:] += 0.6 * np.roll(sources[:16], delay, axis=1)
        bed = Bed(sources, sfreq, np.eye(32, k=16, dtype=bool))
        found = (network(bed, **o, sparsity=0.05)[bed.links] for o in (BAND, REMOVE))
        means = [f"{values.mean():.2f}" for values in found]
        rows.append([f"Links with a delay of {1000 * delay / sfreq:.0f} ms", *means])
    print_table(["Mean value of", "keep", "remove"], rows)

    rows = []
    for zero_lag in ("keep", "remove"):
        present, absent = [], []
        for seed in SEEDS:
            raw, truth = rp.simulation.simulate_roessler(rng=seed)
            values = rp.partial_plv(
                raw,
                sparsity=0.1,
                smoothness=0.5,
                zero_lag=zero_lag,
                duration=1,
            ).get_data("dense")
            is_link, is_pair = truth.get_data("dense") > 0, ~np.eye(3, dtype=bool)
            present.append(values[is_link].mean())
            absent.append(values[~is_link & is_pair[..., None]].mean())
        rows.append([zero_lag, f"{np.mean(present):.2f}", f"{np.mean(absent):.2f}"])
    print_table(["Roessler model", "Coupled pairs", "Uncoupled pairs"], rows)


def chains():
    """Give the false edge between the ends of a chain, as its delays get shorter."""
    rows = []
    for delay in (2, 4, 8, 16):  # In samples at 1,000 Hz
        noise = np.random.default_rng(SEEDS[0]).standard_normal((3, 60_000))
        signals = lfilter([1], [1, -0.9], noise)
        for node in (1, 2):
            signals[node] += np.roll(signals[node - 1], delay)
        values = rp.partial_plv(signals, sfreq=1000, **REMOVE).get_data("dense")
        rows.append([delay, *(f"{v:.2f}" for v in values[[0, 1, 0], [1, 2, 2]])])
    print_table(["Delay (ms)", "First link", "Second link", "Between the ends"], rows)


def shares():
    recordings = {"seizure": read_seizure().crop(0, 20), "EEG run 4": read_eeg(4)}
    rows = [
        [name, rp.partial_plv(raw, **BAND, **WINDOWS).attrs["zero_lag_share"]]
        for name, raw in recordings.items()
    ]
    print_table(["Recording", "zero_lag_share"], rows)


def main():
    with warnings.catch_warnings(action="ignore"):
        for part in (
            losses,
            chains,
            shares,
            real_backgrounds,
            simulated_mixings,
            meg_labels,
            real_nulls,
            late_links,
        ):
            part()
