"""``find_states`` on real signals: a seizure, joined stretches and planted changes."""

import numpy as np

from mne_rpplv import partial_plv
from mne_rpplv.clinical import bipolar_montage
from mne_rpplv.stats import find_states

from ..harness import print_table, read_seizure
from ..planted import BAND, background, real_bed
from .auto_penalties import AUTO

WINDOWS = {"fmin": 4, "fmax": 40, "duration": 2, "overlap": 1}
ENDS = (16, 17, 19, 20.4, None)
# The starts in runs 3 and 4, in seconds. Other pairs were used in the design.
JOINS = ((10, 95), (20, 40), (45, 10), (70, 60), (85, 30), (100, 70))


def changes(data, **options):
    found = find_states(partial_plv(data, **WINDOWS | options))[0].onset[1:]
    return ", ".join(f"{time:.1f}" for time in found) or "none"


def cut(name, start, seconds):
    signals, sfreq = background(name)
    return signals[:, round(start * sfreq) : round((start + seconds) * sfreq)]


def stationary(signals):
    """Give all channels the same random phases, which keeps every cross-spectrum."""
    spectra = np.fft.rfft(signals)
    turns = np.random.default_rng(100).random(spectra.shape[1])
    return np.fft.irfft(spectra * np.exp(2j * np.pi * turns))


def seizure():
    raw = read_seizure()
    references = {
        "As recorded": raw,
        "Average": raw.copy().set_eeg_reference(),
        "Bipolar": bipolar_montage(raw.copy()),
    }
    print_table(
        ["Reference", "Penalties", *map(str, ENDS)],
        [
            [name, kind, *(changes(data, tmax=end, **penalties) for end in ENDS)]
            for name, data in references.items()
            for kind, penalties in {"default": {}, "auto": AUTO}.items()
        ],
    )


def joined():
    pairs = {
        f"EEG runs 3 and 4, from {a} and {b} s": (
            ("EEG run 3", a, 20),
            ("EEG run 4", b, 20),
        )
        for a, b in JOINS
    }
    pairs["Seizure, 13-20 s and 0-6 s"] = ("seizure", 13, 7), ("seizure", 0, 6)
    for name in ("iEEG 2", "iEEG 3"):
        pairs[f"{name}, 11-19 s and 0-8 s"] = (name, 11, 8), (name, 0, 8)
    rows = []
    for label, (first, second) in pairs.items():
        signals, sfreq = np.c_[cut(*first), cut(*second)], background(first[0])[1]
        found = (changes(x, sfreq=sfreq) for x in (signals, stationary(signals)))
        rows.append([label, first[2], *found])
    print_table(["Stretches", "Join", "Changes", "Made stationary"], rows)


def planted():
    rows = []
    for seed in range(100, 103):
        beds = [real_bed("EEG run 4", seed, start=start) for start in (0.5, 0)]
        options = {"sfreq": beds[0].sfreq, "zero_lag": "remove", **BAND}
        rows.append([seed, *(changes(bed.signals, **options) for bed in beds)])
    print_table(["Seed", "Links from 31.2 s", "Links throughout"], rows)


def main():
    joined()
    planted()
    seizure()
