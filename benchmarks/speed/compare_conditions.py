"""The cost of 1,000 permutations of the PLV, in plain calls on the same epochs."""

from functools import partial

import mne
import numpy as np

import mne_rpplv as rp

from ..harness import print_table, read_eeg, timed

BAND = {"fmin": 13, "fmax": 30}
N_PERMUTATIONS = 1000


def main():
    runs = [mne.make_fixed_length_epochs(read_eeg(run), 4)[:30] for run in (3, 4)]
    data = np.concatenate([epochs.get_data() for epochs in runs])
    epochs = mne.EpochsArray(data, runs[0].info)
    plain, _ = timed(partial(rp.phase_locking_value, epochs, **BAND), 5)
    rows = [["One plain call", plain, 1.0]]
    compare = partial(
        rp.stats.compare_conditions,
        rp.phase_locking_value,
        epochs[::2],
        epochs[1::2],
        n_permutations=N_PERMUTATIONS,
        rng=0,
        **BAND,
    )
    for correction in ("max", "nbs"):
        seconds, _ = timed(partial(compare, correction=correction), 3)
        rows.append([f'``correction="{correction}"``', seconds, seconds / plain])
    print_table(["64 channels, 60 epochs of 4 s", "Seconds", "Plain calls"], rows)
