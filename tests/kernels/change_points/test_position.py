import numpy as np
from numpy.testing import assert_array_equal

from mne_rpplv.kernels._change_points.position import refine_changes
from mne_rpplv.kernels._change_points.search import split_into


def test_an_edge_that_gives_way_to_another_is_placed_better_than_by_least_squares():
    rng = np.random.default_rng(0)
    errors = []
    for _ in range(200):
        is_present = (np.arange(60) < 25)[:, None] == [True, False]
        series = np.where(is_present, rng.normal(1, 1, (60, 2)), 0)
        series += 0.1 * rng.standard_normal((60, 2))
        bounds = split_into(series, 2, 3)
        errors.append([bounds[1] - 25, refine_changes(series, bounds, 3)[1] - 25])
    before, after = np.abs(errors).mean(axis=0)
    assert after < before / 2


def test_a_short_noisy_state_does_not_grow_into_a_quiet_one():
    rng = np.random.default_rng(0)
    for _ in range(20):
        series = 0.02 * rng.standard_normal((60, 2))
        series[:4, 0] = rng.normal(1, 0.1, 4)
        series[4:7, 0] = 0.3, 0.2, 0.1  # What smoothing leaves of the first state
        assert_array_equal(refine_changes(series, np.array([0, 4, 60]), 3), [0, 4, 60])


def test_changes_stay_without_noise_without_a_step_or_among_many_features():
    bounds = np.array([0, 10, 20, 40])
    flat = np.repeat([[0.0], [0.0], [1.0]], np.diff(bounds), axis=0)
    assert_array_equal(refine_changes(flat, bounds, 3), bounds)
    many = np.random.default_rng(0).standard_normal((40, 30))
    assert_array_equal(refine_changes(many, bounds, 3), bounds)
