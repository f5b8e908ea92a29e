"""The p-values of the partial measures."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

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
