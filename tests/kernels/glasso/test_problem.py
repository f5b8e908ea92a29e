"""Input that the solver refuses, and singular input that it must not refuse."""

import numpy as np
import pytest

from mne_rpplv.kernels import time_varying_glasso

from .test_time_varying_glasso import assert_positive_definite, make_signals, make_stack

IDENTITY = np.eye(3)[None]


def products(signals):
    return signals @ signals.conj().swapaxes(1, 2) / signals.shape[-1]


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"covariances": np.eye(3)}, r"shape \(n_windows, n_nodes, n_nodes\)"),
        ({"covariances": np.ones((1, 2, 3))}, r"got \(1, 2, 3\)"),
        ({"covariances": np.ones((0, 3, 3))}, "not be empty"),
        ({"covariances": [np.eye(2), np.full((2, 2), np.nan)]}, "infinity in window 1"),
        ({"covariances": [np.diag([1, 0, 1])]}, "at node 1"),
        ({"covariances": [[[1, 0.5j], [0.5j, 1]]]}, "Hermitian"),
        ({"covariances": [[[1, 2], [2, 1]]]}, "eigenvalue -1"),
        ({"sparsity": -1}, "sparsity must be at least 0"),
        ({"smoothness": np.inf}, "smoothness must be finite"),
        ({"penalty": "l2"}, "penalty must be one of"),
        ({"tol": 0}, "tol must be greater than 0"),
        ({"max_iter": 0}, "max_iter must be at least 1"),
        ({"n_jobs": 0}, "n_jobs"),
        ({"warm_start": np.eye(2)[None]}, "warm_start must have the shape"),
        ({"warm_start": np.ones((1, 3, 3))}, "warm_start must be positive definite"),
        ({"support": IDENTITY}, "support must be a boolean array"),
        ({"support": np.tri(3, dtype=bool)[None]}, "support must be symmetric"),
    ],
)
def test_bad_input_is_named(changes, message):
    arguments = {"covariances": IDENTITY, "sparsity": 0.1, "smoothness": 1, **changes}
    with pytest.raises(ValueError, match=message):
        time_varying_glasso(**arguments)


def test_text_is_refused():
    with pytest.raises(TypeError, match="array of numbers"):
        time_varying_glasso([[["1"]]], 0.1, 1)


@pytest.mark.parametrize("dtype", [np.float32, np.float64])
@pytest.mark.parametrize(("smoothness", "where"), [(0, "window 0"), (1, "all windows")])
def test_average_reference_needs_sparsity(smoothness, where, dtype):
    for seed in range(5):
        signals = make_signals(seed, kind=float)
        stack = products(signals - signals.mean(axis=1, keepdims=True)).astype(dtype)
        with pytest.raises(ValueError, match=f"rank 4 for 5 nodes in {where}.*above 0"):
            time_varying_glasso(stack, 0, smoothness)
        assert time_varying_glasso(stack, 0.1, smoothness).converged


def test_smoothness_alone_makes_up_for_short_windows():
    result = time_varying_glasso(make_stack(n_samples=3), 0, 1)
    assert_positive_definite(result.precision)


def test_refit_of_singular_data_matches_them_on_the_support():
    stack = make_stack(n_nodes=8, n_samples=4)
    chain = np.abs(np.subtract.outer(range(8), range(8))) <= 1
    result = time_varying_glasso(stack, 0, 0, support=[chain] * 4, tol=1e-7)
    fitted = np.linalg.inv(result.precision)
    np.testing.assert_allclose(fitted[:, chain], stack[:, chain], atol=1e-5)


@pytest.mark.parametrize("smoothness", [0, 1])
def test_refit_names_dependent_nodes(smoothness):
    signals = make_signals(0)
    signals[:, 3] = signals[:, 1]
    support = np.tile(np.eye(5, dtype=bool), (4, 1, 1))
    support[:, [1, 3], [3, 1]] = True
    with pytest.raises(ValueError, match="nodes 1 and 3.*rank 1 for 2.*do not refit"):
        time_varying_glasso(products(signals), 0, smoothness, support=support)


def test_an_unbounded_refit_with_no_singular_clique_warns():
    # Around this cycle of four, no positive-definite matrix has these correlations.
    angles = np.array([0, 0.4, 0.8, 1.2])
    stack = np.cos(np.subtract.outer(angles, angles))[None]
    cycle = np.abs(np.subtract.outer(range(4), range(4))) != 2
    with pytest.warns(RuntimeWarning, match="rank-deficient.*do not refit"):
        result = time_varying_glasso(stack, 0, 0, support=cycle[None], max_iter=1000)
    assert not result.converged
    assert_positive_definite(result.precision)


@pytest.mark.parametrize("max_iter", [150, 350, 5000])
@pytest.mark.parametrize("smoothness", [0, 1])
def test_divergence_ends_in_the_warning_whatever_the_rounding(smoothness, max_iter):
    cycle = np.abs(np.subtract.outer(range(4), range(4))) != 2
    for step in np.linspace(0.2, 0.7, 6):
        angles = step * np.arange(4)
        stack = [np.cos(np.subtract.outer(angles, angles))] * 2
        with pytest.warns(RuntimeWarning, match="did not converge") as caught:
            result = time_varying_glasso(
                stack, 0, smoothness, support=[cycle] * 2, max_iter=max_iter
            )
        assert len(caught) == 1
        assert not result.converged
        assert_positive_definite(result.precision)
        assert not result.precision[:, ~cycle].any()
