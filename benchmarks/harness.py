"""What the benchmarks share: the real recordings, stopwatches and a table."""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import NamedTuple

import mne

N_CORES = 2


class MissingData(Exception):
    pass


def data_path(relative):
    folder = os.environ.get("MNE_RPPLV_DATA")
    if not folder:
        raise MissingData("set MNE_RPPLV_DATA to the folder that holds data/.")
    return Path(folder) / "data" / relative


def read_seizure():
    path = data_path("seizure/seizure.edf")
    return mne.io.read_raw_edf(path, preload=True, exclude=["EKGL", "EKGR"])


def read_eeg(run=3):
    path = data_path(f"MNE-eegbci-data/files/eegmmidb/1.0.0/S001/S001R{run:02}.edf")
    return mne.io.read_raw_edf(path, preload=True)


def timed(function, repeats=1):
    """Return the best time of ``function()`` in seconds, and its result."""
    seconds = []
    for _ in range(repeats):
        start = time.perf_counter()
        result = function()
        seconds.append(time.perf_counter() - start)
    return min(seconds), result


class Usage(NamedTuple):
    seconds: float
    peak: float  # GB, of the largest process


def start_python(*arguments, **options):
    return subprocess.Popen([sys.executable, *map(str, arguments)], **options)


def timed_python(*arguments, cwd=None):
    """Run Python in a process of its own, and return its time and peak memory.

    A child's peak starts at its parent's, so do nothing large beforehand.
    """
    start = time.perf_counter()
    with tempfile.TemporaryFile("w+") as log:
        process = start_python(*arguments, cwd=cwd, stdout=log, stderr=log)
        _, status, usage = os.wait4(process.pid, 0)
        seconds = time.perf_counter() - start
        process.returncode = os.waitstatus_to_exitcode(status)
        if process.returncode:
            log.seek(0)
            raise RuntimeError(f"{process.args} failed:\n{log.read()}")
    unit = 1 if sys.platform == "darwin" else 1024
    return Usage(seconds, usage.ru_maxrss * unit / 1e9)


def print_table(header, rows):
    """Print a reStructuredText table, ready for the manual."""
    cells = [
        [f"{cell:.3g}" if isinstance(cell, float) else str(cell) for cell in row]
        for row in [header, *rows]
    ]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    rule = ["=" * width for width in widths]
    for row in [rule, cells[0], rule, *cells[1:], rule]:
        print("  ".join(map(str.ljust, row, widths)).rstrip())
    print(flush=True)
