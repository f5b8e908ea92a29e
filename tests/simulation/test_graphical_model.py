import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from mne_rpplv.simulation import simulate_graphical_model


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


def test_bad_precision():
    with pytest.raises(ValueError, match="positive definite"):
        simulate_graphical_model([[1, 2], [2, 1]])
