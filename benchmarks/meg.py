"""The real MEG recording's head model, which several benchmarks need."""

from functools import cache

import mne

from .harness import data_path


def read_info():
    return mne.io.read_info(data_path("meg/sample_raw.fif"))


def read_noise_cov():
    return mne.read_cov(data_path("meg/sample-cov.fif"))


def read_auditory():
    return mne.read_evokeds(data_path("meg/sample-ave.fif"), "Right Auditory")


def read_atlas():
    labels = mne.read_labels_from_annot(
        "warped", subjects_dir=data_path("meg/subjects")
    )
    return [label for label in labels if not label.name.startswith("unknown")]


@cache
def make_forward():
    src = mne.setup_source_space(
        "warped", "ico4", subjects_dir=data_path("meg/subjects"), add_dist="patch"
    )
    bem = mne.make_bem_solution(mne.read_bem_surfaces(data_path("meg/sample-bem.fif")))
    trans = data_path("meg/sample-trans.fif")
    return mne.make_forward_solution(read_info(), trans, src, bem, eeg=False)
