import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from mne_rpplv.kernels._phase.binning import bins_of, phases_of


@pytest.mark.parametrize("n_bins", [4, 27, 256])
def test_phases_fall_into_the_bins_of_numpy(n_bins):
    rng = np.random.default_rng(0)
    edges = np.linspace(-np.pi, np.pi, n_bins + 1)
    phases = np.r_[rng.uniform(-np.pi, np.pi, 10_000), edges + 1e-10, edges - 1e-10]
    values = np.exp(1j * phases) * 10 ** rng.uniform(-100, 100, len(phases))
    zeros = [complex(x, y) for x in (0.0, -0.0) for y in (0.0, -0.0)]
    values = np.r_[values, zeros, 1, -1, 1j, -1j, 1 + 1j, complex(-1, -0.0)]
    values = values.reshape(-1, 2).T  # Not contiguous
    angles = np.angle(values)
    assert_allclose(phases_of(values), angles, rtol=0, atol=2e-8)
    expected = np.minimum((angles + np.pi) / (2 * np.pi / n_bins), n_bins - 1)
    for given in (values, angles):
        assert_array_equal(bins_of(given, n_bins), expected.astype(int))
