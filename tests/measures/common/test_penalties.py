import mne
import numpy as np
import pytest
from mne_connectivity import read_connectivity
from numpy.testing import assert_allclose, assert_array_equal

from benchmarks.networks import Model, edge_f1, windows_of
from benchmarks.validation.auto_penalties import AUTO, judge
from mne_rpplv import partial_correlation, partial_plv
from mne_rpplv._adapters import prepare
from mne_rpplv.kernels import correlation
from mne_rpplv.measures._common.penalties import draw_sample
from mne_rpplv.simulation import simulate_seizure
from tests.grid import neighbour_share

WINDOWS = {"fmin": 4, "fmax": 40, "duration": 2, "overlap": 1}
measures = pytest.mark.parametrize("measure", [partial_plv, partial_correlation])


@pytest.fixture
def raw():
    return simulate_seizure(n_shafts=3, n_contacts=4, duration=20, sfreq=128, rng=0)[0]


@pytest.mark.parametrize("band, common_mode", [("narrow", 0), ("broad", 1)])
def test_the_choice_is_near_the_best_of_a_grid(band, common_mode):
    model = Model("lattice", 12, band, common_mode, "abrupt", seed=0, seconds=21)
    automatic, default, best, _ = judge(model)
    assert default < 0.9 * best < automatic


@measures
@pytest.mark.parametrize("penalty", ["laplacian", "frobenius", "l1"])
def test_narrow_band_noise_has_next_to_no_edge(measure, penalty):
    noise = np.random.default_rng(0).standard_normal((12, 2000))
    options = {"sfreq": 100, "fmin": 8, "fmax": 12, "duration": 2, "overlap": 1.5}
    con = measure(noise, penalty=penalty, **AUTO, **options)
    assert np.mean(con.get_data() != 0) < 0.01


@measures
@pytest.mark.parametrize("n_nodes", [2, 3, 10])
def test_one_window_of_a_chain(measure, n_nodes):
    signals = np.random.default_rng(0).standard_normal((n_nodes, 4000))
    for node in range(1, n_nodes):
        signals[node] += 0.5 * signals[node - 1]
    con = measure(signals, sfreq=100, **AUTO)
    assert con.attrs["smoothness"] == 0
    assert edge_f1(con.get_data("dense"), np.eye(n_nodes, k=1)) == 1


def test_a_steady_shared_rhythm_is_not_taken_for_noise():
    signals = 0.3 * np.random.default_rng(0).standard_normal((3, 2000))
    signals[:2] += np.sin(2 * np.pi * 10 * np.arange(2000) / 100)
    con = partial_plv(signals, sfreq=100, fmin=8, fmax=12, duration=2, **AUTO)
    assert con.get_data("dense")[0, 1].min() > 0.1


def test_faster_change_gets_less_smoothing():
    def smoothness(period):
        signals = np.random.default_rng(0).standard_normal((4, 12_000))
        signals[1] += signals[0] * (np.arange(12_000) // period % 2 == 0)
        con = partial_plv(signals, sfreq=200, duration=1, smoothness="auto")
        assert con.attrs["sparsity"] == 0.3
        return con.attrs["smoothness"]

    assert smoothness(200) < 0.1 < smoothness(6000) < smoothness(12_000)


def test_each_band_gets_its_own_choice_which_reproduces_it(raw, tmp_path):
    bands = {"fmin": [8, 4], "fmax": [12, 40], "duration": 2}
    partial_plv(raw, n_jobs=2, **AUTO, **bands).save(tmp_path / "auto-con.nc")
    con = read_connectivity(tmp_path / "auto-con.nc")
    assert con.attrs["sparsity"][0] > con.attrs["sparsity"][1]
    for band in range(2):
        options = {name: con.attrs[name][band] for name in ("fmin", "fmax", *AUTO)}
        alone = partial_plv(raw, duration=2, **options)
        assert_allclose(con.get_data()[:, :, band], alone.get_data(), atol=1e-12)


@pytest.mark.parametrize("average", [True, False])
@pytest.mark.parametrize("duration", [None, 1])
def test_epochs(average, duration):
    raw, truth = simulate_seizure(n_shafts=3, n_contacts=4, common_mode=0, rng=0)
    epochs = mne.make_fixed_length_epochs(raw.crop(0, 24), 4)
    options = {"fmin": 4, "fmax": 40, "average": average, "duration": duration}
    values = partial_plv(epochs, **AUTO, **options).get_data("dense")
    values = (values if duration is None else np.moveaxis(values, -1, -3)) != 0
    assert edge_f1(values, np.broadcast_to(windows_of(truth)[0], values.shape)) > 0.8


def test_the_sample_is_bounded_spread_out_and_never_spans_a_gap():
    signals = np.random.default_rng(0).standard_normal((3, 100_000))
    signals[1] += signals[0] * np.linspace(-2, 2, 100_000)
    raw = mne.io.RawArray(signals, mne.create_info(3, 100, "eeg"))
    sample = draw_sample(prepare(raw, duration=1), 0, correlation, False)
    assert 64 < len(sample.matrices) <= 128
    assert sample.matrices[0, 0, 1] < -0.7 and sample.matrices[-1, 0, 1] > 0.7
    raw.crop(0, 20).annotations.append(7.2, 0.5, "BAD")
    sample = draw_sample(prepare(raw, duration=1), 0, correlation, False)
    assert sample.runs == [slice(0, 7), slice(7, 19)]
    assert_array_equal(sample.smoother(5)[:7, 7:], 0)


def test_an_average_reference_or_other_units_do_no_harm(raw):
    raw.set_eeg_reference(ch_type="seeg")
    con = partial_plv(raw, **AUTO, **WINDOWS)
    scaled = partial_plv(raw.get_data() * 1e-9, sfreq=128, **AUTO, **WINDOWS)
    assert con.get_data().any()
    assert_allclose(scaled.get_data(), con.get_data(), atol=1e-3)


def test_an_unknown_rule_is_refused(raw):
    with pytest.raises(ValueError, match='sparsity must be a number or "auto"'):
        partial_plv(raw, sparsity="cv")


def test_the_real_seizure_keeps_its_grid_neighbours(seizure):
    assert neighbour_share(partial_plv(seizure, **AUTO, **WINDOWS)) >= 0.7
