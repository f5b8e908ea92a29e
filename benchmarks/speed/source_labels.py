"""Label signals for 100 epochs, against MNE's way through all the sources."""

from functools import partial

import mne
import numpy as np
from mne.minimum_norm import (
    apply_inverse_epochs,
    make_inverse_operator,
    prepare_inverse_operator,
)

from mne_rpplv.source import apply_inverse_labels

from .. import meg
from ..harness import data_path, print_table, timed

N_EPOCHS = 100


def through_sources(epochs, inverse, labels, **options):
    stcs = apply_inverse_epochs(
        epochs, inverse, 1 / 9, pick_ori="normal", return_generator=True, **options
    )
    return mne.extract_label_time_course(stcs, labels, inverse["src"], "mean_flip")


def main():
    raw = mne.io.read_raw_fif(data_path("meg/sample_raw.fif"), preload=True)
    # The recording lasts 5 s, so the epochs (-0.2 to 0.5 s) overlap.
    events = [[60 + 12 * number, 0, 1] for number in range(N_EPOCHS)]
    epochs = mne.Epochs(raw, np.array(events), preload=True)
    inverse = make_inverse_operator(raw.info, meg.make_forward(), meg.read_noise_cov())
    cases = [(name, inverse, False) for name in ("MNE", "dSPM", "sLORETA", "eLORETA")]
    cases += [("eLORETA", prepare_inverse_operator(inverse, 1, 1 / 9, "eLORETA"), True)]
    labels, rows = meg.read_atlas(), []
    for method, operator, prepared in cases:
        arguments = epochs, operator, labels
        options = {"method": method, "prepared": prepared}
        theirs, expected = timed(partial(through_sources, *arguments, **options), 2)
        ours, signals = timed(partial(apply_inverse_labels, *arguments, **options), 2)
        error = np.abs(signals.get_data() - expected).max() / np.abs(expected).max()
        name = method + ", prepared" * prepared
        rows.append([name, theirs, ours, theirs / ours, error])
    header = ["Method", "MNE-Python (s)", "Folded (s)", "Ratio", "Relative difference"]
    print_table(header, rows)
