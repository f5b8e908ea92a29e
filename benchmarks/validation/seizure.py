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
    # 60 and 120 Hz lie in the transition bands of the filter for 70-110 Hz.
    notched = raw.copy().notch_filter(np.arange(60, raw.info["sfreq"] / 2 - 5, 60))
    rows = []
    for band, signals, (fmin, fmax) in [
        ("4-40 Hz", raw, (4, 40)),
        ("70-110 Hz, with mains", raw, (70, 110)),
        ("70-110 Hz, notched", notched, (70, 110)),
    ]:
        options = {"fmin": fmin, "fmax": fmax, **WINDOWS}
        plv = rp.phase_locking_value(signals, **options).get_data()
        nodes = rp.clinical.node_table(rp.partial_plv(signals, **options))
        auc = roc_auc_score(nodes["name"].isin(zone), nodes["strength"])
        mean = plv[np.triu_indices(len(plv), 1)].mean()
        rows.append((band, f"{mean:.2f}", f"{auc:.2f}"))
    print_table(["Band", "Mean PLV", "AUC of node strength for the onset zone"], rows)
