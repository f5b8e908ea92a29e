import mne
import numpy as np
import pytest


@pytest.fixture
def samples():
    return np.random.default_rng(0).standard_normal((3, 2000))


@pytest.fixture
def raw(samples):
    return mne.io.RawArray(samples.copy(), mne.create_info(["A", "B", "C"], 100, "eeg"))
