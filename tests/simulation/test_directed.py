import pytest
from numpy.testing import assert_array_equal

from mne_rpplv.simulation import simulate_coupled_oscillators, simulate_lagged_chain


@pytest.mark.parametrize("model", [simulate_coupled_oscillators, simulate_lagged_chain])
def test_seeds_repeat_and_lags_are_checked(model):
    assert_array_equal(*(model(duration=1, rng=3).get_data() for _ in range(2)))
    with pytest.raises(ValueError, match="lag must be at least 0"):
        model(lag=-1)
