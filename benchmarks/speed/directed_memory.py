"""Peak memory of the directed measures, for 256 channels and 10 minutes at 512 Hz."""

import multiprocessing
import resource
import sys
from concurrent.futures import ProcessPoolExecutor

import mne

import mne_rpplv as rp
from benchmarks.harness import N_CORES, print_table, timed

CALLS = [
    ("phase_transfer_entropy", {"fmin": 8, "fmax": 30}),
    ("granger_causality", {"order": 10}),
    ("granger_causality", {}),
    ("granger_causality", {"conditional": True}),
    ("cross_correlation", {}),
]


def peak_bytes():
    unit = 1 if sys.platform == "darwin" else 1024
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * unit


def run(name, options):
    mne.set_log_level("error")
    measure = getattr(rp, name)
    raw = rp.simulation.simulate_lagged_chain(256, duration=600, sfreq=512, rng=0)
    size = len(raw.ch_names) * raw.n_times * 8
    seconds, _ = timed(lambda: measure(raw, n_jobs=N_CORES, **options))
    return [name, options, seconds, round(peak_bytes() / 1e6), peak_bytes() / size]


def main():
    # A process for each call, since the peak never falls.
    context = multiprocessing.get_context("spawn")
    with ProcessPoolExecutor(1, context, max_tasks_per_child=1) as pool:
        rows = list(pool.map(run, *zip(*CALLS, strict=True)))
    print_table(["Measure", "Options", "Seconds", "Peak (MB)", "Peak / data"], rows)
