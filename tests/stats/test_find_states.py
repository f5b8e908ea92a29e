import tracemalloc
from contextlib import nullcontext

import mne
import numpy as np
import pytest
from mne_connectivity import TemporalConnectivity, read_connectivity
from numpy.testing import assert_allclose, assert_array_equal

from mne_rpplv import partial_plv, phase_locking_value
from mne_rpplv.clinical import bipolar_montage
from mne_rpplv.simulation import simulate_roessler, simulate_seizure
from mne_rpplv.stats import find_states

WINDOWS = {"fmin": 4, "fmax": 40, "duration": 2, "overlap": 1}


def small_seizure(**options):
    options = {"n_shafts": 3, "n_contacts": 4, "duration": 40, "sfreq": 128} | options
    return simulate_seizure(**options, rng=0)[0]


@pytest.mark.parametrize("penalty", ["frobenius", "laplacian"])
def test_roessler_has_three_states_and_its_first_third_one(penalty):
    raw, _ = simulate_roessler(rng=0)
    options = {"sparsity": 0.1, "smoothness": 0.5, "penalty": penalty, "duration": 1}
    states, _ = find_states(partial_plv(raw, **options))
    assert_allclose(states.onset, [0, 30, 60], atol=2)
    assert len(find_states(partial_plv(raw, tmax=29.9, **options))[0]) == 1


@pytest.mark.parametrize("smoothness", [0, 1, 10])
def test_smoothing_neither_hides_the_onset_nor_adds_states(smoothness):
    con = partial_plv(small_seizure(), smoothness=smoothness, **WINDOWS)
    assert_allclose(find_states(con)[0].onset, [0, 20], atol=1.5)


def test_networks_are_the_states_means_and_can_be_saved(tmp_path):
    con = partial_plv(small_seizure(), **WINDOWS)
    before = con.get_data().copy()
    states, networks = find_states(con, n_states=3)
    assert list(states.description) == ["state 1", "state 2", "state 3"]
    times = np.array(con.times)
    for state, network in zip(states, networks, strict=True):
        inside = (times > state["onset"]) & (times < state["onset"] + state["duration"])
        assert_allclose(network.get_data(), before[..., inside].mean(axis=-1))
    networks[0].save(tmp_path / "state-con.nc")
    saved = read_connectivity(tmp_path / "state-con.nc")
    assert (saved.method, saved.attrs["sparsity"]) == ("partial_plv", 0.3)
    assert_array_equal(con.get_data(), before)


@pytest.mark.parametrize("meas_date", [None, 1e9])
@pytest.mark.parametrize("sfreq", [128, 129.41])
def test_annotations_line_up_on_a_cropped_raw(meas_date, sfreq):
    raw = small_seizure(sfreq=sfreq).set_meas_date(meas_date).crop(7)
    states, _ = find_states(phase_locking_value(raw, **WINDOWS), n_states=2)
    kept = raw.copy()
    kept.annotations.append(
        states.onset + raw.first_time, states.duration, states.description
    )
    for annotated in (raw.set_annotations(states), kept):
        events, _ = mne.events_from_annotations(annotated, {"state 2": 1})
        assert_allclose(events[0, 0] / sfreq, 20, atol=1)


def test_a_change_within_a_gap_leaves_the_gap_out():
    raw = small_seizure()
    raw.annotations.append(17.5, 5, "BAD_movement")
    states, _ = find_states(partial_plv(raw, **WINDOWS))
    assert_allclose(states.onset, [0, 23])
    assert_allclose(states.onset + states.duration, [17, 40])


def test_a_band_is_chosen_by_index():
    con = partial_plv(small_seizure(), fmin=[4, 20], fmax=[20, 40], duration=2)
    with pytest.raises(ValueError, match="band="):
        find_states(con)
    states, networks = find_states(con, band=0)
    assert_allclose(states.onset, [0, 20])
    assert networks[0].attrs["fmax"] == 20


@pytest.mark.parametrize("n_windows", [1, 2, 5, 7])
def test_few_windows_are_one_state(n_windows):
    con = partial_plv(small_seizure(), tmax=n_windows + 1, **WINDOWS)
    too_few = pytest.warns(RuntimeWarning, match="too few to show a change")
    with too_few if 1 < n_windows < 6 else nullcontext():
        states, _ = find_states(con)
    assert_allclose([*states.onset, *states.duration], [0, n_windows + 1])
    assert len(find_states(con, n_states=n_windows)[0]) == n_windows


@pytest.mark.parametrize(("seconds", "change"), [(12, 3), (20, 14), (60, 4)])
@pytest.mark.parametrize("n_nodes", [4, 8])
def test_strong_smoothing_does_not_push_a_change_inward(seconds, change, n_nodes):
    data = np.random.default_rng(0).standard_normal((n_nodes, seconds * 128))
    data[1, : change * 128] += data[0, : change * 128]
    data[3, change * 128 :] += data[2, change * 128 :]
    con = partial_plv(data, sfreq=128, fmin=4, fmax=40, duration=1, smoothness=30)
    assert_allclose(find_states(con, n_states=2)[0].onset, [0, change])
    held = find_states(con, n_states=2, min_duration=6)[0]
    assert held.duration.min() >= 6


@pytest.mark.parametrize("seed", [0, 11, 39, 54])  # Sparsity empties many windows.
def test_weakly_coupled_windows_stay_in_their_state(seed):
    con = partial_plv(simulate_roessler(rng=seed)[0], duration=1)
    assert_allclose(find_states(con)[0].onset, [0, 30, 60], atol=2)


def test_an_empty_network_is_one_state():
    con = partial_plv(small_seizure(), sparsity=1, **WINDOWS)
    assert len(find_states(con)[0]) == 1
    assert len(find_states(con, n_states=2)[0]) == 2


def test_a_foreign_result_without_noise():
    values = np.repeat([[0.1, 0.7, 0.3]], 10, axis=1)
    con = TemporalConnectivity(values, np.arange(30.0), 3, indices=([0], [1]))
    assert_allclose(find_states(con)[0].onset, [0, 9.5, 19.5])
    assert len(find_states(con, min_duration=16)[0]) == 1


def test_an_edge_with_a_missing_value_is_not_ignored_in_silence():
    values = np.repeat([[0.1, 0.7, 0.7], [0.2, 0.2, 0.5]], 10, axis=1)
    values[0, 3] = np.nan
    con = TemporalConnectivity(values, np.arange(30.0), 3, indices=([0, 0], [1, 2]))
    with pytest.warns(RuntimeWarning, match="1 edge.* lack a finite value"):
        states, networks = find_states(con)
    assert_allclose(states.onset, [0, 19.5])
    assert_allclose(networks[1].get_data("dense")[0, 1:], [0.7, 0.5])


def test_bad_requests():
    raw = small_seizure()
    with pytest.raises(ValueError, match="static.*duration"):
        find_states(phase_locking_value(raw))
    with pytest.raises(ValueError, match="do not fit in 39 windows"):
        find_states(phase_locking_value(raw, **WINDOWS), n_states=4, min_duration=10)


def test_the_real_seizure_changes_at_its_visible_onset(seizure):
    onsets = find_states(partial_plv(seizure, **WINDOWS))[0].onset
    assert ((onsets > 5.5) & (onsets < 8.5)).any()


@pytest.mark.filterwarnings("ignore:C may be a grid")
@pytest.mark.parametrize(
    "options", [{"tmax": 17}, {"tmax": 20.4}, {"tmax": 16, "smoothness": 10}]
)
def test_the_onset_needs_neither_the_artefact_nor_light_smoothing(seizure, options):
    con = partial_plv(bipolar_montage(seizure.copy()), **WINDOWS, **options)
    onsets = find_states(con)[0].onset
    assert ((onsets > 5.5) & (onsets < 9)).any()


@pytest.mark.parametrize("start", [10000, 13000])
def test_a_seizure_joined_to_its_baseline_shows_in_twelve_windows(seizure, start):
    signals = seizure.copy().filter(1, None).get_data()
    joined = np.c_[signals[:, start : start + 7000], signals[:, :6000]]
    con = partial_plv(joined, sfreq=seizure.info["sfreq"], **WINDOWS)
    assert_allclose(find_states(con)[0].onset, [0, 7], atol=1)


def test_few_edges_of_thousands_show_without_copies_of_the_result():
    values = np.random.default_rng(0).standard_normal((100, 100, 400))
    values[0, 1:31, 150:190] += 1.5
    raveled = (values + values.swapaxes(0, 1)).reshape(-1, 400)
    con = TemporalConnectivity(raveled, np.arange(400.0), 100)
    con.attrs.update(directed=False, mne_rpplv_version="0.1.0")
    tracemalloc.start()
    onsets = find_states(con)[0].onset
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert_allclose(onsets, [0, 149.5, 189.5], atol=2)
    assert peak < 2 * raveled.nbytes


def test_blips_of_absent_edges_in_a_long_recording_are_no_states():
    rng = np.random.default_rng(0)
    values = np.maximum(rng.standard_normal((2000, 8, 8)) - 3, 0)
    values[:, 0, 1:4] = 0.4 + 0.05 * rng.standard_normal((2000, 3))
    values[1200:, 0, 1] = 0
    raveled = (values + values.mT).reshape(2000, -1).T
    con = TemporalConnectivity(raveled, np.arange(2000.0), 8)
    assert_allclose(find_states(con)[0].onset, [0, 1199.5], atol=2)
