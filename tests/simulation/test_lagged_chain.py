import numpy as np
from numpy.testing import assert_allclose
from statsmodels.tsa.api import VAR

from mne_rpplv.simulation import simulate_lagged_chain


def test_the_chain_has_the_stated_coefficients():
    raw = simulate_lagged_chain(lag=0.008, rng=0)
    expected = [0.5 * np.eye(3), 0.4 * np.eye(3, k=-1)]
    assert_allclose(VAR(raw.get_data().T).fit(2).coefs, expected, atol=0.03)
