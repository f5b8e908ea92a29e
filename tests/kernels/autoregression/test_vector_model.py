import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.signal import lfilter
from statsmodels.tsa.api import VAR

from mne_rpplv.kernels import fit_vector_model


def signals(n_nodes, n_samples):
    noise = np.random.default_rng(0).standard_normal((n_nodes, n_samples))
    noise[1, 2:] += noise[0, :-2]
    samples = lfilter([1], [1, -0.6], noise)
    return samples / samples.std(axis=1, keepdims=True)


def test_without_a_ridge_it_equals_statsmodels():
    samples = signals(4, 3000)
    peer, model = VAR(samples.T).fit(3), fit_vector_model(samples, 3, ridge=1e-9)
    assert_allclose(model.coefficients, peer.coefs, atol=1e-3)
    assert_allclose(model.covariance, peer.sigma_u_mle, atol=1e-3)


@pytest.mark.parametrize("length", [15, 200], ids=["few rows", "many rows"])
def test_pooled_pieces_give_the_penalised_solution(length):
    n_nodes, order = 12, 3
    pieces = np.hsplit(signals(n_nodes, 2 * length), 2)
    rows = np.array(
        [
            one[:, t - order : t + 1][:, ::-1]
            for one in pieces
            for t in range(order, length)
        ]
    )
    rows -= rows.mean(axis=0)
    rows /= np.sqrt((rows**2).mean(axis=(0, 2)))[:, None]
    pasts, presents = rows[:, :, 1:].reshape(len(rows), -1), rows[:, :, 0]
    gram, is_own = pasts.T @ pasts, np.eye(n_nodes).repeat(order, axis=0)
    own_gram = gram * (is_own @ is_own.T)
    own = np.linalg.solve(own_gram, pasts.T @ presents * is_own)
    penalty = n_nodes * order / len(rows) * own_gram
    expected = own + np.linalg.solve(gram + penalty, pasts.T @ (presents - pasts @ own))
    found = fit_vector_model(pieces, order).coefficients
    assert_allclose(found.transpose(2, 0, 1).reshape(-1, n_nodes), expected, atol=1e-6)


@pytest.mark.parametrize("length", [14, 101])
def test_a_flat_row_is_refused_though_its_mean_is_rounded(length):
    samples = signals(4, length)
    samples[2] = 1 / 3
    with pytest.raises(ValueError, match=r"rows \[2\] are linearly dependent"):
        fit_vector_model(samples, 3)
