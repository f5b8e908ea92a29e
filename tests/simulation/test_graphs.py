import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from mne_rpplv.simulation import simulate_graphical_model, simulate_smooth_signals


@pytest.mark.parametrize("structure", ["cliques", "random", [[2, -1], [-1, 2]]])
def test_samples_have_the_true_partial_correlations(structure):
    options = {"n_samples": 50_000, "marginal": "lognormal", "rng": 0}
    raw, truth = simulate_graphical_model(structure, **options)
    precision = np.linalg.inv(np.cov(np.log(raw.get_data())))
    scale = np.sqrt(precision.diagonal())
    partial = np.eye(len(scale)) - precision / np.outer(scale, scale)
    assert_allclose(partial, truth.get_data("dense"), atol=0.02)
    assert np.abs(partial).max() > 0.2


def test_cliques_are_three_blocks_of_six():
    _, truth = simulate_graphical_model(rng=0)
    blocks = np.kron(np.eye(3), np.ones((6, 6))) - np.eye(18)
    assert_array_equal(truth.get_data("dense") != 0, blocks)


@pytest.mark.parametrize("graph", ["gaussian", "erdos_renyi", "barabasi_albert"])
def test_smooth_signals_have_the_laplacians_covariance(graph):
    raw, truth = simulate_smooth_signals(graph, n_nodes=8, n_samples=50_000, rng=0)
    weights = truth.get_data("dense")
    expected = np.linalg.pinv(np.diag(weights.sum(axis=1)) - weights, 1e-10)
    expected += 0.25 * np.eye(8)
    assert weights.sum() == pytest.approx(8)
    assert_allclose(np.cov(raw.get_data()), expected, atol=0.03 * expected.max())


def test_bad_precision():
    with pytest.raises(ValueError, match="positive definite"):
        simulate_graphical_model([[1, 2], [2, 1]])
