import mne
import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.signal import lfilter

import mne_rpplv as rp
from mne_rpplv._adapters.input import signals as signals_module
from mne_rpplv.kernels import band_spectrum, normal_scores
from mne_rpplv.kernels._glasso import time_varying_glasso as glasso

METHODS = ["glasso", "ledoit_wolf", "spcov"]
BAND = {"sfreq": 100.0, "fmin": 10, "fmax": 30}


def chain(n_samples=6000):
    """0 drives 1 drives 2, each a quarter of a period later at 25 Hz; 3 is apart."""
    data = np.random.default_rng(0).standard_normal((4, n_samples))
    data[1] += np.roll(data[0], 1)
    data[2] += np.roll(data[1], 1)
    return data


def dense(data, **options):
    return rp.copula_glasso(data, **BAND | options).get_data("dense")


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("duration", [None, 30])
def test_no_increasing_transform_changes_the_result(method, duration):
    data = chain().round(1)  # With ties
    bent = np.array(
        [np.exp(3 * data[0]), data[1] ** 3, np.arctan(data[2]), data[3] + 9]
    )
    options = {"method": method, "duration": duration}
    assert_array_equal(dense(bent, **options), dense(data, **options))
    assert dense(bent, copula=False, **options)[0, 1].max() < 0.3


@pytest.mark.parametrize("method", METHODS)
def test_partial_methods_drop_the_indirect_link(method):
    values = dense(chain(40_000), method=method, fmin=22, fmax=28)
    assert min(values[0, 1], values[1, 2]) > 0.4
    assert values[3].max() < 0.06
    assert values[0, 2] > 0.4 if method == "spcov" else values[0, 2] < 0.08


def test_unpenalised_result_is_the_partial_coherence_of_the_scores():
    coherency = band_spectrum(normal_scores(chain()), 100, 10, 30, 100).coherency
    expected = rp.kernels.partial_coherence(np.linalg.inv(coherency)) - np.eye(4)
    assert_allclose(dense(chain(), sparsity=0), expected, atol=1e-6)


@pytest.mark.parametrize("method", ["glasso", "spcov"])
@pytest.mark.parametrize("n_samples", [200, 3000])
@pytest.mark.filterwarnings("ignore:Slow drifts")
def test_auto_finds_nothing_in_noise(method, n_samples):
    noise = np.random.default_rng(1).standard_normal((20, n_samples)).cumsum(axis=1)
    assert np.mean(dense(noise, method=method) > 0) < 0.01


def test_auto_keeps_strong_links_with_fewer_samples_than_nodes():
    data = np.random.default_rng(2).standard_normal((40, 150))
    data[1::2] += 3 * data[::2]
    values, nodes = dense(data), np.arange(40)
    is_link = nodes[:, None] == nodes ^ 1
    assert values[is_link].min() > 2 * values[~is_link].max()
    assert np.mean(values[~is_link] > 0) < 0.02


@pytest.mark.parametrize("method", ["glasso", "spcov"])
def test_chosen_sparsities_reproduce_the_result(method):
    options = {"method": method, "fmin": [5, 20], "fmax": [15, 40], "duration": 5}
    con = rp.copula_glasso(chain(), sfreq=100, n_jobs=2, **options)
    again = dense(chain(), sparsity=con.attrs["sparsity"], **options)
    assert len(con.attrs["sparsity"]) == 2
    assert_allclose(again, con.get_data("dense"), atol=1e-10)


def long_chain(n_nodes, n_samples=6000):
    data = np.random.default_rng(4).standard_normal((n_nodes, n_samples))
    return lfilter([1], [1, -0.8], data, axis=0)


@pytest.mark.parametrize("method", ["glasso", "ledoit_wolf"])
def test_pruning_leaves_exactly_the_chain(method):
    whole, pruned = (dense(long_chain(10), method=method, prune=p) for p in (0, 1))
    is_link = np.abs(np.subtract.outer(range(10), range(10))) == 1
    assert whole[~is_link].any()
    assert_array_equal(pruned, whole * is_link)
    assert pruned[is_link].min() > 0.4


def test_end_of_the_path_is_recorded():
    data = chain()[[0, 3]]
    data += 9 * mne.filter.filter_data(chain(6001)[3, 1:][::-1].copy(), 100, 8, 14)
    con = rp.copula_glasso(data, sfreq=100, fmin=[8, 25], fmax=[14, 45])
    assert list(con.attrs["sparsity_is_lowest"]) == [1, 0]


def test_too_few_coefficients_are_reported():
    with pytest.warns(RuntimeWarning, match=r"rests on 2\.\d independent"):
        dense(chain(1000), fmin=8, fmax=12, duration=1)


def test_offsets_that_govern_the_ranks_are_reported():
    epochs = chain().reshape(4, 30, 200).swapaxes(0, 1)
    shifted = epochs.copy()
    shifted[:, 1] += 20 * np.random.default_rng(5).standard_normal((30, 1))
    with pytest.warns(RuntimeWarning, match="govern the ranks of 1\\."):
        dense(shifted)
    assert_allclose(dense(shifted, copula=False), dense(epochs, copula=False))


def test_average_reference_does_not_swamp_ledoit_wolf():
    data = long_chain(30, 20_000)
    values = dense(data - data.mean(axis=0), method="ledoit_wolf", copula=False)
    assert np.diagonal(values, 1).mean() == pytest.approx(0.8 / 1.64, abs=0.03)
    assert np.triu(values, 2).max() < 0.1


def test_a_dependence_that_links_all_nodes_is_logged():
    data = long_chain(10)
    for signals, is_noted in [(data, False), (data - data.mean(axis=0), True)]:
        with mne.utils.catch_logging("warning") as log:
            dense(signals)
        assert ("rank 9 for 10 nodes" in log.getvalue()) == is_noted


def test_band_is_selected():
    data = np.random.default_rng(3).standard_normal((3, 6000))
    data[:2] += 2 * mne.filter.filter_data(data[2], 100, 8, 14)
    values = dense(data[:2], fmin=[8, 25], fmax=[14, 45])[0, 1]
    assert values[0] > 0.6 and values[1] < 0.05


def test_blocks_do_not_change_the_result(monkeypatch):
    whole = dense(chain(), sparsity=0.1)
    monkeypatch.setattr(signals_module, "BLOCK_VALUES", 4 * 777)
    assert_allclose(dense(chain(), sparsity=0.1), whole, atol=1e-9)


def test_iteration_limit_is_reported(monkeypatch):
    monkeypatch.setattr(glasso, "DEFAULT_MAX_ITER", 1)
    monkeypatch.setattr(glasso, "DEFAULT_TOL", 1e-14)
    with pytest.warns(RuntimeWarning, match="did not converge for 1 of 1"):
        assert not rp.copula_glasso(chain(), sparsity=0.01, **BAND).attrs["converged"]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"method": "lasso"}, "method must be one of"),
        ({"sparsity": "cv"}, "'auto'"),
        ({"sparsity": -1}, "at least 0"),
        ({"sparsity": [0.1, 0.2]}, "2 values for 1 band"),
        ({"duration": 0.5}, "longer than the windows"),
        ({"segment_duration": 100}, "which last 60 s"),
        ({"segment_duration": 0.01}, "1 samples"),
    ],
)
def test_bad_options(options, message):
    with pytest.raises(ValueError, match=message):
        dense(chain(), **options)


def test_task_and_rest_epochs_of_real_eeg(eeg):
    mne.datasets.eegbci.standardize(eeg)
    eeg.pick([name for name in eeg.ch_names if name[0] in "CO"])
    epochs = mne.Epochs(eeg, tmin=0, tmax=4, baseline=None, preload=True)
    for condition in ("T0", ["T1", "T2"]):
        con = rp.copula_glasso(epochs[condition], fmin=[13, 30], fmax=[30, 50])
        from_c3 = con.get_data("dense")[con.names.index("C3")]
        assert con.attrs["converged"]
        strongest = {con.names[node] for node in from_c3.argmax(axis=0)}
        assert strongest <= {"C1", "C5", "CP3"}
