import numpy as np
import pytest
from numpy.testing import assert_allclose

from mne_rpplv.kernels import band_spectrum, sparse_covariance


def sample_covariance(is_complex, n_samples=100, common=0.0):
    rng = np.random.default_rng(0)
    real, imaginary = rng.standard_normal((2, 9, n_samples))
    noise = real + 1j * imaginary if is_complex else real
    samples = noise[:8] + common * noise[8]
    samples[1] += (1j if is_complex else 1) * samples[0]
    return samples @ samples.conj().T / np.mean(np.abs(samples) ** 2) / n_samples


def assert_descends_to_stationary_point(sample, sparsity):
    result = sparse_covariance(sample, sparsity)
    estimate, identity = result.covariance, np.eye(len(sample))
    sample = sample + result.ridge * identity
    inverse, penalties = np.linalg.inv(estimate), sparsity * (1 - identity)
    gradient = inverse - inverse @ sample @ inverse
    is_zero = estimate == 0
    assert result.converged and np.linalg.eigvalsh(estimate)[0] > 0
    assert np.abs(gradient + penalties * np.sign(estimate))[~is_zero].max() < 2e-4
    assert np.all(np.abs(gradient[is_zero]) < sparsity + 2e-4)
    assert np.diff(result.objective).max() < 1e-11
    value = np.linalg.slogdet(estimate)[1] + np.trace(inverse @ sample).real
    value += np.sum(penalties * np.abs(estimate))
    assert result.objective[-1] == pytest.approx(value)
    return result


@pytest.mark.parametrize("is_complex", [False, True])
@pytest.mark.parametrize("sparsity", [0.02, 0.3, 3.0])
@pytest.mark.parametrize(("n_samples", "common"), [(100, 0), (100, 5), (4, 0)])
def test_descends_to_a_stationary_point(is_complex, sparsity, n_samples, common):
    sample = sample_covariance(is_complex, n_samples, common)
    result = assert_descends_to_stationary_point(sample, sparsity)
    assert (result.ridge > 0) == (n_samples < 8)


def test_converges_on_ill_conditioned_eeg(eeg):
    coherency = band_spectrum(eeg.get_data(), 160, 13, 30, 160).coherency
    assert_descends_to_stationary_point(coherency, 0.3)


def test_keeps_the_planted_pair_alone_with_its_phase():
    estimate = sparse_covariance(sample_covariance(True, 2000), 0.15).covariance
    assert np.argwhere(np.triu(estimate, 1)).tolist() == [[0, 1]]
    assert np.angle(estimate[1, 0]) == pytest.approx(np.pi / 2, abs=0.1)


def test_limits_and_units():
    sample = sample_covariance(True)
    assert_allclose(sparse_covariance(sample, 0).covariance, sample, atol=1e-14)
    diagonal = np.diag(sample.diagonal())
    assert_allclose(sparse_covariance(sample, 50).covariance, diagonal, atol=1e-4)
    in_volts = sparse_covariance(1e-10 * sample, 0.1 * 1e10).covariance
    assert_allclose(1e10 * in_volts, sparse_covariance(sample, 0.1).covariance, 0, 1e-6)


def test_iteration_limit_and_bad_input():
    with pytest.warns(RuntimeWarning, match="did not converge in 1 "):
        result = sparse_covariance(sample_covariance(True, common=5), 0.3, max_iter=1)
    assert not result.converged and np.linalg.eigvalsh(result.covariance)[0] > 0
    with pytest.raises(ValueError, match="positive semi-definite"):
        sparse_covariance([[1, 2], [2, 1]], 0.1)
    with pytest.raises(ValueError, match="square"):
        sparse_covariance(np.ones((2, 3)), 0.1)
