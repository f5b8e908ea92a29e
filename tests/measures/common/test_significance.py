"""The p-values of the partial measures."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats
from scipy.signal import lfilter

import mne_rpplv as rp
from benchmarks.planted import real_null
from benchmarks.validation.edge_test import MEASURES, pairs, rates, shifted

from .test_zero_lag import REMOVE, dense, mixed


@pytest.mark.parametrize("reference", ["none", "average"])
@pytest.mark.parametrize("measure", MEASURES)
def test_level_and_power_on_a_known_graph(measure, reference):
    level, false, power = rates(measure, 30, reference, seeds=[0])
    assert 0.03 < level < 0.08 and false < 0.15 and power > 0.9


def test_white_noise_gives_the_t_test_of_a_regression():
    signals = np.random.default_rng(0).standard_normal((5, 4000))
    signals[1] += 0.03 * signals[0]
    con, pvalues = rp.partial_correlation(
        signals, sfreq=100, sparsity=0, output=["pcorr", "pvalue"]
    )
    r = con.get_data("dense")
    expected = 2 * stats.t.sf(np.abs(r) * np.sqrt(3995 / (1 - r**2)), 3995)
    assert_allclose(np.log(pvalues.get_data("dense")), np.log(expected), rtol=0.12)


def test_an_indirect_link_is_not_significant():
    raw = rp.simulation.simulate_lagged_chain(rng=0)
    pvalues = rp.partial_plv(raw, fmin=8, fmax=13, output="pvalue").get_data("dense")
    assert max(pvalues[0, 1], pvalues[1, 2]) < 1e-6 and pvalues[0, 2] > 0.01


def test_signals_that_are_loud_together_are_not_linked():
    signals = np.random.default_rng(0).standard_normal((24, 9600))
    signals[:, :1500] *= 8
    assert np.mean(pairs(rp.partial_plv, signals, 160.0) < 0.05) < 0.09


def test_windows_are_tested_one_by_one():
    signals = np.random.default_rng(0).standard_normal((6, 6400))
    signals[1, 3200:] += signals[0, 3200:]
    first, second = pairs(rp.partial_plv, signals, 160.0, duration=20)[0]
    assert first > 0.01 and second < 1e-10


def test_short_windows_warn_and_still_give_p_values():
    signals = np.random.default_rng(0).standard_normal((40, 960))
    with pytest.warns(RuntimeWarning, match="3 of 3 network.* too short.*40 nodes"):
        pvalues = pairs(rp.partial_plv, signals, 160.0, duration=2)
    assert 0.02 < np.mean(pvalues < 0.05) < 0.1


@pytest.mark.parametrize("delay", [0.015, 0.025])
def test_mixing_is_not_significant_once_it_is_removed(delay):
    null, bed = mixed(links=[]), mixed(delay=delay)
    assert dense(null, output="pvalue").min() > 0.01 / 66  # There are 66 pairs.
    assert dense(null, output="pvalue", zero_lag="keep").min() < 1e-10
    assert dense(bed, output="pvalue")[bed.links].max() < 1e-10


def test_real_nulls(shared):
    apart = pairs(rp.partial_plv, *shifted("seizure", 100))
    null = pairs(rp.partial_plv, *real_null("iEEG 2")[:2], zero_lag=REMOVE["zero_lag"])
    assert all(0.02 < np.mean(each < 0.05) < 0.08 for each in (apart, null))


@pytest.mark.parametrize("measure", MEASURES)
def test_an_average_reference_does_not_link_the_quiet_channels(measure):
    signals = np.random.default_rng(0).standard_normal((8, 9600))
    signals *= np.geomspace(0.3, 3, 8)[:, None]
    assert pairs(measure, signals - signals.mean(axis=0), 160.0).min() > 0.01 / 28


def test_level_in_short_windows_of_pooled_epochs():
    epochs = np.random.default_rng(0).standard_normal((30, 24, 320))
    con = rp.partial_plv(
        epochs, sfreq=160, fmin=8, fmax=30, duration=0.25, output="pvalue"
    )
    assert 0.03 < np.mean(con.get_data("dense")[np.triu_indices(24, 1)] < 0.05) < 0.07


def test_level_of_removal_with_a_rhythm_in_one_half_of_the_band():
    noise = np.random.default_rng(0).standard_normal((2, 48, 9600))
    rhythm = lfilter([1], [1, -1.9 * np.cos(2 * np.pi * 10 / 160), 0.95**2], noise[0])
    signals = noise[1] + rhythm / rhythm.std() * 0.7
    pvalues = pairs(rp.partial_plv, signals, 160.0, zero_lag="remove")
    assert 0.025 < np.mean(pvalues < 0.05) < 0.065


def test_much_data_does_not_make_the_ghosts_of_a_link_significant():
    bed = mixed(seconds=600)
    passes = dense(bed, output="pvalue") < 0.05 / 66
    np.fill_diagonal(passes, False)
    assert (passes == bed.links | bed.links.T).all()


def test_the_links_of_a_hub_do_not_hide_each_other():
    signals = np.random.default_rng(0).standard_normal((24, 40_000))
    signals[1:] += 0.5 * np.roll(signals[0], 3)
    assert pairs(rp.partial_plv, signals, 200.0, zero_lag="remove")[:23].max() < 1e-10
