"""How far a lower rate moves the values, against ``full_rate=True``.

The rule for the rate was fitted on the seizure, the simulated implant and the second
patient's iEEG. The EEG and iEEG here were not used for it. They are too slow to be
decimated as they are, so they are first resampled to 2,048 Hz.
"""

import warnings

import mne
import numpy as np

import mne_rpplv as rp

from ..harness import data_path, print_table, read_eeg, read_seizure

BANDS = {"fmin": [1, 4, 8, 13, 30], "fmax": [4, 40, 12, 30, 70]}
DURATIONS = (1, 2, 8, None)
SFREQ, SECONDS, N_NODES = 2048, 19, 40


def recordings():
    ieeg = np.load(sorted(data_path("ieeg").glob("*.npz"))[2])
    signals = ieeg["signals"]
    info = mne.create_info(len(signals), float(ieeg["sfreq"]), "seeg")
    yield "Seizure", read_seizure()
    for name, raw in {
        "EEG": read_eeg(3),
        "iEEG": mne.io.RawArray(signals, info),
    }.items():
        yield name, raw.crop(0, SECONDS).resample(SFREQ)


def largest_differences(measure, raw):
    """Return the largest difference for each duration, over all bands and edges."""
    found = []
    for duration in DURATIONS:
        options = BANDS | {"duration": duration, "picks": slice(N_NODES)}
        with warnings.catch_warnings(action="ignore"):  # Of short windows, and mains
            lower, full = (
                measure(raw, full_rate=each, **options).get_data()
                for each in (False, True)
            )
        found.append(f"{np.abs(lower - full).max():.4f}")
    return found


def main():
    print_table(
        ["Recording", "Measure", *(f"{s} s" if s else "Static" for s in DURATIONS)],
        [
            [name, measure.__name__, *largest_differences(measure, raw)]
            for name, raw in recordings()
            for measure in (rp.phase_locking_value, rp.partial_plv)
        ],
    )
