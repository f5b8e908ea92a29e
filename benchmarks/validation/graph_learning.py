"""Graph learning: recovery of known graphs, and the density that it reaches."""

import numpy as np

import mne_rpplv as rp
from benchmarks.harness import print_table, read_eeg, read_seizure

# The α and β of Dong et al. (2016) for each kind of graph.
SETTINGS = {
    "gaussian": (0.012, 0.79),
    "erdos_renyi": (0.0032, 0.10),
    "barabasi_albert": (0.0025, 0.05),
}
N_GRAPHS = 300


def f_measures(graph, n_graphs):
    rng = np.random.default_rng(0)
    draws = [
        rp.simulation.simulate_smooth_signals(graph, rng=rng) for _ in range(n_graphs)
    ]
    signals = np.array([raw.get_data() for raw, _ in draws])
    wanted = np.array([truth.get_data("dense") for _, truth in draws]) > 0
    found = rp.kernels.learn_graph(signals, *SETTINGS[graph]).weights > 1e-4
    hits, n_found, n_wanted = np.sum([found & wanted, found, wanted], axis=(2, 3))
    return 2 * hits / (n_found + n_wanted)


def main():
    rows = []
    for graph, (alpha, beta) in SETTINGS.items():
        scores = f_measures(graph, N_GRAPHS)
        error = scores.std(ddof=1) / np.sqrt(N_GRAPHS)
        rows.append([graph, alpha, beta, f"{scores.mean():.3f} ± {error:.3f}"])
    print_table(["Graph", "α", "β", "F-measure"], rows)

    densities = (0.1, 0.3, 0.5, 0.9, 1.0)
    eeg, seizure = read_eeg(), read_seizure()
    cases = {
        "EEG, broadband": (eeg, {}),
        "EEG, 13-30 Hz": (eeg, {"fmin": 13, "fmax": 30}),
        "EEG, 0.25 s segments": (eeg, {"segment_duration": 0.25}),
        "Seizure, broadband": (seizure, {}),
    }
    rows = []
    for name, (raw, options) in cases.items():
        cons = [rp.graph_learning(raw, density=d, **options) for d in densities]
        pairs = np.triu_indices(cons[0].n_nodes, 1)
        reached = [f"{con.get_data('dense')[pairs].mean():.3f}" for con in cons]
        rows.append([name, cons[0].attrs["order"], *reached])
    print_table(["Recording", "Order", *map(str, densities)], rows)
