"""Block by block, the steps give what MNE gives for the whole recording."""

import mne
import numpy as np
import pytest
from scipy.signal import butter, sosfiltfilt

from mne_rpplv.pipeline import Settings
from mne_rpplv.pipeline._steps.preprocessing import preprocess
from mne_rpplv.pipeline._steps.transforms import chain

from ...conftest import make_raw


@pytest.fixture(autouse=True)
def _short_blocks(monkeypatch):
    monkeypatch.setattr(chain, "BLOCK_VALUES", 1000)
    monkeypatch.setattr(chain, "_MARGINS", 2)


@pytest.fixture
def raw():
    raw = make_raw(seconds=90).crop(1)
    return raw.apply_function(
        lambda x: x + 1e-3 + 1e-4 * np.sin(100 * np.pi * raw.times)
    )


@pytest.mark.parametrize("reference", [None, "bipolar", "average"])
def test_notch_and_reference(raw, reference):
    before = raw.get_data()
    raw.set_annotations(mne.Annotations(40, 1, "BAD_x"))
    result = preprocess(raw, Settings(notch=50, reference=reference), n_jobs=2).raw
    expected = before.copy()
    for part in (np.s_[:, : 40 * 128], np.s_[:, 41 * 128 :]):
        expected[part] = mne.filter.notch_filter(before[part], 128, 50)
    if reference == "bipolar":
        expected = expected[[0, 1, 3]] - expected[[1, 2, 4]]
    elif reference == "average":
        expected -= expected.mean(axis=0)
    samples = result.get_data()
    np.testing.assert_allclose(samples, expected, rtol=0, atol=1e-6 * before.std())
    some = result.get_data([2, 0], 777, 6001)
    np.testing.assert_allclose(some, samples[[2, 0], 777:6001], rtol=0, atol=1e-10)
    np.testing.assert_array_equal(raw.get_data(), before)


@pytest.mark.parametrize("sfreq", [32, 50, 99.7, 200])
def test_resampling(raw, sfreq):
    below_nyquist = butter(12, 0.3 * min(sfreq, 128), fs=128, output="sos")
    raw.apply_function(lambda x: sosfiltfilt(below_nyquist, x))
    samples = preprocess(raw, Settings(resample=sfreq)).raw.get_data()
    expected = mne.filter.resample(raw.get_data(), samples.shape[1], raw.n_times)
    errors = (samples - expected) / expected.std(axis=1, keepdims=True)
    assert np.abs(errors).max() < 0.1
    # What differs is the ringing that MNE's ends leave at the Nyquist frequency.
    low_pass = butter(8, 0.35 * min(sfreq, 128), fs=sfreq, output="sos")
    assert np.abs(sosfiltfilt(low_pass, errors)[:, 100:-100]).max() < 1e-4


def test_a_stretch_that_fits_one_block_is_exactly_mnes(monkeypatch, raw):
    monkeypatch.setattr(chain, "BLOCK_VALUES", 10**6)
    samples = preprocess(raw, Settings(notch=50, resample=64)).raw.get_data()
    notched = mne.filter.notch_filter(raw.get_data(), 128, 50)
    np.testing.assert_allclose(samples, mne.filter.resample(notched, 5696, raw.n_times))


def test_overlapping_requests_read_the_file_once_in_short_parts(monkeypatch, raw):
    monkeypatch.setattr(chain, "_MARGINS", 8)
    lengths, read_samples = [], chain.read_samples

    def spy(raw, rows, start, stop):
        lengths.append(stop - start)
        return read_samples(raw, rows, start, stop)

    monkeypatch.setattr(chain, "read_samples", spy)
    result = preprocess(raw, Settings(notch=50, reference="bipolar")).raw
    lengths.clear()
    for start in range(0, raw.n_times - 1500, 500):
        result.get_data(None, start, start + 1500)
    assert max(lengths) < raw.n_times / 2
    assert sum(lengths) < 1.3 * raw.n_times


@pytest.mark.parametrize("resample", [None, 64])
@pytest.mark.parametrize(
    ("reference", "names"),
    [(None, ["A2"]), ("average", ["A2"]), ("bipolar", ["A1-A2", "A2-A3"])],
)
def test_marks_keep_their_channels(raw, resample, reference, names):
    marks = mne.Annotations([3, 7], 1, ["BAD_a", "BAD_b"], ch_names=[["A2"], ["B2"]])
    settings = Settings(resample=resample, reference=reference, exclude=["B*"])
    raw.info["line_freq"] = 50
    recording = preprocess(raw.set_annotations(marks), settings)
    assert recording.marks == [(3, 4, "BAD_a")]
    assert list(recording.raw.annotations.ch_names[0]) == names
    assert recording.raw.info["line_freq"] == 50
