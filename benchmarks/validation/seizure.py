"""The real seizure: what mains does, and whether node strength finds the onset zone."""

import numpy as np
from sklearn.metrics import roc_auc_score

import mne_rpplv as rp

from ..harness import N_CORES, data_path, print_table, read_seizure

WINDOWS = {"duration": 2, "overlap": 1, "n_jobs": N_CORES}


def main():
    raw = read_seizure()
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
