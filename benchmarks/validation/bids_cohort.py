"""A BIDS set of the real recordings: serial, parallel, on Dask, and after a kill."""

import json
import os
import signal
import subprocess
import sys
import tempfile
import time
from contextlib import ExitStack, contextmanager
from pathlib import Path

import mne
import mne_bids
import numpy as np
from mne_connectivity import read_connectivity

from ..harness import data_path, print_table, read_eeg

QUIET = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
LOOPBACK = ["--host=127.0.0.1", "--no-dashboard", "--dashboard-address=127.0.0.1:0"]


def write_dataset(root):
    seizure = mne.io.read_raw(data_path("seizure/seizure.edf"), preload=True)
    kinds = {name: "ecg" if "EKG" in name else "ecog" for name in seizure.ch_names}
    shaft = mne.io.read_raw(data_path("stimulation/stimulation_ieeg.fif"), preload=True)
    recordings = {
        ("01", "seizure", None, "ieeg"): seizure.set_channel_types(kinds),
        ("02", "stimulation", None, "ieeg"): shaft,
        ("03", "motor", 3, "eeg"): read_eeg(3),
        ("03", "motor", 4, "eeg"): read_eeg(4),
    }
    for (subject, task, run, datatype), raw in recordings.items():
        path = mne_bids.BIDSPath(
            subject, task=task, run=run, datatype=datatype, root=root
        )
        mne_bids.write_raw_bids(raw, path, format="BrainVision", allow_preload=True)


def command(root, out, *flags):
    arguments = ["bids", root, "--out", out, "--band", "4", "40", *flags]
    return [sys.executable, "-m", "mne_rpplv", *arguments]


@contextmanager
def started(arguments):
    """Run a command in a process group of its own, which is killed on leaving."""
    with subprocess.Popen(arguments, start_new_session=True, **QUIET) as process:
        try:
            yield process
        finally:
            if process.poll() is None:
                os.killpg(process.pid, signal.SIGKILL)


def wait_for(process, is_ready):
    while not is_ready():
        if process.poll() is not None:
            raise RuntimeError(f"{process.args} ended too early.")
        time.sleep(0.002)


@contextmanager
def dask_cluster(folder):
    file, dask = folder / "scheduler.json", [sys.executable, "-m", "dask"]
    with ExitStack() as stack:
        options = [*LOOPBACK, "--port=0", f"--scheduler-file={file}"]
        scheduler = stack.enter_context(started([*dask, "scheduler", *options]))
        wait_for(scheduler, lambda: file.exists() and file.read_text().endswith("}"))
        address = json.loads(file.read_text())["address"]
        options = [*LOOPBACK, "--nworkers=2", "--nthreads=1", "--memory-limit=0"]
        stack.enter_context(started([*dask, "worker", address, *options]))
        yield address


def finished(out):
    return {path: path.stat().st_mtime_ns for path in out.glob("sub-*/*/*_con.json")}


def is_writing(out):
    return any(out.glob("sub-*/*/.*partial*/*.nc"))


def compare(out, serial):
    """Give the largest difference of an edge, and whether files and summary agree."""
    files, expected = ({p.relative_to(d) for p in d.rglob("*")} for d in (out, serial))
    differences = [
        np.abs(
            np.subtract(*(read_connectivity(d / f).get_data() for d in (out, serial)))
        )
        for f in expected
        if f.suffix == ".nc"
    ]
    summaries = {(folder / "summary.tsv").read_text() for folder in (out, serial)}
    largest = max(float(difference.max()) for difference in differences)
    return largest, files == expected, len(summaries) == 1


def main():
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        root, serial, rows = folder / "root", folder / "serial", []
        write_dataset(root)
        subprocess.run(command(root, serial), check=True)

        def run(label, out, *flags):
            before = finished(out)
            subprocess.run(command(root, out, *flags), check=True, **QUIET)
            kept = len(before.items() & finished(out).items())
            rows.append([label, *compare(out, serial), f"{kept} of {len(before)}"])

        run("--n-jobs 2", folder / "parallel", "--n-jobs", "2")
        with dask_cluster(folder) as address:
            run("Dask, 2 workers", folder / "dask", "--scheduler", address)
        out = folder / "killed"
        with started(command(root, out, "--n-jobs", "2")) as process:
            wait_for(process, lambda: finished(out) and is_writing(out))
        run("Killed while writing, rerun", out)
    header = ["Run", "Largest difference", "Same files", "Same summary", "Results kept"]
    print_table(header, rows)
