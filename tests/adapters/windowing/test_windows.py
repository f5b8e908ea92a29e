import mne
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

import mne_rpplv as rp
from mne_rpplv._adapters import prepare


@given(
    sfreq=st.sampled_from([100.0, 99.41211, 256.0, 600.614990234375]),
    duration=st.sampled_from([0.7, 1.0, 2.0]),
    overlap=st.sampled_from([0.0, 0.1, 0.5]),
    crop=st.floats(0, 2),
    bad=st.floats(3, 8),
    is_dated=st.booleans(),
)
def test_windows_are_those_of_mne(sfreq, duration, overlap, crop, bad, is_dated):
    samples = np.random.default_rng(0).standard_normal((2, int(15 * sfreq)))
    raw = mne.io.RawArray(samples, mne.create_info(2, sfreq, "eeg"), first_samp=77)
    raw.set_meas_date(1e9 if is_dated else None)
    raw.set_annotations(
        mne.Annotations([bad + 0.0123, 4], [0.33, 2], ["bad_x", "spike"])
    )
    raw.crop(crop)
    epochs = mne.make_fixed_length_epochs(raw, duration, overlap=overlap, preload=True)
    options = {"duration": duration, "overlap": overlap}
    windows = prepare(raw, **options).map(lambda cell: next(cell.pieces()))
    assert_array_equal(windows[0, 0], epochs.get_data())
    centres = raw.times[epochs.events[:, 0] - raw.first_samp] + duration / 2
    assert_allclose(
        rp.phase_locking_value(raw, **options).times, centres, atol=0.5 / sfreq
    )


@pytest.mark.parametrize("reject", [True, False])
def test_joins_are_never_crossed(raw, reject):
    joined = mne.concatenate_raws([raw.copy().crop(0, 7.99), raw.copy().crop(10)])
    analysis = prepare(joined, duration=2, reject_by_annotation=reject)
    assert analysis.windows.runs(0) == [range(4), range(4, 9)]
    con = rp.phase_locking_value(
        joined, duration=2, overlap=1, reject_by_annotation=reject
    )
    assert set(range(1, 18)) - set(con.times) == {8}
    assert con.attrs["n_windows_dropped"] == 1


def test_bad_annotations_can_be_ignored_and_are_logged(raw, capsys):
    raw.set_annotations(mne.Annotations(4.5, 1, "BAD"))
    assert len(rp.phase_locking_value(raw, duration=2, verbose=True).times) == 9
    assert "9 of 10 windows" in capsys.readouterr().out
    assert prepare(raw, duration=2, reject_by_annotation=False).shape == (1, 1, 10)
    assert prepare(raw).whole(0).lengths == [450, 1450]


def test_no_clean_window(raw):
    raw.set_annotations(mne.Annotations([5, 12], 1, "BAD"))
    with pytest.raises(ValueError, match="longest clean stretch is 7 s"):
        prepare(raw, duration=10)


def test_period_is_a_crop(raw):
    options = {"fmin": 8, "fmax": 30, "duration": 2}
    con = rp.phase_locking_value(raw, tmin=3, tmax=12, **options)
    cropped = rp.phase_locking_value(raw.copy().crop(3, 12), **options)
    assert_array_equal(con.get_data(), cropped.get_data())
    assert_allclose(con.times, [4, 6, 8, 10])


def test_bad_annotations_within_epochs(raw):
    raw.set_annotations(mne.Annotations(5.2, 0.3, "BAD"))
    events = np.array([[100, 0, 1], [500, 0, 2], [900, 0, 1]])
    epochs = mne.Epochs(raw, events, None, -1, 0.99, None, reject_by_annotation=False)
    pooled = prepare(epochs, duration=1)
    assert [pooled.cell(0, 0, window).n_samples for window in (0, 1)] == [300, 200]
    con = rp.phase_locking_value(epochs, duration=1, average=False)
    assert_allclose(con.times, [-0.5, 0.5])
    assert_array_equal(con.events, events[[0, 2]])
    assert con.event_id == {"1": 1}


def test_flat_epoch_is_dropped(samples):
    epochs = np.stack(np.split(samples, 4, axis=1))
    epochs[2, 1] = 0
    with pytest.warns(RuntimeWarning, match="Channel 1 is flat.*3 of 4 epochs"):
        con = rp.phase_locking_value(epochs, sfreq=100, average=False)
    assert con.events[:, 0].tolist() == [0, 1, 3]


def test_contact_that_flickers_at_converter_resolution_is_flat(samples):
    counts = np.round(50 * samples)
    counts[1, 600:1000] = np.round(0.5 * samples[1, 600:1000])
    with pytest.warns(RuntimeWarning, match="Channel 1 is flat"):
        con = rp.phase_locking_value(counts, sfreq=100, duration=2)
    assert con.times == [1, 3, 5, 11, 13, 15, 17, 19]


def test_quiet_or_coarse_signals_are_not_flat(samples):
    samples[1, 600:1000] *= 1e-3
    samples[2] = np.round(samples[2])
    assert prepare(samples, sfreq=100, duration=2).shape == (1, 1, 10)


def test_real_stimulated_contacts_are_flat(shared):
    raw = mne.io.read_raw(shared / "data/stimulation/stimulation_ieeg.fif")
    with pytest.warns(RuntimeWarning, match="ROC1 and ROC2 are flat"):
        con = rp.phase_locking_value(raw, duration=2, picks=["ROC1", "ROC2"])
    times = np.array(con.times)
    assert not ((times > 14) & (times < 54)).any()
    assert ((times > 120) & (times < 540)).sum() == 210


def test_warnings_for_too_little_data(raw, samples):
    with pytest.warns(RuntimeWarning, match="0.2 s of data.*4-40 Hz.*0.5 s"):
        prepare(raw, fmin=4, fmax=40, duration=0.2)
    with pytest.warns(RuntimeWarning, match="1 s of data.*20-21 Hz.*2 s"):
        prepare(raw, fmin=20, fmax=21, duration=1)
    with pytest.warns(RuntimeWarning, match="filter.*1.65 s long.*20 of 20"):
        epochs = np.stack(np.split(samples, 20, axis=1))
        rp.phase_locking_value(epochs, sfreq=100, fmin=4, fmax=40)


def test_brainvision_pause_is_a_join(raw):
    raw.set_annotations(mne.Annotations([0, 7], 0.01, "New Segment/"))
    assert prepare(raw).whole(0).lengths == [700, 1300]


@pytest.mark.parametrize("unit", [1e-5, 1e-13])
@pytest.mark.parametrize("method", ["fir", "iir"])
def test_flat_channel_is_still_flat_after_filtering(raw, samples, unit, method):
    samples[2] = 300
    raw = mne.io.RawArray(samples * unit, raw.info).filter(1, 40, method=method)
    with pytest.raises(ValueError, match="Channel C is flat,"):
        prepare(raw)


def test_tiny_units_are_not_flat(samples):
    for scales in ([1e-20] * 3, [1e-15, 1, 1e6]):
        scaled = samples * np.array(scales)[:, None]
        assert prepare(scaled, sfreq=100).whole(0).lengths == [2000]
