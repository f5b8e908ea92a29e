import numpy as np
import pytest
from numpy.testing import assert_allclose

from mne_rpplv.kernels._change_points.penalties import (
    estimate_smoothing,
    undo_penalties,
    unsmooth,
)


def smoothing(is_joined, strength):
    difference = np.diff(np.eye(len(is_joined) + 1), axis=0)[is_joined]
    return np.eye(len(is_joined) + 1) + strength * difference.T @ difference


def test_unsmooth_finds_the_weight_and_respects_a_gap():
    rng = np.random.default_rng(0)
    levels = np.repeat(rng.standard_normal((2, 300)), 40, axis=0)
    series = levels + rng.standard_normal((80, 300))
    is_joined = np.arange(79) != 39
    smooth = np.linalg.solve(smoothing(is_joined, 5), series)
    assert_allclose(unsmooth(smooth.copy(), is_joined, 5.0), series, atol=1e-9)
    strength = estimate_smoothing(smooth, is_joined, 1.0, 1)
    error = unsmooth(smooth.copy(), is_joined, strength) - series
    assert error.std() < (smooth - series).std() / 3


@pytest.mark.parametrize("mean", [0.25, 0.0], ids=["magnitudes", "signed"])
def test_undoing_both_penalties_comes_nearer_to_the_data_than_undoing_one(mean):
    data = np.random.default_rng(0).normal(mean, 0.15 if mean else 0.3, (60, 50))
    is_joined = np.ones(59, dtype=bool)
    matrix, fit = smoothing(is_joined, 2), np.zeros_like(data)
    for _ in range(500):  # Proximal gradient descent on the smoothed lasso
        fit -= (matrix @ fit - data) / 9
        fit = np.sign(fit) * np.maximum(np.abs(fit) - 0.3 / 9, 0)
    unsmoothed = unsmooth(fit.copy(), is_joined, 2.0)
    undo_penalties(fit, is_joined, 2.0, 0.3)
    one, both = (np.corrcoef(x.ravel(), data.ravel())[0, 1] for x in (unsmoothed, fit))
    assert both > max(one + 0.03, 0.7)


def test_without_penalties_nothing_changes():
    series = np.random.default_rng(0).standard_normal((10, 4)).clip(0)
    undone = series.copy()
    undo_penalties(undone, np.ones(9, dtype=bool), 0.0, 0.0)
    assert_allclose(undone, series)
