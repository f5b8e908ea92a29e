import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from mne_rpplv.kernels._phase.transfer_entropy_loops import angles


@pytest.mark.parametrize("n_bins", [4, 27, 256])
def test_angles_fall_into_the_bins_of_numpy(n_bins):
    rng = np.random.default_rng(0)
    edges = np.linspace(-np.pi, np.pi, n_bins + 1)
    phases = np.r_[rng.uniform(-np.pi, np.pi, 10_000), edges + 1e-10, edges - 1e-10]
    values = np.exp(1j * phases) * 10 ** rng.uniform(-100, 100, len(phases))
    values = np.r_[values, 0, 1, -1, 1j, -1j, complex(-1, -0.0)]
    found, expected = angles(values, n_bins), np.angle(values)
    assert_allclose(found, expected, rtol=0, atol=2e-8)
    assert_array_equal(np.digitize(found, edges), np.digitize(expected, edges))
