import mne
import numpy as np
import pytest

from mne_rpplv.pipeline._report import figures as report_figures
from mne_rpplv.pipeline._report import sections as report


def make_raw(names=("A1", "A2", "A3", "B1", "B2"), kind="eeg", seconds=12, seed=0):
    """Noise at 128 Hz, in which the first two channels share a source."""
    data = np.random.default_rng(seed).normal(size=(len(names), 128 * seconds))
    data[1] += 2 * data[0]
    return mne.io.RawArray(5e-5 * data, mne.create_info(list(names), 128, kind))


def skip_figures(monkeypatch):
    """Drawing takes most of a run's time, so only the report's own tests do it."""
    monkeypatch.setattr(report._Page, "add_figure", lambda *_: None)


@pytest.fixture(scope="package", autouse=True)
def coarse_figures():
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(report_figures, "_DPI", 30)
        yield


@pytest.fixture
def no_figures(monkeypatch):
    skip_figures(monkeypatch)
