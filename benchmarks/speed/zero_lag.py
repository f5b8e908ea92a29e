"""What zero_lag="remove" adds to the time and the memory of partial_plv."""

import tempfile
import tracemalloc
from functools import partial
from pathlib import Path

import mne
import numpy as np

import mne_rpplv as rp

from ..harness import N_CORES, print_table, read_eeg, read_seizure, timed
from ..implant import implant_edf

WINDOWS = {"duration": 2, "overlap": 1}


def times(folder):
    rows = []
    implant = mne.io.read_raw(implant_edf(folder, minutes=5, n_contacts=200))
    recordings = {"Seizure": read_seizure(), "EEG": read_eeg(4), "Implant": implant}
    for name, raw in recordings.items():
        for layout, windows in {"2 s windows": WINDOWS, "static": {}}.items():
            call = partial(
                rp.partial_plv, raw, fmin=4, fmax=40, n_jobs=N_CORES, **windows
            )
            keep, remove = (
                timed(partial(call, zero_lag=each), 3)[0] for each in ("keep", "remove")
            )
            rows.append([name, layout, keep, remove, remove / keep])
    print_table(["Recording", "Networks", "keep (s)", "remove (s)", "Ratio"], rows)


def memory():
    eeg, rows = read_eeg(4), []
    with tempfile.TemporaryDirectory() as folder:
        for repeats in (30, 60, 120):
            path = Path(folder) / f"{repeats}_raw.fif"
            mne.io.RawArray(np.tile(eeg.get_data(), repeats), eeg.info).save(path)
            raw = mne.io.read_raw(path)
            tracemalloc.start()
            rp.partial_plv(raw, fmin=8, fmax=30, zero_lag="remove")
            rows.append([raw.times[-1] / 60, tracemalloc.get_traced_memory()[1] / 1e6])
            tracemalloc.stop()
    print_table(["Minutes on disk", "Peak (MB)"], rows)


def main():
    with tempfile.TemporaryDirectory() as folder:
        times(folder)
    memory()
