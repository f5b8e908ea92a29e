import numpy as np
import pytest
from numpy.testing import assert_allclose

from mne_rpplv import kernels


def test_correlation_of_pieces_is_that_of_the_whole():
    samples = np.random.default_rng(0).standard_normal((3, 500)).cumsum(axis=1) + 1e7
    pieces = np.split(samples, [40, 300], axis=1)
    assert_allclose(kernels.correlation(pieces), np.corrcoef(samples), atol=1e-9)


def test_synchrony_holds_the_phase_difference():
    phase = np.linspace(0, 40, 100)
    analytic = np.exp(1j * np.array([phase + 0.3, phase]))
    analytic[:, 5] = 0
    assert_allclose(kernels.phase_synchrony(analytic)[0, 1], np.exp(0.3j))


def test_gaussian_plv_at_its_limits():
    assert_allclose(kernels.gaussian_plv([0, 1e-6j, 1]), [0, np.pi / 4e6, 1])


def test_signals_without_phase_or_variance_are_refused():
    with pytest.raises(TypeError, match="analytic"):
        kernels.phase_synchrony(np.eye(2))
    with pytest.raises(ValueError, match=r"Rows \[1\] are flat"):
        kernels.correlation(np.array([[1.0, 2, 4], [3, 3, 3]]))
