import edfio
import mne
import numpy as np
import pytest
from mne_connectivity import read_connectivity
from numpy.testing import assert_allclose, assert_array_equal

from mne_rpplv.clinical import bipolar_montage, evoked_potential_map
from mne_rpplv.simulation import simulate_stimulation

NAMES = ["A1", "A2", "A3", "A4"]

# One pulse is enough where there is no noise.
pytestmark = pytest.mark.filterwarnings("ignore:There are fewer than 3 trials")


def recording(labels, names=NAMES, waves=((3, 30, -8.0),)):
    """A baseline of SD 1, and after each pulse waves of (channel, ms, height)."""
    data = np.tile([1.0, -1.0], (len(names), 500 * (len(labels) + 1))) * np.sqrt(0.95)
    pulses = 1000 * np.arange(1, len(labels) + 1)
    for pulse in pulses:
        data[:, pulse : pulse + 300] = 0
        for channel, latency, height in waves:
            wave = height * np.exp(-(((np.arange(300) - latency) / 5) ** 2))
            data[channel, pulse : pulse + 300] += wave
    raw = mne.io.RawArray(1e-5 * data, mne.create_info(names, 1000, "seeg"), 12345)
    return raw.set_annotations(mne.Annotations(pulses / 1000, 0, labels))


def dense(inst, **options):
    return evoked_potential_map(inst, **options).get_data("dense")


def test_amplitude_latency_direction_and_missing_values(tmp_path):
    raw = recording(["A1-A2"] * 3 + ["eyes open"], waves=[(3, 30, -8), (2, 40, 2.9)])
    before = raw.get_data()
    amplitude, latency = evoked_potential_map(raw, output=["amplitude", "latency"])
    expected = np.full((4, 4), np.nan)
    expected[:2, 3] = 0.03
    assert_allclose(latency.get_data("dense"), expected)
    expected[:2, 2:] = 0, 8
    assert_allclose(amplitude.get_data("dense"), expected)
    assert amplitude.attrs["directed"] and amplitude.n_epochs_used == 3
    assert_array_equal(raw.get_data(), before)
    amplitude.save(tmp_path / "map.nc")
    assert_allclose(read_connectivity(tmp_path / "map.nc").get_data("dense"), expected)


def test_first_peak_in_the_window_counts():
    raw = recording(["A1"], waves=[(3, 2, 50), (3, 30, -5), (3, 70, 9), (2, 130, 9)])
    assert_allclose(dense(raw)[0], [np.nan, 0, 0, 5], atol=1e-6)
    assert dense(raw, polarity="positive")[0, 3] == pytest.approx(9)
    assert dense(raw, threshold=6)[0, 3] == pytest.approx(9)
    assert dense(raw, window=(0.05, 0.13))[0, 2] == pytest.approx(9)


def test_a_spike_in_one_trial_is_no_response():
    raw = recording(["A1"] * 6)
    raw[2, 2040:2050] = 1e-3
    assert dense(raw)[0, 2] == 0


def test_saturated_flat_and_nan_channels_are_missing():
    raw = recording(["A1"])
    raw[1, 1000:1300] = 1e-2
    assert np.isnan(dense(raw)[0, 1])
    raw[1, :], raw[2, 1050] = 0.0, np.nan
    with pytest.warns(RuntimeWarning, match="A2 and A3 are missing"):
        assert_allclose(dense(raw)[0], [np.nan, np.nan, np.nan, 8])


def test_epochs_give_the_map_of_the_raw():
    raw = recording(["stim/A1-A2", "stim/A2-A1", "stim/A2-A3"])
    epochs = mne.Epochs(raw, tmin=-0.2, tmax=0.3, baseline=None)
    assert_allclose(dense(epochs), dense(raw))
    assert_allclose(dense(raw)[1], [0, np.nan, 0, 8])
    with pytest.raises(ValueError, match="epochs run from -0.2 to 0.3 s"):
        dense(epochs, baseline=(-0.5, 0))


@pytest.mark.parametrize(
    ("names", "label", "rows", "blinded"),
    [
        (["L-A 1", "L-A 2", "L-A 3", "x"], "L-A 1-L-A 2", [0, 1], [0, 1]),
        (["POL A1", "POL A2", "POL A3", "x"], " a02 – a3", [1, 2], [1, 2]),
        (["EEG A1-Ref", "EEG A2-Ref", "y", "x"], "A1-A2", [0, 1], [0, 1]),
        (["A1", "A10", "A11", "x"], "A1", [0], [0]),
        (["A1", "A3", "A4", "x"], "A1-A2", [0], [0]),
        (["A1-A2", "A2-A3", "A3-A4", "x"], "A2-A1", [0], [0, 1]),
        (["A1-A2", "A2-A3", "A3-A4", "x"], "Stim A2-3", [1], [0, 1, 2]),
        (["A1", "A2", "B1", "x"], "A2-B1", [1, 2], [1, 2]),
    ],
)
def test_names_of_sites(names, label, rows, blinded):
    values = dense(recording([label], names))
    assert np.flatnonzero(values[:, 3] > 0).tolist() == rows
    assert np.flatnonzero(np.isnan(values[rows[0]])).tolist() == blinded


@pytest.mark.parametrize(
    "label",
    ["Stim A2-A3", "stim_A2-A3", "A2-A3 5mA", "A2-A3-5mA", "A2-3", "A2 A3", "A2_A3"]
    + ["A2/A3", "A2, A3", "SPES: A2 - A3 (3.0 mA, 1 Hz)", "block 1/A2-A3/500 µA"],
)
def test_clinical_spellings_of_a_pair(label):
    assert_allclose(dense(recording([label]))[:, 3], [np.nan, 8, 8, np.nan])


@pytest.mark.parametrize(
    "label", ["sham_A2-A3", "spike A2-A3", "Start Stimulation from A2 to A3", "A2+ A3-"]
)
def test_doubtful_labels_are_left_out_aloud(label):
    with pytest.warns(RuntimeWarning, match="are left out"):
        values = dense(recording(["A1", label]))
    assert_allclose(values[:, 3], [8, np.nan, np.nan, np.nan])


@pytest.mark.parametrize("cause", ["filter", "late markers"])
def test_artefact_in_the_baseline_is_not_read_as_no_response(cause):
    raw, truth = simulate_stimulation(n_contacts=5, rest_duration=0, rng=0)
    if cause == "filter":
        raw.filter(None, 250)
    else:
        raw.annotations.onset += 0.001
    with pytest.warns(RuntimeWarning, match="into the baseline for 20 of 20"):
        assert not (dense(raw) == 0).any()
    found = dense(raw, baseline=(-0.2, -0.05), window=(0.015, 0.1)) > 0
    assert_array_equal(found, truth.get_data("dense") > 0)


def test_few_trials_are_reported():
    with pytest.warns(RuntimeWarning, match="fewer than 3 trials at A2-A3,"):
        dense(recording(["A1"] * 3 + ["A3-A2"] * 2))


def test_sites_option_and_unreadable_names():
    raw = recording(["first", "second"])
    assert_allclose(dense(raw, sites={"first": ["A1", "A3"]})[:, 3], [8, np.nan] * 2)
    with pytest.raises(ValueError, match="Found: first and second"):
        dense(raw)
    with pytest.raises(ValueError, match="maps 'first' to 'B7'"):
        dense(raw, sites={"first": "B7"})
    with pytest.warns(RuntimeWarning, match="B1-B2 are left out"):
        dense(recording(["A1", "B1-B2"]))
    with pytest.raises(ValueError, match="can be read as"):
        dense(recording(["a-b-c"], ["a", "b-c", "a-b", "c"]))


def test_bad_channels_and_annotations():
    raw = recording(["A1-A2", "A3"])
    raw.info["bads"] = ["A2"]
    raw.annotations.append(raw.first_time + 1.99, 0.02, "BAD_artefact")
    with pytest.warns(RuntimeWarning, match="Every trial at A3 was dropped"):
        con = evoked_potential_map(raw)
    assert con.names == ["A1", "A3", "A4"]
    assert_allclose(con.get_data("dense")[:, 2], [8, np.nan, np.nan])
    assert_allclose(dense(raw, reject_by_annotation=False)[:, 2], [8, 8, np.nan])


def test_timing_that_does_not_fit():
    raw = recording(["A1", "A1"])
    with pytest.raises(ValueError, match="100 Hz is too low for baseline.*2 sample"):
        dense(raw.copy().resample(100))
    with pytest.raises(ValueError, match="Two pulses are 1 s apart"):
        dense(raw, baseline=(-0.95, 0))
    with pytest.raises(ValueError, match="end of `baseline` must be at most 0"):
        dense(raw, baseline=(-0.1, 0.1))


def test_recovers_a_simulated_network():
    raw, truth = simulate_stimulation(n_contacts=8, rest_duration=0, rng=0)
    amplitude, latency = evoked_potential_map(
        raw, baseline=(-0.15, -0.005), output=["amplitude", "latency"]
    )
    weights = truth.get_data("dense")
    linked = weights > 0
    assert_array_equal(amplitude.get_data("dense") > 0, linked)
    assert np.corrcoef(amplitude.get_data("dense")[linked], weights[linked])[0, 1] > 0.9
    expected = 0.045 - 0.03 * weights[linked]
    assert_allclose(latency.get_data("dense")[linked], expected, atol=0.002)


def test_real_recording(shared):
    raw = mne.io.read_raw_fif(shared / "data/stimulation/stimulation_ieeg.fif")
    con = evoked_potential_map(raw, baseline=(-0.5, -0.1), window=(0.015, 0.3))
    first_row = con.get_data("dense")[0]
    assert con.n_epochs_used == 120 and con.n_nodes == 13
    assert np.isnan(first_row[:2]).all()
    assert (first_row[2:5] > 10).all() and not first_row[7:].any()


def with_artefact(text, channels=()):
    """Four pulses that evoke 8 at A4, but 80 in the second, which is marked."""
    raw = recording(["A1"] * 4)
    raw[3, 2000:2300] = 10 * raw.get_data([3], 2000, 2300)
    raw.annotations.append(raw.first_time + 2.02, 0.02, text, ch_names=[channels])
    return raw


@pytest.mark.parametrize(
    "text", ["artefact", "Artifact A2", "Comment/BAD_pop", "EDGE boundary"]
)
def test_marked_trials_are_left_out(text):
    raw = with_artefact(text)
    assert_allclose(dense(raw)[0, 3], 8)
    kept = evoked_potential_map(raw, reject_by_annotation=False)
    assert (evoked_potential_map(raw).n_epochs_used, kept.n_epochs_used) == (3, 4)


def test_epochs_under_an_artefact_are_left_out():
    raw = with_artefact("artefact")
    events, codes = mne.events_from_annotations(raw, {"A1": 1})
    assert_allclose(dense(mne.Epochs(raw, events, codes, baseline=None))[0, 3], 8)


def test_a_mark_on_a_channel_costs_only_that_channel():
    assert_allclose(dense(with_artefact("BAD_pop", ["A4"]))[0, 1:], [0, 0, 8])
    raw = recording(["A1"] * 3)
    raw.annotations.append(raw.first_time, 4, "BAD_flat", ch_names=[["A1", "A2"]])
    with pytest.warns(RuntimeWarning, match="responses at A2 are missing"):
        assert_allclose(dense(raw)[0], [np.nan, np.nan, 0, 8])
    assert_allclose(dense(raw, picks=["A1", "A3", "A4"])[0], [np.nan, 0, 8])


def test_pulses_on_shafts_with_a_hyphen():
    for names in (["F1-1", "F1-2", "F1-3", "F2-1"], ["F-A1", "F-A2", "F-A3", "F-B1"]):
        raw = recording(["-".join(names[:2])], names)
        assert_allclose(dense(raw)[:2], [[np.nan, np.nan, 0, 8]] * 2)


def test_a_file_with_several_rates_is_never_misread(tmp_path):
    raw = recording(["A1"] * 3)
    signals = [
        edfio.EdfSignal(1e6 * row, 1000, label=name, physical_dimension="uV")
        for name, row in zip(NAMES, raw.get_data(), strict=True)
    ]
    pulses = [edfio.EdfAnnotation(time, 0, "A1") for time in (1, 2, 3)]

    def opened(sfreq):
        other = edfio.EdfSignal(np.arange(4.0 * sfreq), sfreq, label="ECG")
        edfio.Edf([*signals, other], annotations=pulses).write(tmp_path / "x.edf")
        return mne.io.read_raw(tmp_path / "x.edf")

    assert_allclose(dense(opened(100), picks=NAMES)[0, 3], 8, rtol=1e-3)
    with pytest.raises(ValueError, match="several sampling rates"):
        dense(opened(2000), picks=NAMES)
    bipolar = bipolar_montage(opened(2000).crop(0.3, 3.2))
    expected = -np.diff(raw.get_data(start=300, stop=3201), axis=0)
    assert_allclose(bipolar.get_data(), expected, atol=1e-8)
