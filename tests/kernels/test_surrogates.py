import mne
import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.signal import hilbert
from scipy.stats import chisquare

from mne_rpplv.kernels import randomize_phases, shift_in_time, shuffle_trials
from mne_rpplv.kernels._surrogates import close_loop


@pytest.mark.parametrize(("n_nodes", "gap"), [(2, 50), (50, 10)])
def test_shifts_are_rotations_that_keep_nodes_apart(n_nodes, gap):
    ramps = np.tile(np.arange(1000), (n_nodes, 1))
    for shifted in shift_in_time([ramps] * 30, apart=True, rng=0):
        assert_array_equal(shifted, (ramps + shifted[:, :1]) % 1000)
        starts = np.sort(shifted[:, 0])
        assert np.diff(starts, append=starts[0] + 1000).min() >= gap


def test_free_shifts_make_every_alignment_equally_likely():
    ramps = np.tile(np.arange(40), (3, 1))
    starts = np.array(shift_in_time([ramps] * 2000, rng=0))[:, :, 0]
    counts = np.bincount((starts[:, 0] - starts[:, 1]) % 40, minlength=40)
    assert chisquare(counts).pvalue > 0.01


@pytest.mark.parametrize("n_samples", [500, 501])
def test_random_phases_keep_the_spectrum_and_analyticity(n_samples):
    twins = np.tile(np.random.default_rng(0).normal(3, 1, n_samples), (2, 1))
    (real,) = randomize_phases([twins], rng=1)
    assert_allclose(np.abs(np.fft.rfft(real)), np.abs(np.fft.rfft(twins)))
    assert abs(np.corrcoef(real)[0, 1]) < 0.15
    assert_allclose(randomize_phases([hilbert(twins)], rng=1)[0], hilbert(real))


def test_each_node_gets_its_own_order_of_trials():
    trials = np.tile(np.arange(12.0)[:, None, None], (1, 3, 4))
    shuffled = np.array(shuffle_trials(trials, rng=0))
    assert_array_equal(np.sort(shuffled, axis=0), trials)
    assert len(np.unique(shuffled[:, :, 0], axis=1).T) == 3


def test_a_closed_loop_has_no_jump_and_keeps_the_rest():
    noise = np.random.default_rng(0).standard_normal((4, 3000))
    smooth = mne.filter.filter_data(noise, 250, 8, 13)[:, 1000:2000]
    looped = close_loop(smooth)

    def roughness(signals):
        return np.abs(np.diff(np.roll(signals, 500, axis=1), 4)).max()

    assert (
        roughness(looped)
        < 2 * np.abs(np.diff(smooth, 4)).max()
        < roughness(smooth) / 20
    )
    assert np.std((looped - smooth)[:, 500:]) < 0.15 * smooth.std()
