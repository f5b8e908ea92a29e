import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.signal import hilbert, lfilter

from mne_rpplv._adapters import prepare
from mne_rpplv.kernels import correlation, phase_synchrony
from mne_rpplv.kernels._glasso.selection.choice import agreement
from mne_rpplv.kernels._glasso.selection.pilot_network import (
    STIFFNESSES,
    pairs_of,
    significant_edges,
    smoothing_errors,
)
from mne_rpplv.kernels._glasso.selection.sampling_noise import sampling_variances
from mne_rpplv.measures._common.penalties import draw_sample


@pytest.mark.parametrize("kind", ["real", "analytic", "phases"])
def test_both_variances_match_that_of_independent_signals(kind):
    noise = np.random.default_rng(0).standard_normal((60, 3000))
    signals = lfilter([1], [1, -1.6, 0.9], noise)
    pieces = np.split(signals if kind == "real" else hilbert(signals), [400, 1500], 1)
    matrix = (phase_synchrony if kind == "phases" else correlation)(pieces)
    expected = np.mean(np.abs(pairs_of(matrix)) ** 2)
    assert expected > 3 / 3000  # The samples are far from independent.
    for variance in sampling_variances(pieces, 3000, phases=kind == "phases"):
        assert_allclose(pairs_of(variance).mean(), expected, rtol=0.15)


@pytest.mark.parametrize("overlap", [0, 0.75])
def test_estimated_errors_match_the_true_ones(overlap):
    noise = np.random.default_rng(0).standard_normal((30, 3000))
    analysis = prepare(noise, sfreq=100, duration=1, overlap=overlap)
    sample = draw_sample(analysis, 0, correlation, False)
    values = pairs_of(sample.matrices)
    errors = [np.sum((sample.smoother(a) @ values) ** 2) for a in STIFFNESSES]
    assert_allclose(smoothing_errors(sample), np.divide(errors, errors[0]), atol=0.05)


def test_the_pilot_of_a_chain_has_no_shortcut():
    chain = np.random.default_rng(0).standard_normal((5, 5000)).cumsum(axis=0)
    sample = draw_sample(prepare(chain, sfreq=100), 0, correlation, False)
    assert_array_equal(significant_edges(sample)[0] > 0, pairs_of(np.eye(5, k=1)))


def test_agreement_is_f1_unless_a_pair_is_missed_altogether():
    pilot = np.array([[0.5, 0.5, 0], [0.5, 0.5, 0]])
    assert agreement(np.array([[1, 0, 1], [0, 1, 1]], bool), pilot) == 0.5
    assert agreement(np.array([[1, 0, 1], [1, 0, 1]], bool), pilot) < 0.01
