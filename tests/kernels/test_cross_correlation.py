from itertools import permutations

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from mne_rpplv.kernels import _cross_correlation as lagged_correlation
from mne_rpplv.kernels import cross_correlation


def by_definition(pieces, leader, follower, max_lag):
    centred = [piece - piece.mean(axis=1, keepdims=True) for piece in pieces]
    products = sum(
        np.correlate(np.pad(piece[follower], max_lag), piece[leader])
        for piece in centred
    )
    norms = np.linalg.norm(np.hstack(centred), axis=1)
    best = np.abs(products).argmax()
    return products[best] / norms[leader] / norms[follower], best - max_lag


@pytest.mark.parametrize("batch_values", [100, 2**21])
@pytest.mark.parametrize("max_lag", [0, 1, 7, 40])
def test_equals_the_definition_on_unequal_pieces(max_lag, batch_values, monkeypatch):
    monkeypatch.setattr(lagged_correlation, "_BATCH_VALUES", batch_values)
    data = np.random.default_rng(0).standard_normal((10, 900))
    data[1] -= np.roll(data[0], 7)
    pieces = np.split(data, [5, 300, 330], axis=1)
    pieces = [piece + 100 * index for index, piece in enumerate(pieces)]
    result = cross_correlation(iter(pieces), max_lag, n_jobs=2)
    for pair in permutations(range(10), 2):
        peak, lag = by_definition(pieces, *pair, max_lag)
        assert result.peak[pair] == pytest.approx(peak, abs=1e-12)
        assert result.lag[pair] == lag


def test_blocks_of_one_piece_are_joined():
    data = np.random.default_rng(1).standard_normal((3, 400))
    pieces = [piece - piece.mean(axis=1, keepdims=True) for piece in np.hsplit(data, 2)]
    blocks = [*np.hsplit(pieces[0], [3, 90]), pieces[1]]
    joined = cross_correlation(blocks, 10, lengths=[200, 200])
    assert_allclose(joined.peak, cross_correlation(pieces, 10).peak)
    with pytest.raises(ValueError, match="sum of some consecutive blocks"):
        cross_correlation(blocks, 10, lengths=[100, 300])


def test_a_tie_has_one_leader():
    data = np.zeros((2, 21))
    data[0, 10] = data[1, [7, 13]] = 1
    lag = cross_correlation(data, 5).lag
    assert abs(lag[0, 1]) == 3
    assert_array_equal(lag, -lag.T)


def test_bad_input():
    with pytest.raises(ValueError, match=r"Rows \[0\] are flat"):
        cross_correlation(np.array([[0, 0, 0], [1, 2, 4]]), 1)
    with pytest.raises(ValueError, match="GB"):
        cross_correlation(np.ones((1000, 2)), 600)
