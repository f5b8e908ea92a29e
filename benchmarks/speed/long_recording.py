"""Time and peak memory of the usual command on a full implant, whole and in parts."""

import tempfile
import time
from pathlib import Path

import mne
import numpy as np
from mne_connectivity import read_connectivity

import mne_rpplv as rp

from ..glasso import window_matrices
from ..harness import N_CORES, print_table, start_python, timed_python
from ..implant import implant_edf
from ..validation.solver import PENALTIES, compare_blocks

USUAL = ["--band", "4", "40", "--reference", "bipolar", "--notch", "50"]
NETWORK = "network-con.nc"
MOST_EXTRA_GB, MOST_RATIO = 2, 13


def command(file, out, *flags):
    return ["-m", "mne_rpplv", "run", file, "--out", out, *USUAL, "--quiet", *flags]


def run(file, out, *flags):
    return timed_python(*command(file, out, *flags))


def read_values(path):
    con = read_connectivity(path)
    con.xarray.close()
    return con.get_data()


def read_parts(out):
    paths = sorted(out.glob(f"parts/*/{NETWORK}"))
    return np.concatenate(list(map(read_values, paths)), axis=-1)


def kill_after_one_part(file, out, *flags):
    process = start_python(*command(file, out, *flags))
    while process.poll() is None and not any(out.glob("parts/*/settings.json")):
        time.sleep(0.05)
    process.kill()
    process.wait()


def block_agreement():
    """Compare the solver's blocks with the joint solution, on three shafts."""
    raw, _ = rp.simulation.simulate_seizure(
        n_shafts=9, n_contacts=12, duration=360, sfreq=256, rng=0
    )
    matrices = window_matrices(raw.pick(range(36)), 4, 40)
    compare_blocks(matrices, [(penalty, 0.3, 1.0, False, 1) for penalty in PENALTIES])


def measure_commands(minutes=5, n_contacts=200):
    with tempfile.TemporaryDirectory() as name:
        folder, threads = Path(name), ["--n-jobs", N_CORES]
        # A child's peak starts at its parent's, so nothing large is done here first.
        write = "from benchmarks.implant import implant_edf as f; f({!r}, {}, {})"
        lengths = minutes, 12 * minutes
        for length in lengths:
            timed_python("-c", write.format(name, length, n_contacts))
        short, long = (implant_edf(folder, length, n_contacts) for length in lengths)
        run(short, folder / "compiled", "--tmax", 10, "--picks", "LA*")
        whole = [run(file, folder / file.stem, *threads) for file in (short, long)]

        # Parts of one length, so that only their number differs
        split, serial = ["--split", 12 * minutes], ["--n-jobs", 1]
        few = ["--tmax", 24 * minutes]
        in_parts = {
            "2": run(short, folder / "few", *split, *serial, *few),
            "5": run(short, folder / "many", *split, *serial),
        }
        kill_after_one_part(short, folder / "killed", *split, *threads)
        run(short, folder / "killed", *split, *threads)

        rows = []
        for length, file, (seconds, peak) in zip(
            lengths, (short, long), whole, strict=True
        ):
            saved = folder / file.stem / NETWORK
            size, on_disk = read_values(saved).nbytes / 1e9, saved.stat().st_size / 1e9
            rows.append((length, seconds, size, on_disk, peak, size + MOST_EXTRA_GB))
        header = ["Result (GB)", "On disk (GB)", "Peak (GB)", "Limit (GB)"]
        print_table(["Minutes", "Seconds", *header], rows)
        ratio = whole[1].seconds / whole[0].seconds
        print(f"12 times the data takes {ratio:.1f} times as long", end=" ")
        print(f"(limit: {MOST_RATIO}).\n")
        rows = [(count, *figures) for count, figures in in_parts.items()]
        print_table(["Parts", "Seconds", "Peak (GB)"], rows)
        parts = read_parts(folder / "many")
        others = {
            "One run": read_values(folder / short.stem / NETWORK),
            "Two processes, killed and resumed": read_parts(folder / "killed"),
        }
        rows = [
            (key, float(np.abs(parts - each).max())) for key, each in others.items()
        ]
        print_table(["The five parts against", "Largest difference"], rows)


def main():
    mne.set_log_level("error")
    measure_commands()
    block_agreement()
