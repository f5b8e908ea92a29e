import gc
import os
from pathlib import Path

import matplotlib
import matplotlib.pyplot as plt
import mne
import pytest
from hypothesis import settings

matplotlib.use("Agg")
settings.register_profile(
    "seeded", derandomize=True, max_examples=15, deadline=None, database=None
)
settings.load_profile("seeded")


def pytest_collection_finish():
    gc.freeze()  # The collector would walk all imported libraries again and again.


@pytest.fixture(autouse=True)
def _quiet_and_tidy():
    with mne.use_log_level("warning"):
        yield
    plt.close("all")


@pytest.fixture(scope="session")
def shared():
    """The folder that holds data/ (real recordings) and reference/ (other solvers)."""
    folder = os.environ.get("MNE_RPPLV_DATA")
    if not folder:
        pytest.skip("Set MNE_RPPLV_DATA to run the tests on real recordings.")
    return Path(folder)


@pytest.fixture
def seizure(shared):
    path = shared / "data/seizure/seizure.edf"
    return mne.io.read_raw_edf(path, preload=True, exclude=["EKGL", "EKGR"])


@pytest.fixture
def eeg(shared):
    path = shared / "data/MNE-eegbci-data/files/eegmmidb/1.0.0/S001/S001R03.edf"
    return mne.io.read_raw_edf(path, preload=True)
