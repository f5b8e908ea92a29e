import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.special import xlogy

from mne_rpplv.kernels._phase.transfer_entropy_loops import (
    SPARE_ROWS,
    SPARE_VALUE,
    information_into,
)


@pytest.mark.parametrize("n_nodes", [1, 32, 33, 70])
@pytest.mark.parametrize("n_bins", [2, 9, 27, 255, 256])
def test_states_on_either_side_of_each_limit_of_size(n_nodes, n_bins):
    rng = np.random.default_rng(0)
    sizes = [1, 3, 4, 7, 8, 9, 31, 32, 33, 63, 64, 65, 247, 248, 249, 256, 497]
    states = np.resize(rng.permutation(n_bins**2), len(sizes))
    past, future = np.divmod(rng.permutation(np.repeat(states, sizes)), n_bins)
    n = len(past)
    # Many of the sources' phases lie in the bin that the spare rows would fill.
    bins = np.minimum(rng.integers(2 * n_bins, size=(2 * n, n_nodes)), n_bins - 1)
    bins[:, 0] = np.r_[past, future]
    padded = np.vstack([bins, np.full((SPARE_ROWS, n_nodes), SPARE_VALUE)])
    terms = xlogy(*[np.arange(n + 1.0)] * 2)
    terms[1:] -= 0.5
    shifts = np.array([0, 700], np.intp)

    def total(*rows):
        cells = np.ravel_multi_index(rows, [n_bins] * len(rows))
        return terms[np.unique(cells, return_counts=True)[1]].sum()

    expected = [
        [total(past, future, x) - total(past, x) for x in np.roll(bins[:n].T, -k, 1)]
        for k in shifts
    ]
    found = information_into(
        0, padded.astype(np.uint8), np.arange(n), n, n_bins, terms, shifts
    )
    assert_allclose(found, expected, rtol=0, atol=1e-9)
