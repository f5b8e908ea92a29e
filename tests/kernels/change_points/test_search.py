from itertools import combinations, pairwise

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.ndimage import uniform_filter1d

from mne_rpplv.kernels._change_points.noise import effective_dimension, estimate_reach
from mne_rpplv.kernels._change_points.search import split_at_changes, split_into


def steps(lengths, n_features, size, rng, reach=1):
    levels = size * rng.standard_normal((len(lengths), n_features))
    noise = rng.standard_normal((sum(lengths), n_features))
    noise = uniform_filter1d(noise, reach, axis=0, mode="wrap") * np.sqrt(reach)
    return np.repeat(levels, lengths, axis=0) + noise


@pytest.mark.parametrize("seed", range(5))
def test_a_given_count_matches_an_exhaustive_search(seed):
    series = steps([5, 11, 8], 6, 1.5, np.random.default_rng(seed))
    splits = ([0, *cuts, 24] for cuts in combinations(range(1, 24), 2))
    best = min(
        (split for split in splits if min(np.diff(split)) >= 3),
        key=lambda split: sum(
            (b - a) * series[a:b].var(axis=0).sum() for a, b in pairwise(split)
        ),
    )
    assert_array_equal(split_into(series, 3, 3), best)


@pytest.mark.parametrize("n_features", [1, 5, 200])
@pytest.mark.parametrize("reach", [1, 4])
def test_correlated_noise_is_rarely_split(n_features, reach):
    rng = np.random.default_rng(0)
    noises = (steps([60], n_features, 0, rng, reach) for _ in range(20))
    n_split = sum(len(split_at_changes(x, reach + 2, reach + 1)) > 2 for x in noises)
    assert n_split <= 2


def test_a_short_state_is_found_among_thousands_of_rows():
    series = steps([3000, 12, 2000], 30, 1.0, np.random.default_rng(0), reach=2)
    assert_allclose(split_at_changes(series, 3, 3), [0, 3000, 3012, 5012], atol=1)


def test_a_brief_ramp_is_one_change():
    ramp = np.r_[np.zeros(20), 0.4, 0.5, 0.6, np.ones(20)]
    series = steps([43], 30, 0, np.random.default_rng(0)) + 8 * ramp[:, None]
    assert_allclose(split_at_changes(series, 3, 2), [0, 21.5, 43], atol=2)


def test_dimension_and_reach_of_known_noise():
    noise = steps([300], 40, 0, np.random.default_rng(0))
    assert_allclose(effective_dimension(np.tile(noise, 5)), 40, rtol=0.1)
    assert estimate_reach(steps([300], 400, 0, np.random.default_rng(0), 5)) == 5
