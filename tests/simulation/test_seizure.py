import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from mne_rpplv.simulation import simulate_seizure


def test_the_true_network_is_the_support_of_the_inverse_covariance():
    raw, truth = simulate_seizure(n_shafts=3, duration=200, common_mode=0, rng=0)
    raw.filter(8, 14).apply_hilbert()
    periods = np.split(raw.get_data(), 2, axis=1)
    states = truth.get_data("dense").transpose(2, 0, 1)
    assert ((states[0] > 0) & (states[1] == 0)).any()
    assert ((states[0] == 0) & (states[1] > 0)).any()
    for signals, coupling in zip(periods, states, strict=True):
        precision = np.linalg.inv(np.cov(signals))
        scale = np.sqrt(precision.diagonal().real)
        partial = np.abs(precision) / np.outer(scale, scale) - np.eye(len(scale))
        assert_array_equal(partial > 0.2, coupling > 0)


def test_shafts_positions_and_onset():
    raw, truth = simulate_seizure(n_shafts=27, n_contacts=2, duration=4, onset=1, rng=0)
    assert truth.names == raw.ch_names
    assert raw.ch_names[:3] + raw.ch_names[-1:] == ["A1", "A2", "B1", "A'2"]
    assert set(raw.get_channel_types()) == {"seeg"}
    positions = np.array([channel["loc"][:3] for channel in raw.info["chs"]])
    assert_allclose(np.linalg.norm(positions[::2] - positions[1::2], axis=1), 0.0035)
    assert len(np.unique(positions, axis=0)) == 54
    assert list(raw.annotations.onset) == [truth.attrs["onset"]] == [1]


def test_the_common_mode_is_one_signal_added_to_all():
    quiet, loud = (
        simulate_seizure(duration=4, common_mode=size, rng=3)[0].get_data()
        for size in (0, 1)
    )
    assert_allclose(loud - quiet, np.tile(loud[0] - quiet[0], (36, 1)), atol=1e-18)
    assert_allclose((loud - quiet).std(), quiet[0, :512].std(), rtol=0.3)


def test_volume_conduction_mixes_the_same_signals_by_distance():
    (plain, truth), (mixed, same) = (
        simulate_seizure(duration=4, common_mode=0, volume_conduction=share, rng=3)
        for share in (0, 0.25)
    )
    gain = np.linalg.lstsq(plain.get_data().T, mixed.get_data().T)[0].T
    assert_allclose(gain[0, :4], [1, 0.25, 0.25 / 4, 0.25 / 9])
    a1, b1 = (plain.info["chs"][index]["loc"][:3] for index in (0, 6))
    assert_allclose(gain[0, 6], 0.25 * 0.0035**2 / np.sum((a1 - b1) ** 2))
    assert_allclose(gain, gain.T, atol=1e-12)
    assert_array_equal(truth.get_data(), same.get_data())
    with pytest.raises(ValueError, match="volume_conduction must be at most"):
        simulate_seizure(volume_conduction=0.6)


def test_an_onset_outside_the_recording_is_refused():
    with pytest.raises(ValueError, match="onset must be at most"):
        simulate_seizure(duration=10, onset=10)
