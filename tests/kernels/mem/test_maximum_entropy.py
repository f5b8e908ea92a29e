import numpy as np
import pytest
from scipy import linalg, optimize, sparse

from mne_rpplv.kernels import maximum_entropy_on_the_mean
from mne_rpplv.kernels._mem.prior import Prelocalisation

N_SOURCES = 60
RING = np.roll(np.eye(N_SOURCES), 1, 0) + np.roll(np.eye(N_SOURCES), -1, 0)


def problem(amplitude=3.0, n_times=4):
    rng = np.random.default_rng(0)
    gain = rng.standard_normal((25, N_SOURCES))
    field = amplitude * gain[:, 20:24].sum(axis=1, keepdims=True)
    return field + rng.standard_normal((25, n_times)), gain


def test_solution_is_that_of_a_general_optimiser():
    data, gain = problem()
    result = maximum_entropy_on_the_mean(data, gain, RING, depth=0, tol=1e-10)
    fields = gain @ gain.T
    ridge = np.trace(fields) / len(gain) / 9 * np.eye(len(gain))
    minimum_norm = gain.T @ np.linalg.solve(fields + ridge, data)
    minimum_norm *= np.abs(minimum_norm).max() / np.abs(minimum_norm).max(axis=0)
    smoothing = linalg.expm(-0.3 * (2 * np.eye(N_SOURCES) - RING))
    parcels = [result.parcels == number for number in range(len(result.prior))]
    blocks = [smoothing * np.outer(own, own) for own in parcels]
    alpha = result.prior

    for time, sample in enumerate(data.T):
        sizes = [0.05 * np.mean(minimum_norm[own, time] ** 2) for own in parcels]
        covariances = np.array(
            [s * w.T @ w for s, w in zip(sizes, blocks, strict=True)]
        )
        quadratics = gain @ covariances @ gain.T

        def loss(dual, sample=sample, quadratics=quadratics):
            free = dual @ quadratics @ dual / 2
            mixture = np.logaddexp(np.log(1 - alpha), np.log(alpha) + free)
            return dual @ dual / 2 - dual @ sample + mixture.sum()

        dual = optimize.minimize(loss, 0 * sample, jac="3-point", tol=1e-7).x
        active = alpha / (alpha + (1 - alpha) * np.exp(-dual @ quadratics @ dual / 2))
        expected = active @ (covariances @ gain.T @ dual)
        np.testing.assert_allclose(result.sources[:, time], expected, atol=1e-4)
        np.testing.assert_allclose(result.activation[:, time], active, atol=1e-4)


def test_scores_follow_their_formula():
    data, gain = problem()
    unit_gain, unit_data = (x / np.linalg.norm(x, axis=0) for x in (gain, data))
    basis = np.linalg.svd(unit_gain)[0]
    shares = ((basis.T @ unit_data) ** 2).mean(axis=1)
    order = np.argsort(-shares)
    kept = basis[:, order[: np.argmax(shares[order].cumsum() >= 0.95) + 1]]
    within = kept @ kept.T @ unit_data
    expected = np.diag(unit_gain.T @ within @ np.linalg.pinv(within) @ unit_gain)
    np.testing.assert_allclose(Prelocalisation(gain).score(data), expected, atol=1e-10)


def test_best_source_seeds_a_whole_parcel():
    data, gain = problem()
    scores = Prelocalisation(gain).score(data)
    result = maximum_entropy_on_the_mean(data, gain, sparse.csr_array(RING))
    first = np.flatnonzero(result.parcels == 0)
    np.testing.assert_array_equal(first, scores.argmax() + np.arange(-4, 5))
    assert result.prior[0] == pytest.approx(np.median(scores[first]))


@pytest.mark.parametrize("amplitude", [0, 1, 1e2, 1e4])
@pytest.mark.parametrize("variance", ["sample", "epoch"])
def test_converges_at_any_signal_to_noise_ratio(amplitude, variance):
    data, gain = problem(amplitude)
    result = maximum_entropy_on_the_mean(data, gain, RING, variance=variance)
    assert result.converged and result.gradient_norm.max() <= 1e-6
    if amplitude:
        assert 20 <= np.abs(result.sources).sum(axis=1).argmax() < 24


def test_threads_units_sign_and_silent_samples():
    data, gain = problem(n_times=150)
    data[:, :70] = 0
    expected = maximum_entropy_on_the_mean(data, gain, RING).sources
    assert not expected[:, :70].any()
    threaded = maximum_entropy_on_the_mean(data, gain, RING, n_jobs=2)
    np.testing.assert_array_equal(threaded.sources, expected)
    scaled = maximum_entropy_on_the_mean(-data, 1e9 * gain, RING)
    np.testing.assert_allclose(-1e9 * scaled.sources, expected, atol=1e-5)


def test_iteration_limit_and_bad_input():
    data, gain = problem()
    with pytest.warns(RuntimeWarning, match="did not converge"):
        assert not maximum_entropy_on_the_mean(data, gain, RING, max_iter=1).converged
    for arguments, message in [
        ((data[1:], gain, RING), "24 channels"),
        ((data * np.nan, gain, RING), "NaN"),
        ((data * 1j, gain, RING), "real matrix"),
        ((data, gain, np.triu(RING)), "symmetric"),
    ]:
        with pytest.raises(ValueError, match=message):
            maximum_entropy_on_the_mean(*arguments)
