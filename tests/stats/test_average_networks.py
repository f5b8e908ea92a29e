import mne_connectivity
import numpy as np
import pytest
from numpy.testing import assert_allclose

from mne_rpplv.stats import average_networks

from .networks import network, symmetric, upper

FIRST = network(symmetric([0.2, 0.4, 0.6]), "ABC", fmin=8, sfreq=100)


def test_an_edge_that_some_lack_uses_the_others(tmp_path):
    second = network(symmetric([0.1, 0.3, 0.8]), "DBA", fmin=8, sfreq=200)
    average_networks(iter([FIRST, second])).save(tmp_path / "mean.nc")
    mean = mne_connectivity.read_connectivity(tmp_path / "mean.nc")
    assert mean.names == list("ABCD")
    assert_allclose(upper(mean), [0.5, 0.4, 0.3, 0.6, 0.1, np.nan])
    assert (mean.attrs["n_networks"], mean.attrs["fmin"]) == (2, 8)
    assert "sfreq" not in mean.attrs
    shared = average_networks([FIRST, second], min_networks=2)
    assert_allclose(upper(shared), [0.5] + [np.nan] * 5)


@pytest.mark.parametrize(("method", "sign"), [("coh", 1), ("imcoh", -1)])
def test_half_matrices_of_mne_connectivity_in_any_order(method, sign):
    data = np.random.default_rng(0).standard_normal((5, 3, 200))
    networks = [
        mne_connectivity.spectral_connectivity_epochs(
            data[:, order],
            list(np.array(list("ABC"))[order]),
            method,
            sfreq=100,
            fmin=9,
        )
        for order in ([0, 1, 2], [2, 0, 1])
    ]
    half = np.nan_to_num(networks[0].get_data("dense"))
    mean = average_networks(networks)
    assert_allclose(mean.get_data("dense"), half + sign * half.swapaxes(0, 1))
    assert_allclose(mean.freqs, networks[0].freqs)


def test_epochs_count_as_their_mean():
    events = {"events": np.array([[0, 0, 1], [1, 0, 1]])}
    epoched = network([symmetric([0.0] * 3), symmetric([0.4] * 3)], epochs=events)
    assert_allclose(upper(average_networks([epoched, FIRST])), [0.2, 0.3, 0.4])


@pytest.mark.parametrize(
    ("other", "message"),
    [
        (network(np.eye(3), method="partial_plv"), "same measure"),
        (network(np.eye(3), zero_lag="remove"), "same measure"),
        (network(np.eye(3), fmin=13), "8 against 13"),
        (network([np.eye(3)], times=[1]), "windows"),
        (network(np.eye(3), "AAB"), "several nodes named A"),
    ],
)
def test_refuses_what_cannot_be_averaged(other, message):
    with pytest.raises(ValueError, match=message):
        average_networks([FIRST, other])


def test_refuses_pvalues_and_anything_but_a_list():
    with pytest.raises(ValueError, match="p-values"):
        average_networks([network(np.eye(3), output="pvalue")])
    with pytest.raises(ValueError, match="empty"):
        average_networks([])
    with pytest.raises(TypeError, match="list of networks"):
        average_networks(FIRST)


def test_warns_of_names_that_do_not_match():
    with pytest.warns(RuntimeWarning, match="share no edge"):
        average_networks([FIRST, network(np.eye(3), "abc")])
    with pytest.warns(RuntimeWarning, match="only numbers"):
        average_networks([network(np.eye(3), "012"), network(np.eye(2), "01")])
