import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.fft import idct
from scipy.ndimage import uniform_filter1d

from mne_rpplv.kernels._change_points.search import split_at_changes
from mne_rpplv.kernels._change_points.strongest import add_changes, place_changes


def changes(series, overlap=1):
    return add_changes(series, np.array([0, len(series)]), 3, overlap)[1:-1]


@pytest.mark.parametrize("seed", range(3))
def test_thirty_features_of_thousands_show_where_the_whole_does_not(seed):
    series = np.random.default_rng(seed).standard_normal((60, 5000))
    series[25:, :30] += 1.3
    assert len(split_at_changes(series, 3, 2)) == 2
    assert_allclose(changes(series), [25], atol=1)
    assert_allclose(place_changes(series, np.array([0, 50, 60]), 3)[1], 25, atol=1)


@pytest.mark.parametrize("overlap", [1, 4])
@pytest.mark.parametrize("kind", ["normal", "blips", "shared"])
def test_noise_is_rarely_split(kind, overlap):
    rng = np.random.default_rng(0)
    n_split = 0
    for _ in range(10):
        noise = rng.standard_normal((100, 500))
        if kind == "shared":
            noise += rng.standard_normal((100, 3)) @ rng.standard_normal((3, 500))
        noise = uniform_filter1d(noise, overlap, axis=0, mode="wrap") * overlap**0.5
        noise = np.maximum(noise - 2, 0) if kind == "blips" else noise
        n_split += changes(noise, overlap).size > 0
    assert n_split <= 1


def test_slow_noise_is_allowed_for_where_it_is_expected():
    sizes = np.r_[0, np.arange(1, 12) ** -0.5][:, None]
    noises = idct(
        sizes * np.random.default_rng(0).standard_normal((20, 12, 2000)), axis=1
    )
    unaware, aware = (
        sum(
            len(add_changes(each, np.array([0, 12]), 3, 1, slope)) > 2
            for each in noises
        )
        for slope in (0.0, -1.0)
    )
    assert aware <= 1 and unaware > 5


@pytest.mark.parametrize("row", [0, 1, 20, 39])
def test_one_wild_row_is_no_change(row):
    series = np.random.default_rng(0).standard_normal((40, 500))
    series[row, :100] += 30
    assert not changes(series).size


def test_constant_segments_stay_whole():
    series = np.repeat(np.random.default_rng(0).random((2, 100)), 30, axis=0)
    assert_array_equal(add_changes(series, np.array([0, 30, 60]), 3, 1), [0, 30, 60])
