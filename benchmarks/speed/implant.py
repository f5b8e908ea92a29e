"""A whole implant at its full rate: today's package against release 0.1.0.

Both run in processes of their own, each from its own folder. Loops are compiled
beforehand, on a short recording.
"""

import io
import json
import subprocess
import tarfile
import tempfile
from functools import partial
from pathlib import Path

import mne
import numpy as np
from mne_connectivity import read_connectivity, spectral_connectivity_time

from ..harness import N_CORES, print_table, timed, timed_python
from ..implant import implant_edf

RELEASE = "d0f8a8f"
ROOT = Path(__file__).parents[2]
OPTIONS = {"fmin": 4, "fmax": 40, "duration": 2, "overlap": 1, "n_jobs": N_CORES}
FLAGS = f"--band 4 40 --reference bipolar --notch 50 --n-jobs {N_CORES}".split()
WARM_UP = {"minutes": 0.2, "n_contacts": 20}
BLOCK_SECONDS = 10
PEER_FREQS = np.geomspace(4, 40, 8)

CALL = """
import json, sys, time
import mne, numpy as np, mne_rpplv as rp

name, short, path, out, options, repeats = json.loads(sys.argv[1])
mne.set_log_level("ERROR")
measure, raw, seconds = getattr(rp, name), mne.io.read_raw(path), []
measure(mne.io.read_raw(short), **options)
for _ in range(repeats):
    con, start = None, time.perf_counter()
    con = measure(raw, **options)
    seconds.append(time.perf_counter() - start)
np.savez(out, seconds=min(seconds), values=con.get_data())
"""


def unpack_release(folder):
    archive = subprocess.check_output(["git", "archive", RELEASE], cwd=ROOT)
    with tarfile.open(fileobj=io.BytesIO(archive)) as files:
        files.extractall(folder, filter="data")
    return folder


def time_call(package, name, short, path, out, repeats):
    arguments = [name, str(short), str(path), str(out), OPTIONS, repeats]
    timed_python("-c", CALL, json.dumps(arguments), cwd=package)
    with np.load(out) as saved:
        return float(saved["seconds"]), saved["values"]


def run_command(package, path, out):
    return timed_python(
        "-m", "mne_rpplv", "run", path, "--out", out, *FLAGS, cwd=package
    )


def saved_values(folder):
    return read_connectivity(next(folder.rglob("*.nc"))).get_data()


def read_in_blocks(raw):
    length = round(BLOCK_SECONDS * raw.info["sfreq"])
    for start in range(0, raw.n_times, length):
        raw.get_data(start=start, stop=min(start + length, raw.n_times))


def peer_seconds(raw):
    """Time the peer's PLV of one window, and scale it to all windows and cores."""
    windows = mne.make_fixed_length_epochs(
        raw, OPTIONS["duration"], overlap=OPTIONS["overlap"]
    )
    first = windows[:1].load_data()
    plv = partial(
        spectral_connectivity_time,
        freqs=PEER_FREQS,
        method="plv",
        n_cycles=3,
        faverage=True,
    )
    plv(first.copy().pick([0, 1]))
    return timed(lambda: plv(first))[0] * len(windows.events) / N_CORES


def main(minutes=5, n_contacts=200):
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        packages = [unpack_release(folder / "release"), ROOT]
        short = implant_edf(folder, **WARM_UP)
        path = implant_edf(folder, minutes, n_contacts)
        raw = mne.io.read_raw(path)
        reading, _ = timed(lambda: read_in_blocks(raw), 3)

        def compared(old, new, *values):
            difference = float(np.abs(np.subtract(*values)).max())
            return [old, new, old / new, new / reading, difference]

        # First, since a child's peak memory starts from this process's own.
        outs, commands = [folder / "old", folder / "new"], []
        for package, out in zip(packages, outs, strict=True):
            run_command(package, short, out.with_suffix(".short"))
            commands.append(run_command(package, path, out))
        rows = []
        for measure, repeats in {"phase_locking_value": 3, "partial_plv": 1}.items():
            runs = [
                time_call(each, measure, short, path, folder / "call.npz", repeats)
                for each in packages
            ]
            seconds, values = zip(*runs, strict=True)
            rows.append([measure, *compared(*seconds, *values)])
        seconds, peaks = zip(*commands, strict=True)
        values = list(map(saved_values, outs))
        rows.append(["The usual command", *compared(*seconds, *values)])
        peer = peer_seconds(raw)

    header = ["Work", "0.1.0 (s)", "Today (s)", "Times faster", "Readings"]
    print(f"{n_contacts} contacts, {minutes:g} minutes; reading takes {reading:.2g} s.")
    print_table([*header, "Largest difference"], rows)
    print_table(
        ["Memory of the command", "0.1.0 (GB)", "Today (GB)", "Its result (GB)"],
        [["Peak", *peaks, values[1].nbytes / 1e9]],
    )
    print_table(
        ["PLV by", "Seconds", "Times slower"],
        [
            [
                "spectral_connectivity_time, scaled from one window",
                round(peer),
                round(peer / rows[0][2]),
            ]
        ],
    )
