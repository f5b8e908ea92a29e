import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from pyPTE.core import pyPTE
from scipy.signal import hilbert

import mne_rpplv as rp


@pytest.mark.parametrize(
    "settings", [{}, {"coupling": 60, "phase_noise": 1, "noise": 0.05}]
)
def test_defaults_find_the_driver(settings):
    for seed in range(5):
        raw = rp.simulation.simulate_coupled_oscillators(
            duration=20, rng=seed, **settings
        )
        dpte = rp.phase_transfer_entropy(raw, output="dpte").get_data("dense")
        assert dpte[0, 1] > 0.5
        assert_allclose(dpte + dpte.T, 1 - np.eye(2))


@pytest.mark.filterwarnings("ignore:.*phase bins")
def test_equals_pypte_on_the_eeg(eeg):
    data = eeg.get_data()[::8]
    con = rp.phase_transfer_entropy(
        hilbert(data), sfreq=160, n_bins=20, output=["dpte", "pte"]
    )
    assert_allclose(
        [c.get_data("dense") for c in con], pyPTE.PTE(data, binning=20), atol=1e-9
    )


@pytest.mark.parametrize("n_bins", ["scott", "otnes"])
def test_recorded_choices_reproduce_each_band(n_bins):
    raw = rp.simulation.simulate_lagged_chain(duration=20, rng=0)
    bands = {"fmin": [8, 30], "fmax": [12, 50]}
    con = rp.phase_transfer_entropy(raw, n_bins=n_bins, duration=4, **bands)
    assert_allclose(con.attrs["delay"], [1 / 20, 1 / 80], atol=0.004)
    assert con.attrs["n_bins"][1] == {"scott": 10, "otnes": 30}[n_bins]
    fixed = {name: con.attrs[name][1] for name in ("delay", "n_bins", "fmin", "fmax")}
    again = rp.phase_transfer_entropy(raw, duration=4, **fixed)
    assert_array_equal(again.get_data("dense"), con.get_data("dense")[:, :, 1])


def test_brainstorms_delay_is_a_quarter_period():
    raw = rp.simulation.simulate_coupled_oscillators(
        duration=5, frequency=12.5, noise=0, rng=0
    )
    con = rp.phase_transfer_entropy(raw, delay="quarter_period")
    assert con.attrs["delay"] == pytest.approx(1 / 50)


def test_correction_removes_the_bias_of_unrelated_signals():
    raw = rp.simulation.simulate_lagged_chain(coupling=0, memory=0, rng=0)
    plain = rp.phase_transfer_entropy(raw, delay=0.04).get_data("dense")
    corrected = rp.phase_transfer_entropy(raw, delay=0.04, bias_correction=True)
    assert np.abs(corrected.get_data()).max() < plain[0, 1] / 5


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"delay": 5}, "delay of 5 s must be shorter.*in seconds"),
        ({"delay": 0.001}, "less than one sample"),
        ({"delay": "auto"}, "delay must be one of 'half_period'"),
        ({"bias_correction": "no"}, "True or False"),
        ({"n_bins": 1}, "n_bins must be at least 2"),
        ({"n_bins": 2.5}, "whole number"),
    ],
)
def test_bad_options(options, message):
    with pytest.raises(ValueError, match=message):
        rp.phase_transfer_entropy(
            rp.simulation.simulate_lagged_chain(duration=2), **options
        )


def test_complex_data_without_a_rhythm():
    data = np.random.default_rng(0).random((2, 100)) + 1j
    with pytest.raises(ValueError, match="never change sign"):
        rp.phase_transfer_entropy(data, sfreq=100)
