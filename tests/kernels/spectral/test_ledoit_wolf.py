import numpy as np
import pytest
from numpy.testing import assert_allclose

from mne_rpplv.kernels import ledoit_wolf


@pytest.mark.parametrize("n_samples", [5, 300])
@pytest.mark.parametrize("assume_centered", [False, True])
def test_matches_scikit_learn(n_samples, assume_centered):
    peer = pytest.importorskip("sklearn.covariance")
    rng = np.random.default_rng(0)
    samples = 1 + rng.standard_normal((12, 12)) @ rng.standard_normal((12, n_samples))
    covariance, shrinkage = ledoit_wolf(samples, assume_centered=assume_centered)
    expected = peer.ledoit_wolf(samples.T, assume_centered=assume_centered)
    assert_allclose(covariance, expected[0], rtol=0, atol=1e-12)
    assert shrinkage == pytest.approx(expected[1], abs=1e-12)


def test_complex_input_follows_the_definition():
    rng = np.random.default_rng(1)
    samples = rng.standard_normal((5, 40)) + 1j * rng.standard_normal((5, 40))
    samples[1] += 2j * samples[0]
    outers = np.einsum("it,jt->tij", samples, samples.conj())
    mean = outers.mean(axis=0)
    target = np.eye(5) * mean.trace().real / 5
    weight = np.sum(np.abs(outers - mean) ** 2) / 40**2
    weight /= np.sum(np.abs(mean - target) ** 2)
    covariance, _ = ledoit_wolf(samples, assume_centered=True)
    assert_allclose(covariance, weight * target + (1 - weight) * mean)
