import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

from mne_rpplv.kernels import calibrate_density, laplacian_step, learn_graph
from mne_rpplv.simulation import simulate_smooth_signals


def to_laplacian(weights):
    return np.diag(weights.sum(axis=1)) - weights


@pytest.mark.parametrize("beta", [0.003, 0.1, 10.0])
def test_laplacian_step_matches_cvxpy(beta):
    cp = pytest.importorskip("cvxpy")
    signals = np.random.default_rng(0).standard_normal((12, 30))
    laplacian = cp.Variable((12, 12), symmetric=True)
    smoothness = cp.trace(signals.T @ laplacian @ signals)
    cp.Problem(
        cp.Minimize(0.01 * smoothness + beta * cp.sum_squares(laplacian)),
        [
            cp.trace(laplacian) == 12,
            cp.upper_tri(laplacian) <= 0,
            cp.sum(laplacian, axis=1) == 0,
        ],
    ).solve(solver="CLARABEL", tol_gap_abs=1e-12, tol_gap_rel=1e-12)
    assert_allclose(laplacian_step(signals, 0.01, beta), laplacian.value, atol=1e-6)


@given(st.integers(2, 25), st.floats(-9, 5), st.integers(0, 99))
def test_laplacian_step_is_optimal_at_any_ratio(n_nodes, log_beta, seed):
    signals, beta = np.random.default_rng(seed).normal(size=(n_nodes, 5)), 10**log_beta
    laplacian = laplacian_step(signals, 1.0, beta)
    assert laplacian.trace() == pytest.approx(n_nodes)
    rows, columns = np.triu_indices(n_nodes, 1)
    weights, degrees = -laplacian[rows, columns], laplacian.diagonal()
    slopes = np.sum((signals[rows] - signals[columns]) ** 2, axis=1)
    slopes += beta * (2 * degrees[rows] + 2 * degrees[columns] + 4 * weights)
    assert weights.min() >= 0
    assert_allclose(slopes[weights > 0], slopes.min(), rtol=1e-7)


def test_both_steps_are_at_rest_in_the_result():
    signals = 100 + np.random.default_rng(1).standard_normal((2, 3, 10, 8))
    fit = learn_graph(signals, 0.2, 1.0, tol=1e-9)
    weights, smooth = fit.weights[1, 2], fit.denoised[1, 2]
    laplacian = to_laplacian(weights)
    assert fit.converged
    assert_array_equal(weights, weights.T)
    assert_allclose(smooth + 0.2 * laplacian @ smooth, signals[1, 2], atol=1e-8)
    assert_allclose(laplacian_step(smooth, 0.2, 1.0), laplacian, atol=1e-7)


def test_threads_and_batches_do_not_change_a_graph():
    signals = np.random.default_rng(2).standard_normal((70, 6, 4))
    together = learn_graph(signals, 0.01, 0.05, n_jobs=2).weights
    assert_allclose(together[69], learn_graph(signals[69], 0.01, 0.05).weights)


@pytest.mark.parametrize(
    ("graph", "alpha", "beta", "expected"),
    [
        ("gaussian", 0.012, 0.79, 0.84),
        ("erdos_renyi", 0.0032, 0.10, 0.73),
        ("barabasi_albert", 0.0025, 0.05, 0.90),
    ],
)
def test_recovers_planted_graphs(graph, alpha, beta, expected):
    scores = []
    for seed in range(60):
        raw, truth = simulate_smooth_signals(graph, rng=seed)
        found = learn_graph(raw.get_data(), alpha, beta).weights > 1e-4
        wanted = truth.get_data("dense") > 0
        scores.append(2 * np.sum(found & wanted) / (found.sum() + wanted.sum()))
    assert np.mean(scores) > expected - 0.03


@pytest.mark.parametrize("density", [0.05, 0.5, 0.9])
@pytest.mark.parametrize("scale", [1e-6, 1e3])
def test_calibration_gives_the_density_and_the_percentile(density, scale):
    signals = scale * np.random.default_rng(3).standard_normal((40, 12, 6))
    found = calibrate_density(signals, density)
    weights = learn_graph(signals, 0.01, found.beta).weights
    n_kept = np.sum(weights > found.threshold)
    assert n_kept / (40 * 12 * 11) == pytest.approx(density, abs=0.005)
    assert n_kept / np.count_nonzero(weights) == pytest.approx(0.95, abs=0.01)


def test_iteration_limit_and_bad_input():
    signals = np.random.default_rng(4).standard_normal((8, 5))
    with pytest.warns(RuntimeWarning, match="did not converge in 2"):
        assert not learn_graph(signals, 1.0, 1.0, max_iter=2).converged
    with pytest.raises(ValueError, match="at least two nodes"):
        learn_graph(signals[:1], 1.0, 1.0)
    with pytest.raises(ValueError, match="finite"):
        learn_graph(signals * np.nan, 1.0, 1.0)
    with pytest.raises(ValueError, match="beta must be greater than 0"):
        laplacian_step(signals, 1.0, 0)
