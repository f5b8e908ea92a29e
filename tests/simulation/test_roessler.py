import numpy as np
from numpy.testing import assert_allclose

from mne_rpplv.simulation import simulate_roessler


def test_roessler_oscillates_at_its_natural_rate_and_locks_when_coupled():
    def phases(strength):
        raw, _ = simulate_roessler(n_windows=9, coupling=(strength, strength), rng=0)
        return np.angle(raw.get_data())

    free, coupled = phases(0), phases(0.3)
    assert_allclose(np.median(np.diff(free)), 0.3, atol=0.03)
    free_plv, coupled_plv = (
        abs(np.exp(1j * (phase[0] - phase[1])).mean()) for phase in (free, coupled)
    )
    assert coupled_plv > 3 * free_plv
