"""The error rates and the power of the two comparisons, on real EEG and iEEG."""

import contextlib
import io
import warnings

import mne
import numpy as np

import mne_rpplv as rp
from mne_rpplv.stats import compare_conditions, compare_groups

from ..harness import data_path, print_table, read_eeg

BAND = {"fmin": 13, "fmax": 30}
PLV = rp.phase_locking_value
N_PERMUTATIONS = 199
CORRECTIONS = ("max", "nbs")
SIZES = [(15, 15), (7, 21)]
N_LINKS = 6


def read_epochs(*events):
    """Give the 30 rest or task epochs of both runs, shape (30, 64, 561), at 160 Hz."""
    raw = mne.concatenate_raws([read_eeg(3), read_eeg(4)]).filter(1, None)
    return mne.Epochs(
        raw, event_id=list(events), tmin=0.5, tmax=4, baseline=None
    ).get_data()


def split(items, sizes, rng):
    order = rng.permutation(len(items))
    return [
        [items[at] for at in part] for part in np.split(order, np.cumsum(sizes))[:2]
    ]


def is_found(result):
    return result.pvalues.get_data("dense") <= 0.05


def conditions(a, b, rng, measure=PLV, **options):
    options = {"sfreq": 160, "n_permutations": N_PERMUTATIONS, **BAND} | options
    return compare_conditions(measure, a, b, rng=rng, **options)


def groups(a, b, rng, **options):
    return compare_groups(a, b, n_permutations=N_PERMUTATIONS, rng=rng, **options)


def random_splits(epochs, n_splits=100):
    networks = [PLV(epoch, sfreq=160, **BAND) for epoch in epochs]
    rows, rng = [], np.random.default_rng(0)
    for compare, items in [(conditions, epochs), (groups, networks)]:
        for sizes in SIZES:
            errors, plain, shown = [], [], []
            for _ in range(n_splits):
                sides, seed = split(items, sizes, rng), rng.integers(2**32)
                results = [compare(*sides, seed, correction=c) for c in CORRECTIONS]
                errors.append([is_found(result).any() for result in results])
                plain.append(np.mean(results[0].a.get_data() - results[0].b.get_data()))
                shown.append(results[0].difference.get_data().mean())
            rates = [f"{rate:.0%}" for rate in np.mean(errors, axis=0)]
            means = [f"{np.mean(values):.4f}" for values in (plain, shown)]
            rows.append([compare.__name__, "{} and {}".format(*sizes), *rates, *means])
    print_table(["Compared", "Counts", *CORRECTIONS, "a - b", "difference"], rows)


def planted(epochs, n_runs=5):
    """In one condition, add one channel's signal of 12.5 ms ago to six others."""
    rows, rng = [], np.random.default_rng(1)
    # Each channel from another epoch: real waveforms with no volume conduction.
    apart = np.stack([rng.permutation(row) for row in epochs.swapaxes(0, 1)], axis=1)
    for name, signals, weight, sizes in [
        ("Shuffled apart", apart, 0.3, SIZES[0]),
        ("Shuffled apart", apart, 0.3, SIZES[1]),
        ("As recorded", epochs, 0.3, SIZES[0]),
        ("As recorded", epochs, 1.0, SIZES[0]),
    ]:
        found, changes = [], []
        for _ in range(n_runs):
            a, b = map(np.array, split(signals, sizes, rng))
            source, *targets = rng.choice(a.shape[1], N_LINKS + 1, replace=False)
            before = PLV(a, sfreq=160, **BAND).get_data("dense")
            a[:, targets, 2:] += weight * a[:, [source], :-2]
            after = PLV(a, sfreq=160, **BAND).get_data("dense")
            changes.append(np.abs(after - before)[source, targets])
            untouched = np.setdiff1d(np.arange(a.shape[1]), targets)
            for options in [{}, {"correction": "nbs"}, {"zero_lag": "remove"}]:
                marks = is_found(conditions(a, b, rng, **options))
                false = marks[np.ix_(untouched, untouched)].any()
                found.append([marks[source, targets].mean(), false])
        shares = np.reshape(found, (n_runs, 3, 2)).mean(axis=0)
        cells = [f"{hit:.0%} ({false:.0%})" for hit, false in shares]
        change = f"{np.mean(changes):.2f}"
        rows.append([name, weight, "{} and {}".format(*sizes), change, *cells])
    print_table(
        ["Channels", "Weight", "Counts", "Change", *CORRECTIONS, "max, remove"], rows
    )


def periods(n_runs=40):
    """Cut 16 s in two, as recorded and with one random phase for each frequency."""
    rng = np.random.default_rng(2)
    paths = sorted(data_path("ieeg").glob("*.npz"))
    recordings = {
        "EEG": [(read_eeg(run).filter(1, None).get_data(), 160) for run in (3, 4)],
        "iEEG": [(np.load(path)["signals"].astype(float), 256) for path in paths],
    }
    rows = []
    for name, kind in recordings.items():
        for is_steady in (True, False):
            outcomes = []
            for run in range(n_runs):
                signals, sfreq = kind[run % len(kind)]
                start = rng.integers(signals.shape[1] - 16 * sfreq)
                signals = signals[:, start : start + 16 * sfreq]
                if is_steady:
                    spectrum = np.fft.rfft(signals)
                    turns = rng.random(spectrum.shape[1])
                    signals = np.fft.irfft(spectrum * np.exp(2j * np.pi * turns))
                with (
                    warnings.catch_warnings(record=True, action="always") as caught,
                    mne.use_log_level("warning"),
                    quiet(),
                ):
                    result = conditions(*np.hsplit(signals, 2), rng, sfreq=sfreq)
                drifts = any("drifts" in str(one.message) for one in caught)
                seconds = result.difference.attrs["block_duration"]
                outcomes.append([is_found(result).any(), drifts, seconds > 1])
            shares = [f"{share:.0%}" for share in np.mean(outcomes, axis=0)]
            rows.append([name, "steady" if is_steady else "as recorded", *shares])
    print_table(["Signals", "", "Any edge", "Warned", "Longer blocks"], rows)


def quiet():
    return contextlib.redirect_stdout(io.StringIO())


def against_bctpy(task, rest, n_runs=10):
    import bct

    rng, n_same = np.random.default_rng(3), 0
    networks = [[PLV(one, sfreq=160, **BAND) for one in side] for side in (task, rest)]
    for run in range(n_runs):
        sides = [
            split(side, [size], rng)[0]
            for side, size in zip(networks, SIZES[run % 2], strict=True)
        ]
        stacks = [np.dstack([con.get_data("dense") for con in side]) for side in sides]
        with quiet():
            _, parts, _ = bct.nbs_bct(*stacks, 2.5, k=1, tail="right")
        options = {"correction": "nbs", "tail": "greater", "threshold": 2.5}
        pvalues = groups(*sides, rng, **options).pvalues.get_data("dense")
        largest = parts == np.bincount(parts[parts > 0].astype(int)).argmax()
        n_same += np.array_equal(pvalues == pvalues.min(), largest)
    print(f"The largest component is bctpy's in {n_same} of {n_runs} splits.\n")


def main():
    epochs = read_epochs("T0")
    random_splits(epochs)
    planted(epochs)
    periods()
    against_bctpy(read_epochs("T1", "T2"), epochs)
