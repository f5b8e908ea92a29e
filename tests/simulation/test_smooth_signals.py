import numpy as np
import pytest
from numpy.testing import assert_allclose

from mne_rpplv.simulation import simulate_smooth_signals


@pytest.mark.parametrize("graph", ["gaussian", "erdos_renyi", "barabasi_albert"])
def test_smooth_signals_have_the_laplacians_covariance(graph):
    raw, truth = simulate_smooth_signals(graph, n_nodes=8, n_samples=50_000, rng=0)
    weights = truth.get_data("dense")
    expected = np.linalg.pinv(np.diag(weights.sum(axis=1)) - weights, 1e-10)
    expected += 0.25 * np.eye(8)
    assert weights.sum() == pytest.approx(8)
    assert_allclose(np.cov(raw.get_data()), expected, atol=0.03 * expected.max())
