import numpy as np
from numpy.testing import assert_allclose

from mne_rpplv.simulation import simulate_gaussian


def test_gaussian_correlations_follow_the_formula():
    raw, _ = simulate_gaussian(
        n_windows=3, n_samples=20_000, coupling=(0.5, 0.5), analytic=False, rng=0
    )
    correlation = np.corrcoef(raw.get_data(stop=20_000))
    expected = [np.sqrt(0.5), 0.5, np.sqrt(0.5)]
    assert_allclose(correlation[np.triu_indices(3, 1)], expected, atol=0.02)
