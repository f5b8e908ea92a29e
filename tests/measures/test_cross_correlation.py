import numpy as np
import pytest
from numpy.testing import assert_allclose

import mne_rpplv as rp


def test_spikes_give_their_delays_and_polarity():
    rng = np.random.default_rng(0)
    spikes = np.convolve(rng.random(5000) < 0.004, np.hanning(9), "same")
    data = np.array([spikes, np.roll(spikes, 12), -np.roll(spikes, -5)])
    data += rng.normal(0, 0.03, data.shape)
    peak, lag = rp.cross_correlation(data, sfreq=500, output=["peak", "lag"])
    delays = np.array([0, 12, -5]) / 500
    assert_allclose(lag.get_data("dense"), delays - delays[:, None])
    expected = np.outer([1, 1, -1], [1, 1, -1]) - np.eye(3)
    assert_allclose(peak.get_data("dense"), expected, atol=0.1)
    assert lag.attrs["directed"] and not peak.attrs["directed"]


def test_no_lag_gives_pearsons_correlation():
    raw = rp.simulation.simulate_lagged_chain(duration=4, lag=0, rng=0)
    con = rp.cross_correlation(raw, max_lag=0)
    assert_allclose(con.get_data("dense") + np.eye(3), np.corrcoef(raw.get_data()))


def test_offsets_between_epochs_do_not_correlate():
    epochs = np.random.default_rng(0).standard_normal((6, 2, 200))
    moved = rp.cross_correlation(epochs + 50 * np.arange(6)[:, None, None], sfreq=100)
    assert_allclose(
        moved.get_data(), rp.cross_correlation(epochs, sfreq=100).get_data()
    )


@pytest.mark.parametrize(
    ("max_lag", "message"),
    [(150, "must be shorter.*in seconds"), (1e-3, "less than one"), (-1, "at least 0")],
)
def test_bad_max_lag(max_lag, message):
    with pytest.raises(ValueError, match=message):
        rp.cross_correlation(
            rp.simulation.simulate_lagged_chain(duration=2), max_lag=max_lag
        )
