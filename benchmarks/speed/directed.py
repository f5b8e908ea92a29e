"""PTE against pyPTE and Granger causality against statsmodels, on real EEG."""

import warnings
from itertools import permutations

import numpy as np
from pyPTE.core.pyPTE import PTE
from statsmodels.tsa.stattools import grangercausalitytests

import mne_rpplv as rp
from benchmarks.harness import N_CORES, print_table, read_eeg, timed

ORDER = 10
N_SAMPLED_PAIRS = 30


def statsmodels_seconds(signals):
    """Time a sample of the ordered pairs, and scale it to all of them."""
    pairs = list(permutations(range(len(signals)), 2))
    sample = np.random.default_rng(0).choice(pairs, N_SAMPLED_PAIRS, replace=False)
    seconds, _ = timed(
        lambda: [grangercausalitytests(signals[pair].T, [ORDER]) for pair in sample], 2
    )
    return seconds * len(pairs) / len(sample)


def main():
    raw = read_eeg()
    microvolts = raw.get_data(units="uV")

    def ours(measure, **options):
        return timed(lambda: measure(raw, n_jobs=N_CORES, **options), 10)[0]

    with warnings.catch_warnings(action="ignore"):  # pyPTE warns about its own bins.
        pypte = timed(lambda: PTE(microvolts), 3)[0]
    statsmodels = statsmodels_seconds(microvolts)
    pte, granger = rp.phase_transfer_entropy, rp.granger_causality
    rows = [
        ("PTE, defaults", ours(pte), "pyPTE", pypte),
        ("PTE, Scott's bins", ours(pte, n_bins="scott"), "pyPTE", pypte),
        ("Granger, order 10", ours(granger, order=ORDER), "statsmodels", statsmodels),
    ]
    print_table(
        ["Call", "Seconds", "Peer", "Peer's seconds", "Times faster"],
        [[*row, round(row[3] / row[1])] for row in rows],
    )
    print_table(
        ["Call", "Seconds"],
        [
            ["Granger, order by BIC", ours(granger)],
            [
                "Granger, conditional, order 10",
                ours(granger, order=10, conditional=True),
            ],
            ["Cross-correlation", ours(rp.cross_correlation)],
        ],
    )
