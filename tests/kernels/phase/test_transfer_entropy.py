import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from pyPTE.core import pyPTE
from scipy.signal import hilbert, lfilter
from scipy.stats import entropy

from mne_rpplv.kernels import directed_phase_transfer_entropy, phase_transfer_entropy
from mne_rpplv.kernels._phase.delay_and_bins import (
    crossing_delay,
    otnes_bins,
    scott_bins,
)


def analytic_signals(n_samples, n_nodes=3):
    noise = np.random.default_rng(0).standard_normal((n_nodes, n_samples))
    noise[1, 4:] += noise[0, :-4]
    return hilbert(lfilter([1], [1, -1.8, 0.9], noise))


@pytest.mark.parametrize("corrected", [False, True])
@pytest.mark.parametrize(
    ("n_samples", "n_bins"), [(3000, 12), (200, 40), (3000, 256), (40_000, 2)]
)
def test_equals_pypte_for_full_sparse_and_crowded_bins(n_samples, n_bins, corrected):
    analytic = analytic_signals(n_samples)
    phases = np.angle(analytic)
    binned = pyPTE.get_discretized_phase(phases + np.pi, 2 * np.pi / n_bins, n_bins)
    expected = pyPTE.compute_PTE(binned, 5, n_bins, corrected)
    for given, n_jobs in [(analytic, 1), (phases, 2)]:
        pte = phase_transfer_entropy(
            given, 5, n_bins, bias_correction=corrected, n_jobs=n_jobs
        )
        assert_allclose(pte, expected, rtol=0, atol=1e-9)


@pytest.mark.parametrize(("n_nodes", "n_bins"), [(35, 7), (3, 255), (3, 256)])
def test_equals_pypte_where_phases_crowd_into_the_last_bins(n_nodes, n_bins):
    binned = n_bins - np.random.default_rng(0).geometric(0.5, (n_nodes, 2000)).clip(
        1, 7
    )
    phases = (binned + 0.5) * 2 * np.pi / n_bins - np.pi
    expected = pyPTE.compute_PTE(n_bins - 1 - binned, 3)
    assert_allclose(phase_transfer_entropy(phases, 3, n_bins), expected, atol=1e-12)


def test_pieces_pool_their_counts_and_no_delay_spans_two():
    pieces = np.split(np.angle(analytic_signals(900, 2)), [300, 302, 700], axis=1)
    binned = [np.floor((piece + np.pi) / (np.pi / 3)) for piece in pieces]
    source, past = np.hstack([bins[:, :-4] for bins in binned])
    future = np.hstack([bins[1, 4:] for bins in binned])

    def bits(*variables):
        return entropy(np.unique(variables, axis=1, return_counts=True)[1], base=2)

    expected = bits(future, past) + bits(past, source) - bits(past)
    expected -= bits(future, past, source)
    assert phase_transfer_entropy(iter(pieces), 4, 6)[0, 1] == pytest.approx(expected)


def test_dpte_is_neutral_without_transfer():
    pte = np.array([[0, 0.3, -0.1], [0.1, 0, 0.2], [0, -0.2, 0]])
    expected = [[0.5, 0.75, 0.5], [0.25, 0.5, 1], [0.5, 0, 0.5]]
    assert_allclose(directed_phase_transfer_entropy(pte), expected)


def test_rules_follow_their_sources():
    analytic = analytic_signals(4000)
    phases = np.angle(analytic)
    assert crossing_delay([analytic], 1) == pyPTE.get_delay(phases)
    assert scott_bins([analytic], 4000) == pyPTE.get_bincount(pyPTE.get_binsize(phases))
    assert otnes_bins(4000 - 9) == pyPTE.get_bincount_hillebrand(4000, 9)
    rhythm = np.exp(2j * np.pi * (np.arange(4000) + 0.5) / 40)[None]
    assert_array_equal([crossing_delay([rhythm], step) for step in (1, 2)], [20, 10])


@pytest.mark.parametrize(
    ("pieces", "delay", "n_bins", "message"),
    [
        (np.full((2, 9), 4.0), 1, 4, "phases from"),
        (np.full((2, 9), np.nan), 1, 4, r"Rows \[0, 1\] hold NaN"),
        (np.zeros((2, 9)), 9, 4, "not shorter than any piece"),
        (np.zeros((2, 9)), 1, 257, "at most 256"),
        ([np.zeros((2, 9)), np.zeros((3, 9))], 1, 4, "same nodes"),
        ([], 1, 4, "empty or already spent"),
    ],
)
def test_bad_input(pieces, delay, n_bins, message):
    with pytest.raises(ValueError, match=message):
        phase_transfer_entropy(pieces, delay, n_bins)
