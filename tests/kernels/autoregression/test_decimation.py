import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.signal import firwin

from mne_rpplv.kernels._autoregression.decimation import decimate, decimated_length


@pytest.mark.parametrize("length", [25, 100, 101, 103])
def test_only_whole_filter_lengths_count(length):
    row = np.random.default_rng(0).standard_normal(length)
    expected = np.convolve(row, firwin(25, 1 / 4), "valid")[::4]
    assert_allclose(decimate(row[None], 4)[0], expected, atol=1e-12)
    assert decimated_length(length, 4) == len(expected)


def test_a_piece_shorter_than_the_filter_leaves_nothing():
    assert decimate(np.ones((2, 24)), 4).shape == (2, 0)
