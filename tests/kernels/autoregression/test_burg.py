import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.signal import lfilter

from mne_rpplv.kernels import autoregressive_coefficients, choose_ar_order


def autoregression(coefficients, shape):
    noise = np.random.default_rng(0).standard_normal(shape)
    return lfilter([1.0], np.r_[1, -np.asarray(coefficients)], noise)


def test_matches_statsmodels_whatever_the_unit_and_offset():
    peer = pytest.importorskip("statsmodels.regression.linear_model")
    signals = autoregression([0.9, -0.5, 0.2], (2, 3, 300))
    expected = np.apply_along_axis(lambda row: peer.burg(row, 7)[0], -1, signals)
    found = autoregressive_coefficients(1e-13 * (signals + 50), 7)
    assert_allclose(found, expected, atol=1e-8)


@pytest.mark.parametrize("order", [4, 12])
def test_order_covers_the_planted_one(order):
    signals = autoregression([0.3, *[0] * (order - 2), -0.6], (100, 1000))
    assert order <= choose_ar_order(signals) <= order + 1


def test_order_is_capped_by_the_samples():
    signals = autoregression([0.5], (50, 12))
    assert 2 <= choose_ar_order(signals) <= 4
    with pytest.raises(ValueError, match="order=5 needs segments of 15 samples"):
        autoregressive_coefficients(signals, 5)


def test_sinusoid_stays_stable_and_flat_is_nan():
    signals = np.array([np.sin(0.3 * np.arange(200)), np.full(200, 0.1)])
    sinusoid, flat = autoregressive_coefficients(signals, 20)
    assert np.abs(np.roots(np.r_[1, -sinusoid])).max() < 1 + 1e-6
    assert np.isnan(flat).all()
