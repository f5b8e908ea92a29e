"""Time, peak memory and block error of partial_plv on long recordings on disk."""

import multiprocessing
import resource
import sys
import tempfile
from pathlib import Path

import mne
import numpy as np

import mne_rpplv as rp

from ..glasso import window_matrices
from ..harness import print_table, timed
from ..validation.solver import PENALTIES, compare_blocks

OPTIONS = {"fmin": 4, "fmax": 40, "duration": 2, "overlap": 1, "n_jobs": 1}
MINUTES = (6, 60)


def write_recordings(folder):
    """Write 108 channels at 256 Hz. The hour is ten different six-minute recordings."""
    mne.set_log_level("error")
    parts = []
    for seed in range(10):
        raw, _ = rp.simulation.simulate_seizure(
            n_shafts=9, n_contacts=12, duration=360, sfreq=256, rng=seed
        )
        parts.append(raw.get_data())
    for minutes in MINUTES:
        samples = np.hstack(parts[: minutes // 6])
        mne.io.RawArray(samples, raw.info).save(folder / f"{minutes}_raw.fif")


def analyse(path):
    mne.set_log_level("error")
    raw = mne.io.read_raw(path)
    rp.partial_plv(raw, tmax=10, **OPTIONS)  # Loads the compiled code.
    seconds, con = timed(lambda: rp.partial_plv(raw, **OPTIONS))
    assert con.attrs["converged"] and not raw.preload
    unit = 1 if sys.platform == "darwin" else 1024
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * unit
    return len(con.times), seconds, con.get_data().nbytes / 1e9, peak / 1e9


def in_new_process(function, argument):
    """Run apart, since a process's peak memory never falls."""
    with multiprocessing.get_context("spawn").Pool(1) as pool:
        return pool.apply(function, (argument,))


def agreement(path):
    """Compare blocks with the joint solution on three shafts, at the defaults."""
    raw = mne.io.read_raw(path).pick(range(36)).load_data()
    run = window_matrices(raw, OPTIONS["fmin"], OPTIONS["fmax"])
    compare_blocks(run, [(penalty, 0.3, 1.0, False, 1) for penalty in PENALTIES])


def main():
    with tempfile.TemporaryDirectory() as folder:
        in_new_process(write_recordings, Path(folder))
        paths = {minutes: Path(folder) / f"{minutes}_raw.fif" for minutes in MINUTES}
        rows = [(key, *in_new_process(analyse, path)) for key, path in paths.items()]
        print_table(["Minutes", "Windows", "Seconds", "Result (GB)", "Peak (GB)"], rows)
        ratio = rows[1][2] / rows[0][2]
        print(f"One hour takes {ratio:.1f} times as long as six minutes.\n", flush=True)
        agreement(paths[6])
