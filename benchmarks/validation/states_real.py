"""``find_states`` on real signals: a seizure, joined stretches and planted changes."""

import numpy as np
from scipy import stats

from mne_rpplv import partial_plv, phase_locking_value
from mne_rpplv.clinical import bipolar_montage
from mne_rpplv.stats import find_states

from ..harness import print_table, read_seizure
from ..planted import BAND, background, real_bed
from .auto_penalties import AUTO

WINDOWS = {"fmin": 4, "fmax": 40, "duration": 2, "overlap": 1}
PENALTIES = {"default": {}, "auto": AUTO}
ENDS = (16, 17, 19, 20.4, None)
# The starts in runs 3 and 4, in seconds
JOINS = ((10, 95), (20, 40), (45, 10), (70, 60), (85, 30), (100, 70))


def changes(data, measure=partial_plv, **options):
    found = find_states(measure(data, **WINDOWS | options))[0].onset[1:]
    return ", ".join(f"{time:.1f}" for time in found) or "none"


def contrast(signals, sfreq, join):
    """Tell how much the PLV differs across a known join, and how surely.

    Give the squared step over its mean among shuffled windows, and the p-value. The
    windows neither overlap nor are smoothed, so that they can be shuffled.
    """
    options = WINDOWS | {"duration": 1, "overlap": 0}
    windows = phase_locking_value(signals, sfreq=sfreq, **options).get_data().T
    test = stats.permutation_test(
        np.split(np.arange(len(windows)), [join]),
        lambda a, b: np.sum((windows[a].mean(axis=0) - windows[b].mean(axis=0)) ** 2),
        n_resamples=999,
        alternative="greater",
        rng=0,
    )
    return f"{test.statistic / test.null_distribution.mean():.2f}, p={test.pvalue:.3f}"


def cut(name, start, seconds):
    signals, sfreq = background(name)
    return signals[:, round(start * sfreq) : round((start + seconds) * sfreq)]


def stationary(signals, seed=100):
    """Give all channels the same random phases, which keeps every cross-spectrum."""
    spectra = np.fft.rfft(signals)
    turns = np.random.default_rng(seed).random(spectra.shape[1])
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
            for kind, penalties in PENALTIES.items()
        ],
    )
    print_table(
        ['Reference, with "remove"', "17", "None"],
        [
            [name, *(changes(data, tmax=end, zero_lag="remove") for end in (17, None))]
            for name, data in references.items()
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
    for start in (8, 9, 11, 12):  # 7, 10 and 13 were used in the design.
        label = f"Seizure, {start}-{start + 7} s and 0-6 s"
        pairs[label] = ("seizure", start, 7), ("seizure", 0, 6)
    for name in ("iEEG 2", "iEEG 3"):
        pairs[f"{name}, 11-19 s and 0-8 s"] = (name, 11, 8), (name, 0, 8)
    rows = []
    for label, (first, second) in pairs.items():
        signals, sfreq = np.c_[cut(*first), cut(*second)], background(first[0])[1]
        rows.append(
            [
                label,
                first[2],
                contrast(signals, sfreq, first[2]),
                changes(signals, sfreq=sfreq),
                changes(signals, sfreq=sfreq, **AUTO),
                changes(signals, phase_locking_value, sfreq=sfreq),
                changes(stationary(signals), sfreq=sfreq),
            ]
        )
    print_table(
        ["Stretches", "Join", "Contrast", "Default", "Auto", "PLV", "Stationary"], rows
    )


def steady():
    rows = []
    for name, seconds in [("iEEG 2", 19), ("iEEG 3", 19), ("EEG run 4", 40)]:
        signals, sfreq = cut(name, 0, seconds), background(name)[1]
        is_whole = [
            [
                changes(stationary(signals, seed), measure, sfreq=sfreq) == "none"
                for measure in (partial_plv, phase_locking_value)
            ]
            for seed in range(200, 240)
        ]
        rows.append([name, *(f"{share:.0%}" for share in np.mean(is_whole, axis=0))])
    print_table(["Made stationary", "Partial PLV", "PLV"], rows)


def planted():
    rows = []
    for seed in range(100, 103):
        beds = [real_bed("EEG run 4", seed, start=start) for start in (0.5, 0)]
        options = {"sfreq": beds[0].sfreq, "zero_lag": "remove", **BAND}
        rows.append([seed, *(changes(bed.signals, **options) for bed in beds)])
    print_table(["Seed", "Links from 31.2 s", "Links throughout"], rows)


def main():
    joined()
    steady()
    planted()
    seizure()
