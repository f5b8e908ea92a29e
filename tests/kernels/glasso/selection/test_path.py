import numpy as np
import pytest
from scipy import stats

from mne_rpplv.kernels import time_varying_glasso
from mne_rpplv.kernels._glasso.selection.path import (
    choose_on_path,
    count_edges,
    extended_bic,
    log_likelihood,
    sparsity_grid,
)

COVARIANCE = np.array([[1.0, 0.6, 0.2], [0.6, 1.0, 0.0], [0.2, 0.0, 1.0]])


def test_grid_starts_where_the_first_edge_is_about_to_enter():
    fits = [
        time_varying_glasso(COVARIANCE[None], sparsity, 0)
        for sparsity in sparsity_grid(COVARIANCE)[:2]
    ]
    assert [count_edges(fit.precision[0]) for fit in fits] == [0, 1]


def test_likelihood_and_criterion_follow_their_formulas():
    samples = np.random.default_rng(0).standard_normal((50, 3))
    sample, precision = samples.T @ samples / 50, np.linalg.inv(COVARIANCE)
    expected = stats.multivariate_normal(cov=COVARIANCE).logpdf(samples).mean()
    expected += 1.5 * np.log(2 * np.pi)
    assert log_likelihood(precision, sample) == pytest.approx(expected)
    cost = 3 * (np.log(50) + 2 * np.log(3))
    assert extended_bic(precision, sample, 50) == pytest.approx(cost - 100 * expected)
    assert extended_bic(precision, sample + 0j, 50) == pytest.approx(
        cost + 3 * np.log(50) - 200 * expected
    )


def test_walk_is_warm_started_and_stops_after_rises():
    def solve(penalty, before):
        return [*(before or []), penalty]

    choice = choose_on_path(solve, lambda fit: abs(fit[-1] - 2), range(9), patience=2)
    assert (choice.penalty, choice.fit) == (2, [0, 1, 2])
    assert choice.scores.tolist() == [2, 1, 0, 1, 2]
