import mne
import numpy as np
import pytest

from mne_rpplv.pipeline import Settings
from mne_rpplv.pipeline._steps.preprocessing import preprocess

from ..conftest import make_raw

NAMES = ["A1", "A2", "A3", "A4", "B1", "B2", "B3"]


@pytest.mark.parametrize("reference", [None, "average", "bipolar"])
@pytest.mark.parametrize(
    ("spoil", "reason"),
    [
        (lambda x: 0 * x[0], "flat"),
        (lambda x: x[2], "a copy of A3"),
        (lambda x: -x[0], "a mirrored copy of A1"),
        (lambda x: 1e3 * x[0], "a copy of A1"),
        (lambda x: x[3] * (np.arange(x.shape[1]) < 200), "flat or clipped in most"),
        (lambda x: x[3].clip(-2e-5, 2e-5), "flat or clipped in most"),
    ],
)
def test_a_dead_or_copied_channel_is_as_if_excluded(reference, spoil, reason):
    raw = make_raw(NAMES)
    raw[3, :] = spoil(raw.get_data())
    with pytest.warns(RuntimeWarning, match=f"Left out A4: {reason}") as caught:
        recording = preprocess(raw, Settings(reference=reference))
    assert len(caught) == 1
    assert list(recording.left_out) == ["A4"]
    assert recording.marks == []
    expected = preprocess(raw, Settings(reference=reference, exclude=["A4"])).raw
    assert recording.raw.ch_names == expected.ch_names
    np.testing.assert_array_equal(recording.raw.get_data(), expected.get_data())


def test_time_that_a_dead_channels_mark_hid_is_screened_too():
    raw = make_raw(NAMES)
    raw.set_annotations(mne.Annotations([4], [3], ["BAD_x"], ch_names=[["A4"]]))
    raw[3, :] = 0
    raw[0, 5 * 128 : 6 * 128] = 0
    with pytest.warns(RuntimeWarning, match="Left out A4|A1 is flat for part"):
        assert preprocess(raw, Settings()).marks == [(5, 6, "BAD_unusable")]


def test_pairs_are_screened_too():
    raw = make_raw(NAMES)
    samples = raw.get_data()
    raw[1, 5 * 128 : 6 * 128] = samples[0, 5 * 128 : 6 * 128]  # A bridge
    raw[5, :] = samples[[4, 6]].mean(axis=0)  # An interpolated contact
    with pytest.warns(RuntimeWarning, match="A1-A2 is flat for part|a copy of B1-B2"):
        recording = preprocess(raw, Settings(reference="bipolar"))
    assert recording.raw.ch_names == ["A1-A2", "A2-A3", "A3-A4", "B1-B2"]
    assert recording.marks == [(5, 6, "BAD_unusable")]


def test_too_few_living_channels_are_refused():
    raw = make_raw()
    raw[1:, :] = 0
    with pytest.raises(ValueError, match="1 of 5 are left. Left out A2, A3.*: flat"):
        preprocess(raw, Settings())


@pytest.mark.parametrize("reference", ["average", "bipolar"])
def test_inputs_with_only_the_converters_noise_are_in_no_reference(reference):
    raw = make_raw([*NAMES, "B4"])
    raw[[3, 7], :] = 1e-7 * np.random.default_rng(1).integers(-1, 2, (2, raw.n_times))
    with pytest.warns(RuntimeWarning, match="Left out A4 and B4: all but flat"):
        recording = preprocess(raw, Settings(reference=reference))
    expected = preprocess(raw, Settings(reference=reference, exclude=["A4", "B4"])).raw
    np.testing.assert_array_equal(recording.raw.get_data(), expected.get_data())
    assert preprocess(raw, Settings()).left_out == {}


def test_a_channel_in_another_unit_is_not_referenced_in_silence():
    raw = make_raw(NAMES)
    raw[2, :] = 1e3 * raw.get_data([2])
    with pytest.warns(RuntimeWarning, match="A3 is over 100 times as large"):
        assert preprocess(raw, Settings(reference="average")).left_out == {}


def test_scalp_electrodes_are_not_measured_against_contacts():
    raw = make_raw(NAMES, kind=["seeg"] * 4 + ["eeg"] * 3)
    raw[4:, :] = 1e-3 * raw.get_data([4, 5, 6])
    assert preprocess(raw, Settings(reference="average")).left_out == {}


@pytest.mark.parametrize("seconds", [9, 12])
def test_a_channel_that_is_mostly_marked_costs_the_others_nothing(seconds):
    raw = make_raw(NAMES)
    raw.set_annotations(mne.Annotations([0], [seconds], ["BAD_x"], ch_names=[["A4"]]))
    raw[6, :] = 0
    with pytest.warns(RuntimeWarning, match="A4: marked as bad in most.*B3: flat"):
        recording = preprocess(raw, Settings())
    assert recording.marks == []
    np.testing.assert_array_equal(
        recording.raw.get_data(), raw.get_data([0, 1, 2, 4, 5])
    )


@pytest.mark.parametrize("reference", [None, "average", "bipolar"])
@pytest.mark.parametrize("times", [slice(None), slice(200, None), slice(0, None, 100)])
def test_a_channel_of_nan_is_as_if_excluded(reference, times):
    raw, settings = make_raw(NAMES), {"reference": reference, "notch": 50}
    samples = raw.get_data()
    samples[3, times] = np.nan
    raw[:, :] = samples
    with pytest.warns(RuntimeWarning, match="Left out A4: NaN or infinite in most"):
        recording = preprocess(raw, Settings(**settings))
    assert recording.marks == []
    expected = preprocess(raw, Settings(**settings, exclude=["A4"])).raw
    np.testing.assert_array_equal(recording.raw.get_data(), expected.get_data())


@pytest.mark.parametrize("rows", [[1], slice(None)])
def test_a_moment_of_nan_costs_only_its_windows(rows):
    raw = make_raw(NAMES)
    raw[rows, 5 * 128 : 6 * 128] = np.inf
    raw[6, :] = 0
    with pytest.warns(RuntimeWarning, match="infinite for part of the time|B3: flat"):
        recording = preprocess(raw, Settings(reference="bipolar"))
    assert recording.marks == [(5, 6, "BAD_unusable")]
    assert recording.left_out == {"B3": "flat"}


def test_a_recording_of_nan_is_refused():
    raw = make_raw()
    raw[:, :] = np.nan
    with pytest.raises(ValueError, match="NaN or infinite"):
        preprocess(raw, Settings())
