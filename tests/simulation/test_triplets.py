import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.signal import hilbert

from mne_rpplv.simulation import simulate_gaussian, simulate_roessler

models = pytest.mark.parametrize("simulate", [simulate_gaussian, simulate_roessler])


@models
def test_the_missing_link_moves_as_in_the_paper(simulate):
    _, truth = simulate(n_windows=6, n_samples=50, coupling=(0.2, 0.3), rng=0)
    coupling = truth.get_data("dense")
    assert_array_equal(coupling, coupling.transpose(1, 0, 2))
    missing = [coupling[pair] == 0 for pair in [(0, 2), (1, 2), (0, 1)]]
    assert_array_equal(missing, np.repeat(np.eye(3, dtype=bool), 2, axis=1))
    assert_allclose(coupling[coupling > 0], 0.25, atol=0.05)


@models
def test_each_window_is_analytic_on_its_own(simulate):
    real, _ = simulate(n_windows=3, n_samples=64, analytic=False, rng=1)
    raw, _ = simulate(n_windows=3, n_samples=64, rng=1)
    expected = hilbert(real.get_data().reshape(3, 3, 64)).reshape(3, -1)
    assert_allclose(raw.get_data(), expected)
    assert len(raw.annotations) == 0


@pytest.mark.parametrize(
    "options, message",
    [
        ({"n_windows": 2}, "n_windows must be at least 3"),
        ({"coupling": 0.3}, "must be a pair"),
        ({"coupling": (0.4, 0.2)}, "at least 0.4"),
    ],
)
def test_bad_options(options, message):
    with pytest.raises(ValueError, match=message):
        simulate_gaussian(**options)
