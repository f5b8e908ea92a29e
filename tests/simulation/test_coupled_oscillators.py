import numpy as np
import pytest
from scipy.signal import hilbert

from mne_rpplv.simulation import simulate_coupled_oscillators


def test_the_follower_locks_one_lag_behind():
    raw = simulate_coupled_oscillators(duration=20, coupling=40, noise=0, rng=0)
    driver, follower = hilbert(raw.get_data())
    difference = np.angle(np.mean(driver * follower.conj()))
    assert difference == pytest.approx(2 * np.pi * 10 * 0.02, abs=0.05)
