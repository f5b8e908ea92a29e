import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.signal import hilbert
from statsmodels.tsa.api import VAR

from mne_rpplv.simulation import simulate_coupled_oscillators, simulate_lagged_chain


def test_the_follower_locks_one_lag_behind():
    raw = simulate_coupled_oscillators(duration=20, coupling=40, noise=0, rng=0)
    driver, follower = hilbert(raw.get_data())
    difference = np.angle(np.mean(driver * follower.conj()))
    assert difference == pytest.approx(2 * np.pi * 10 * 0.02, abs=0.05)


def test_the_chain_has_the_stated_coefficients():
    raw = simulate_lagged_chain(lag=0.008, rng=0)
    expected = [0.5 * np.eye(3), 0.4 * np.eye(3, k=-1)]
    assert_allclose(VAR(raw.get_data().T).fit(2).coefs, expected, atol=0.03)


@pytest.mark.parametrize("model", [simulate_coupled_oscillators, simulate_lagged_chain])
def test_seeds_repeat_and_lags_are_checked(model):
    assert_array_equal(*(model(duration=1, rng=3).get_data() for _ in range(2)))
    with pytest.raises(ValueError, match="lag must be at least 0"):
        model(lag=-1)
