"""A physical check on the real seizure: do strong edges join neighbours on the grid."""

import mne
import numpy as np
from sklearn.metrics import roc_auc_score

import mne_rpplv as rp

from ..harness import N_CORES, data_path, print_table, read_seizure

WINDOWS = {"duration": 2, "overlap": 1, "n_jobs": N_CORES}
BAND = {"fmin": 4, "fmax": 40}


def neighbour_share(con):
    """Give the share of direct neighbours among the 112 strongest edges of the grid."""
    grid = [f"C{number}" for number in range(1, 65)]
    nodes = mne.pick_channels(con.names, grid, ordered=True)
    first, second = np.triu_indices(64, 1)
    strengths = con.get_data().mean(axis=-1)[nodes[first], nodes[second]]
    distance = abs(first // 8 - second // 8) + abs(first % 8 - second % 8)
    return float(np.mean(distance[np.argsort(-strengths)[:112]] == 1))


def main():
    raw = read_seizure()
    plain = {"sparsity": 0, "smoothness": 0}
    networks = {
        "PLV": rp.phase_locking_value(raw, **BAND, **WINDOWS),
        "Plain partial PLV": rp.partial_plv(raw, **plain, **BAND, **WINDOWS),
        "Regularized partial PLV": rp.partial_plv(raw, **BAND, **WINDOWS),
    }
    rows = [(name, f"{neighbour_share(con):.2f}") for name, con in networks.items()]
    print_table(["Measure", "Share of neighbours"], rows)

    zone = rp.clinical.read_onset_zone(data_path("seizure/onset_zone.txt"))
    for fmin, fmax in [(4, 40), (70, 110)]:
        con = rp.partial_plv(raw, fmin=fmin, fmax=fmax, **WINDOWS)
        nodes = rp.clinical.node_table(con)
        auc = roc_auc_score(nodes["name"].isin(zone), nodes["strength"])
        print(f"AUC of node strength for the onset zone, {fmin}-{fmax} Hz: {auc:.2f}")
