"""Evoked potential maps: false responses, and agreement with networks at rest."""

import warnings
from collections import defaultdict

import mne
import numpy as np
from mne_connectivity import spectral_connectivity_epochs

import mne_rpplv as rp
from benchmarks.harness import data_path, print_table, read_seizure

BANDS = {"alpha": (8, 12), "beta": (12, 30), "gamma": (30, 45)}
# At 100 Hz the artefact rings for 50 ms before a pulse, and slow waves peak late.
SLOW_TIMING = {"baseline": (-0.5, -0.1), "window": (0.015, 0.3)}


def read_stimulation():
    return mne.io.read_raw_fif(
        data_path("stimulation/stimulation_ieeg.fif")
    ).load_data()


def between_blocks(raw):
    """Mark each block as bad, with the switching artefacts before and after it."""
    raw = raw.copy().pick("seeg", exclude="bads")
    marks = raw.annotations
    blocks = [marks.onset[marks.description == name] for name in set(marks.description)]
    starts = np.array([onsets.min() - 4 for onsets in blocks])
    stops = np.minimum([onsets.max() + 7 for onsets in blocks], raw.times[-1])
    return raw.set_annotations(mne.Annotations(starts, stops - starts, "BAD_block"))


def resting_networks(rest):
    networks = {"Graph learning, broadband": rp.graph_learning(rest)}
    epochs = mne.make_fixed_length_epochs(rest, 1.0, overlap=0.5, preload=True)
    for name, (fmin, fmax) in BANDS.items():
        networks[f"Graph learning, {name}"] = rp.graph_learning(
            rest, fmin=fmin, fmax=fmax
        )
    for name, (fmin, fmax) in BANDS.items():
        networks[f"Coherence, {name}"] = spectral_connectivity_epochs(
            epochs, method="coh", fmin=fmin, fmax=fmax, faverage=True
        )
    return networks


def print_comparisons(networks, reference):
    rows = []
    for name, con in networks.items():
        c = rp.stats.compare_maps(con, reference, rng=0)
        scores = [c.rmse, c.rmse_eta, c.correlation, c.correlation_eta]
        detection = [c.precision, c.recall, c.f_measure]
        rows.append(
            [name, *(f"{v:.2f}" for v in scores), f"{c.correlation_pvalue:.4f}"]
            + [f"{v:.2f}" for v in detection]
        )
    print(f"{c.n_pairs} pairs")
    header = ["Network", "RMSE", "η", "r", "η", "p of r", "Precision", "Recall", "F"]
    print_table(header, rows)


def real_recording():
    raw = read_stimulation()
    evoked = rp.clinical.evoked_potential_map(raw, **SLOW_TIMING)
    values = evoked.get_data("dense")
    print(f"{(values > 0).sum()} responses of {np.isfinite(values).sum()} measured")
    rest = between_blocks(raw)
    networks = resting_networks(rest)
    print(networks["Graph learning, broadband"].attrs["n_segments_used"], "segments")
    steps = np.abs(np.subtract.outer(*[np.arange(evoked.n_nodes)] * 2))
    networks["Nearness along the shaft"] = rp.adapters.make_connectivity(
        1 / np.maximum(steps, 1), evoked.names, method="nearness", directed=False
    )
    print_comparisons(networks, evoked)


def simulated_sessions(n_sessions=10):
    counts, correlations = np.zeros(4), []
    for seed in range(n_sessions):
        raw, truth = rp.simulation.simulate_stimulation(rng=seed)
        evoked = rp.clinical.evoked_potential_map(raw)
        values, linked = evoked.get_data("dense"), truth.get_data("dense") > 0
        found, unlinked = values > 0, ~linked & np.isfinite(values)
        counts += np.sum([found & linked, linked, found & unlinked, unlinked], (1, 2))
        networks = resting_networks(raw.crop(0, 60).set_annotations(None))
        correlations.append(
            [
                rp.stats.compare_maps(con, evoked, n_permutations=2).correlation
                for con in networks.values()
            ]
        )
    print("Found {:g} of {:g} links; {:g} of {:g} false".format(*counts))
    spreads = zip(np.mean(correlations, 0), np.std(correlations, 0), strict=True)
    cells = [f"{mean:.2f} ± {spread:.2f}" for mean, spread in spreads]
    print_table(["Network", "r"], list(zip(networks, cells, strict=True)))


def graph_learning_settings(n_sessions=10):
    """Show what holds graph learning back, and that it follows spectra alone."""
    correlations = defaultdict(list)
    for seed in range(n_sessions):
        raw, truth = rp.simulation.simulate_stimulation(n_pulses=1, rng=seed)
        fast = raw.crop(0, 60).get_data()
        slow = raw.resample(100).get_data()
        shifted = np.array([np.roll(row, 350 * i) for i, row in enumerate(slow)])
        for name, data, sfreq in [
            ("1000 Hz", fast, 1000),
            ("100 Hz", slow, 100),
            ("100 Hz, channels shifted apart", shifted, 100),
        ]:
            for density in (0.9, 0.4):
                con = rp.graph_learning(
                    data, sfreq=sfreq, names=raw.ch_names, density=density
                )
                scores = rp.stats.compare_maps(con, truth, n_permutations=2)
                correlations[name].append(scores.correlation)
    rows = [
        [name, *(f"{np.mean(r[i::2]):.2f} ± {np.std(r[i::2]):.2f}" for i in range(2))]
        for name, r in correlations.items()
    ]
    print_table(["Data", "density=0.9", "density=0.4"], rows)


def sham_pulses():
    """Count the responses to pulses that were never given, in ECoG before a seizure."""
    raw, rng, rows = read_seizure().crop(0, 6.2), np.random.default_rng(0), []
    for baseline in [(-0.02, 0.0), (-0.1, 0.0), (-0.3, 0.0)]:
        shares = []
        for _ in range(20):
            onsets = 0.35 + 0.47 * np.arange(12) + rng.uniform(0, 0.06, 12)
            raw.set_annotations(mne.Annotations(onsets, 0.0, "C1"))
            con = rp.clinical.evoked_potential_map(raw, baseline=baseline)
            values = con.get_data("dense")
            shares.append((values > 0).sum() / np.isfinite(values).sum())
        rows.append([baseline, f"{np.mean(shares):.1%}"])
    print_table(["Baseline (s)", "False responses"], rows)


def main():
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "There were no Annotations")
        simulated_sessions()
        graph_learning_settings()
        sham_pulses()
        real_recording()
