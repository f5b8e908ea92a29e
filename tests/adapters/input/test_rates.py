import pickle

import edfio
import mne
import numpy as np
import pytest
from numpy.testing import assert_allclose

import mne_rpplv as rp
from mne_rpplv._adapters.input.rates import at_own_rate, check_band_was_recorded

from .formats import files

NAMES = ["A1", "A2", "A3"]
CONTACTS = [(name, 100) for name in NAMES]


@pytest.fixture(params=[400, 256])
def path(tmp_path, request):
    channels = [*CONTACTS, ("EKG", request.param), ("SpO2", 1)]
    return files.write_edf(tmp_path / "mixed.edf", channels, marks=[(6, 1, "BAD_x")])


@pytest.fixture
def alone(tmp_path):
    """The same contacts in a file of their own."""
    path = files.write_edf(tmp_path / "alone.edf", CONTACTS, marks=[(6, 1, "BAD_x")])
    return mne.io.read_raw(path)


def plv(data, **options):
    return rp.phase_locking_value(data, fmin=8, fmax=30, duration=2, **options)


@pytest.mark.parametrize("preload", [False, True])
def test_the_network_is_that_of_the_contacts_alone(path, alone, preload):
    con = plv(mne.io.read_raw(path, preload=preload), picks=NAMES, tmin=1.3)
    expected = plv(alone, tmin=1.3)
    assert con.times == expected.times
    assert_allclose(con.get_data(), expected.get_data(), atol=1e-9)


@pytest.mark.parametrize("dated", [False, True])
@pytest.mark.parametrize("preload", [False, True])
def test_a_cropped_copy_keeps_what_is_known(path, alone, preload, dated):
    raw = mne.io.read_raw(path, preload=preload).crop(2.305, 9.9)
    raw.set_meas_date(raw.info["meas_date"] if dated else None)
    raw.set_channel_types({"A1": "seeg"}).rename_channels({"A3": "EEG A3"})
    raw.info["bads"], raw.info["line_freq"] = ["A2"], 50
    raw.info["chs"][0]["loc"][:3] = 0.01
    own = at_own_rate(raw, ["EEG A3", "A1", "A2"])
    assert (own.info["sfreq"], own.first_samp) == (100, 231)
    assert preload or not own.preload
    assert own.ch_names == ["EEG A3", "A1", "A2"]
    assert own.get_channel_types() == ["eeg", "seeg", "eeg"]
    assert (own.info["bads"], own.info["line_freq"]) == (["A2"], 50)
    assert_allclose(own.info["chs"][1]["loc"][:3], 0.01)
    assert_allclose(own.annotations.onset, [6])
    expected = alone.get_data([2, 0, 1], 231, 231 + own.n_times)
    assert_allclose(own.get_data(), expected, atol=1e-15)


def test_changes_to_a_loaded_raw_are_kept(path, alone):
    raw = mne.io.read_raw(path, preload=True).crop(2.305, 9.9)
    own = at_own_rate(raw.apply_function(lambda x: -x, picks="A2"), NAMES)
    expected = alone.get_data(None, 231, 231 + own.n_times) * [[1], [-1], [1]]
    # At 256 Hz it must be resampled, which shows at its new ends.
    assert_allclose(own.get_data()[:, 50:-50], expected[:, 50:-50], atol=1e-6)


def test_kept_channels_of_several_rates_are_the_same_loaded_or_not(path):
    picks = [*NAMES, "EKG"]
    with pytest.warns(RuntimeWarning, match="A1, A2.* 100 Hz, nothing from 50 Hz"):
        lazy, loaded = (
            plv(mne.io.read_raw(path, preload=preload).crop(1.3), picks=picks)
            for preload in (False, True)
        )
    assert_allclose(lazy.get_data(), loaded.get_data(), atol=1e-9)


def test_a_band_that_was_never_recorded_is_refused(path):
    raw = mne.io.read_raw(path, preload=True)
    with pytest.raises(ValueError, match="50"):
        rp.phase_locking_value(raw, fmin=60, fmax=90, picks=NAMES)
    pairs = mne.set_bipolar_reference(raw, ["A1", "A2"], ["A2", "A3"])
    with pytest.raises(ValueError, match="50"):
        rp.phase_locking_value(pairs, fmin=60, fmax=90, picks=["A1-A2", "A2-A3"])
    with pytest.raises(ValueError, match="reaches 90 Hz.*A1, 100 Hz"):
        check_band_was_recorded(raw, ["A1", "EKG"], [30, 90])
    check_band_was_recorded(raw, ["A1", "EKG"], 49)


def test_what_mne_misreads_is_refused(path):
    raw = mne.io.read_raw(path).drop_channels("SpO2")
    loaded_late = raw.copy().crop(2.3, 10).load_data(verbose="error").filter(8, 30)
    renamed = raw.copy().rename_channels(lambda name: f"{name}'")
    swapped = raw.copy().rename_channels({"A1": "A2", "A2": "A1"})
    joined = mne.concatenate_raws([raw.copy(), raw.copy()])
    epochs = mne.make_fixed_length_epochs(raw, 2.5)
    for data in (loaded_late, renamed, swapped, joined, epochs):
        with pytest.raises(ValueError, match="several sampling rates"):
            plv(data, picks=[0, 1, 2])


def test_renamed_channels_at_the_highest_rate_are_read_as_ever(tmp_path, alone):
    path = files.write_edf(tmp_path / "x.edf", [*CONTACTS, ("SpO2", 1)])
    raw = mne.io.read_raw(path).rename_channels(lambda name: f"{name}'")
    own = at_own_rate(raw, raw.ch_names[:3])
    assert_allclose(own.get_data(start=130), alone.get_data(start=130))


def test_a_trigger_channel_that_slows_the_recording_down_is_refused(tmp_path):
    path = files.write_edf(tmp_path / "x.edf", [*CONTACTS, ("Trigger", 200)])
    with pytest.raises(ValueError, match=r"exclude=\['Trigger'\]"):
        plv(mne.io.read_raw(path, preload=True))
    assert len(plv(mne.io.read_raw(path, exclude=["Trigger"])).times) == 6


def test_gdf_has_several_rates_too(tmp_path):
    raw = mne.io.read_raw(files.write_gdf(tmp_path / "x.gdf", [100, 100, 200], []))
    expected = files.noise(1200, seed=1).astype(int)[130:] * 1e-6
    assert_allclose(at_own_rate(raw, ["A1", "A2"]).get_data(1, 130)[0], expected)


@pytest.mark.parametrize("channels", [CONTACTS, [*CONTACTS, ("EKG", 200)]])
def test_a_pending_projector_is_applied_before_picking(tmp_path, alone, channels):
    raw = mne.io.read_raw(files.write_edf(tmp_path / "x.edf", channels))
    raw.set_channel_types(dict.fromkeys(raw.ch_names[3:], "ecg"))
    raw.set_eeg_reference(projection=True).apply_proj()
    expected = alone.get_data() - alone.get_data().mean(axis=0)
    assert_allclose(at_own_rate(raw, NAMES[:2]).get_data(), expected[:2], atol=1e-12)
    assert not raw.preload


def write_faulty(path, spoil):
    samples = spoil(800 + files.noise(3, 1200))
    signals = [
        edfio.EdfSignal(row, 100, label=name, physical_range=(-3200, 3200))
        for name, row in zip(NAMES, samples, strict=True)
    ]
    signals.append(edfio.EdfSignal(files.noise(12 * 256), 256, label="EKG"))
    edfio.Edf(signals).write(path)
    return path


def padded(samples):
    samples[:, -20:] = 0
    return samples


def clipped(samples):
    samples[0, 700:780] = (800 + 300 * np.sin(np.arange(80) / 2)).clip(600, 1000)
    return samples


def flat(samples):
    samples[0, 700:780] = 0
    return samples


@pytest.mark.filterwarnings("ignore:The channels differ in sampling rate")
@pytest.mark.parametrize("picks", [NAMES, [*NAMES, "EKG"]])
@pytest.mark.parametrize(("preload", "tmin"), [(False, 0), (True, 0), (True, 1.99)])
@pytest.mark.parametrize(("spoil", "lost"), [(padded, 11), (clipped, 7), (flat, 7)])
def test_faults_are_found_however_it_is_read(
    tmp_path, picks, preload, tmin, spoil, lost
):
    raw = mne.io.read_raw(write_faulty(tmp_path / "x.edf", spoil), preload=preload)
    with pytest.warns(RuntimeWarning, match="Dropping those times"):
        con = plv(raw.crop(tmin), picks=picks)
    assert con.attrs["n_windows_dropped"] == 1
    assert np.abs(np.add(con.times, tmin) - lost).min() > 1


@pytest.mark.filterwarnings("ignore:The channels differ in sampling rate")
@pytest.mark.parametrize("fast", [200, 256])
def test_slower_channels_are_raised_as_they_are_read(tmp_path, fast):
    def wave(sfreq):
        times = np.arange(12 * sfreq) / sfreq
        return 500 + np.sin(2 * np.pi * 7.3 * times) + np.cos(2 * np.pi * 43.1 * times)

    signals = [
        edfio.EdfSignal(wave(rate), rate, label=f"A{rate}") for rate in (100, fast)
    ]
    edfio.Edf(signals).write(tmp_path / "x.edf")
    raw = mne.io.read_raw(tmp_path / "x.edf")
    own = pickle.loads(pickle.dumps(at_own_rate(raw, raw.ch_names)))
    assert not own.preload
    assert_allclose(own.get_data()[:, 99:-99], [wave(fast)[99:-99]] * 2, atol=2e-4)
    assert_allclose(own.get_data(None, 777, 999), own.get_data()[:, 777:999], atol=1e-9)
