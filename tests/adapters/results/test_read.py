import mne_connectivity
import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import mne_rpplv as rp
from mne_rpplv._adapters import read_network


@pytest.fixture
def epochs(samples):
    samples[1, 2:] += 2 * samples[0, :-2]
    return np.stack(np.split(samples, 10, axis=1))


def spectral(epochs, method, **options):
    return mne_connectivity.spectral_connectivity_epochs(
        epochs, method=method, sfreq=100, fmin=5, fmax=15, faverage=True, **options
    )


@pytest.mark.parametrize("method", ["coh", "dpli", "imcoh"])
def test_triangular_results_are_completed(epochs, method):
    rows, columns = np.nonzero(~np.eye(3, dtype=bool))
    every_pair = spectral(epochs, method, indices=(rows, columns)).get_data()[:, 0]
    network = read_network(spectral(epochs, method))
    assert_allclose(network.values[0, rows, columns], every_pair)
    assert network.directed == (method != "coh")


def test_pairs_that_were_not_computed_are_missing(epochs):
    values = read_network(spectral(epochs, "coh", indices=([0], [1]))).mean()
    assert values[0, 1] == values[1, 0] > 0.5
    assert np.isnan(values[2]).all()


def test_var_models_are_turned_to_source_and_target(samples):
    samples[1, 1:] += samples[0, :-1]
    model = mne_connectivity.vector_auto_regression(samples[None], model="avg-epochs")
    network = read_network(model)
    assert network.directed and network.mean()[0, 1] > 0.9


def test_choice_of_epoch_band_and_period(epochs):
    con = rp.phase_locking_value(
        epochs, sfreq=100, fmin=[8, 20], fmax=40, duration=0.5, average=False
    )
    network = read_network(con, epoch=3, band=1)
    assert_array_equal(network.values[2], con.get_data()[3, :, :, 1, 2])
    assert_allclose(network.mean(0.5, 1.25), network.values[1:3].mean(axis=0))
    with pytest.raises(ValueError, match="10 epochs.*epoch=0 to 9"):
        read_network(con, band=0)
    with pytest.raises(ValueError, match="band=2 is out of range"):
        read_network(con, epoch=0, band=2)
    with pytest.raises(ValueError, match="No window is centred between 5 and 6"):
        network.mean(5, 6)


def test_granger_causality_between_single_channels(epochs):
    def granger(*indices):
        return mne_connectivity.spectral_connectivity_epochs(
            epochs, method="gc", indices=indices, sfreq=100, fmin=5, gc_n_lags=4
        )

    con = granger([[0], [2]], [[1], [1]])
    network = read_network(con, band=3)
    assert network.directed and np.isnan(network.mean()[1]).all()
    assert_array_equal(network.mean()[[0, 2], 1], con.get_data()[:, 3])
    with pytest.raises(ValueError, match="groups of channels"):
        read_network(granger([[0, 2]], [[1]]), band=3)


def test_lags_are_not_taken_for_windows(epochs):
    model = mne_connectivity.vector_auto_regression(epochs, lags=2, model="avg-epochs")
    with pytest.raises(ValueError, match="one matrix for each lag"):
        read_network(model)


def test_integer_values_leave_other_pairs_missing():
    con = mne_connectivity.Connectivity(np.array([4]), 3, indices=([0], [1]))
    assert_array_equal(read_network(con).mean()[0], [np.nan, 4, np.nan])


def test_triangle_of_an_unknown_method():
    chain = np.eye(3, k=1)
    con = mne_connectivity.Connectivity(chain.ravel(), 3)
    with pytest.warns(RuntimeWarning, match="one triangle.*undirected"):
        assert_array_equal(read_network(con).mean(), chain + chain.T)
    for directed, expected in [(True, chain), (False, chain + chain.T)]:
        con.attrs["directed"] = directed
        assert_array_equal(read_network(con).mean(), expected)
