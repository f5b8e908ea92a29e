import mne
import numpy as np
import pytest

from mne_rpplv.pipeline import Settings
from mne_rpplv.pipeline._steps.preprocessing import preprocess

from ..conftest import make_raw


def test_a_file_stays_on_disk(tmp_path):
    make_raw().save(tmp_path / "a_raw.fif")
    raw = mne.io.read_raw(tmp_path / "a_raw.fif")
    lazy = preprocess(raw, Settings(tmin=2, exclude=["B2"])).raw
    referred = preprocess(
        raw, Settings(tmin=2, exclude=["B2"], reference="average")
    ).raw
    assert (raw.preload, lazy.preload, referred.preload) == (False, False, False)
    data = raw.get_data()[:4, 256:]
    np.testing.assert_allclose(referred.get_data(), data - data.mean(axis=0))


@pytest.mark.parametrize("date", [None, 1e9])
@pytest.mark.parametrize("steps", [{}, {"resample": 64, "reference": "bipolar"}])
def test_times_around_an_annotation_stay_those_of_the_recording(date, steps):
    raw = make_raw(seconds=20).set_meas_date(date).crop(3)
    raw.set_annotations(mne.Annotations([8, 9], [0, 0.5], ["Seizure Onset", "BAD_x"]))
    recording = preprocess(raw, Settings(around="onset", tmin=-5, **steps))
    assert recording.period == pytest.approx((3, raw.times[-1], 8))
    assert recording.marks == [(8, 8, "Seizure Onset"), (9, 9.5, "BAD_x")]


def test_an_annotation_must_be_unambiguous():
    raw = make_raw()
    raw.set_annotations(mne.Annotations([2, 4, 6], 0, ["sz on", "sz off", "sz on"]))
    for around, cause in [("sz", "'sz off' and"), ("x", "none"), ("on", "2 and 6 s")]:
        with pytest.raises(ValueError, match=cause):
            preprocess(raw, Settings(around=around))
    assert preprocess(raw, Settings(around="on", occurrence=2)).period.anchor == 6


def test_contacts_without_a_partner_are_reported():
    raw = make_raw(["A1", "A2", "A3", "B1", "B2", "B3", "EKG1", "EKG2"])
    raw.info["bads"] = ["B2"]
    with pytest.warns(RuntimeWarning, match="2 of 5 good contacts"):
        recording = preprocess(raw, Settings(reference="bipolar"))
    assert recording.raw.ch_names == ["A1-A2", "A2-A3"]
    assert set(recording.left_out) == {"B1", "B2", "B3", "EKG1", "EKG2"}
    assert "neighbour" in recording.left_out["B1"]


def test_notch_and_resampling_keep_the_signal_and_drop_the_mains():
    def rhythm(times):
        return np.sin(2 * np.pi * np.outer([7, 11], times))

    times = np.arange(15_000) / 499.7
    mains = np.sin(2 * np.pi * 50 * times) + np.sin(2 * np.pi * 100 * times)
    raw = mne.io.RawArray(rhythm(times) + mains, mne.create_info(2, 499.7, "seeg"))
    clean = preprocess(raw, Settings(notch=50, resample=250)).raw
    assert clean.info["sfreq"] == 250
    middle = slice(1000, -1000)
    expected = rhythm(clean.times)[:, middle]
    np.testing.assert_allclose(clean.get_data()[:, middle], expected, atol=0.15)


def test_no_filter_reaches_out_of_a_bad_annotation():
    raw = make_raw(seconds=30).set_annotations(mne.Annotations(14, 1, "BAD_x"))
    spoilt = raw.copy()
    spoilt[:, 14 * 128 : 15 * 128] = np.nan
    settings = Settings(notch=50, resample=100, reference="average")
    first, second = (
        preprocess(each, settings).raw.get_data(reject_by_annotation="omit")
        for each in (raw, spoilt)
    )
    assert np.isfinite(second).all()
    np.testing.assert_array_equal(first, second)


def test_stretches_too_short_for_the_notch_give_one_warning():
    raw = make_raw(seconds=20).set_annotations(mne.Annotations([3, 9], 1, "BAD_x"))
    with pytest.warns(RuntimeWarning, match="2 of 3 clean stretch") as caught:
        preprocess(raw, Settings(notch=50))
    assert len(caught) == 1


def test_a_new_reference_does_not_hide_a_flat_contact():
    raw = make_raw()
    raw[2, 5 * 128 : 6 * 128] = 0
    with pytest.warns(RuntimeWarning, match="A3 is flat for part"):
        recording = preprocess(raw, Settings(reference="bipolar"))
    assert recording.marks == [(5, 6, "BAD_unusable")]
    assert len(raw.annotations) == 0


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"measure": "plv"}, "measure must be one of"),
        ({"options": {"order": 3}}, "partial_plv has no option order"),
        ({"bands": (4, 40)}, "pair of numbers"),
        ({"bands": [(40, 4)]}, "low to high"),
        ({"overlap": 2}, "less than duration"),
        ({"duration": None, "n_states": 2}, "static"),
        ({"notch": -50}, "greater than 0"),
        ({"label": "../up"}, "letters and digits"),
        ({"notch": 64}, "below 62"),
        ({"tmin": -5}, "name one with around"),
        ({"bands": [(4, 8), (4, 8)]}, "twice"),
        ({"bands": [(70, 110)], "resample": 512}, "nothing from 64 Hz up"),
        ({"picks": ["A1", "A2"], "reference": "average"}, "3 channels or more"),
        ({"tmin": 50}, "holds none of the recording"),
    ],
)
def test_bad_settings(options, cause):
    with pytest.raises(ValueError, match=cause):
        preprocess(make_raw(), Settings(**options))
