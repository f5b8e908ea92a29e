"""Faults that are planted in independent signals, and look-alikes that are none."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.signal import butter, sosfiltfilt

import mne_rpplv as rp
from mne_rpplv._adapters import Band, prepare
from mne_rpplv._adapters.input.containers import to_signals
from mne_rpplv._adapters.quality.screening import screen


def noise(sfreq=256, seconds=10, n_nodes=4):
    return 30 * np.random.default_rng(0).normal(size=(n_nodes, sfreq * seconds))


def starts(samples, sfreq=256):
    return (prepare(samples, sfreq=sfreq, duration=2).windows.starts / sfreq).tolist()


@pytest.mark.parametrize("n_zeros", [1, 3, 100])
def test_zero_padding_links_nothing(n_zeros):
    samples = noise() + 3000
    samples[:, -n_zeros:] = 0
    options = {"sfreq": 256, "fmin": 4, "fmax": 40}
    with pytest.warns(RuntimeWarning, match="jump to a constant.*padding"):
        con = rp.partial_correlation(samples, **options)
    cut = rp.partial_correlation(samples[:, :-n_zeros], **options)
    np.testing.assert_allclose(con.get_data(), cut.get_data())


def test_lost_samples_cost_their_window_alone():
    samples = noise() + 150
    samples[:, 1100:1140] = 0
    with pytest.warns(RuntimeWarning, match="first at 4.29.* 4 of 5 windows"):
        assert starts(samples) == [0, 2, 6, 8]


def test_zeros_at_the_level_of_the_real_eeg_are_kept(eeg):
    assert not eeg.get_data()[:, -80:].any()
    assert prepare(eeg).stretches == [(0, 0, eeg.n_times)]


@pytest.mark.parametrize("sign", [1, -1])
def test_brief_repeated_clipping(sign):
    samples = noise()
    samples[1, 600:1000] += sign * 400 * np.sin(np.arange(400) / 10) ** 2
    samples[1] = samples[1].clip(-200, 200)
    with pytest.warns(RuntimeWarning, match="1 is clipped again.* 4 of 5 windows"):
        assert starts(samples) == [0, 4, 6, 8]


def test_clipping_in_every_window_is_kept_with_a_warning():
    samples = noise()
    samples[2] = samples[2].clip(-30, 30)
    with pytest.warns(RuntimeWarning, match="2 is clipped in every window"):
        assert len(starts(samples)) == 5


def test_coarse_periodic_and_repeated_samples_are_no_faults():
    slow = sosfiltfilt(butter(4, 30, fs=2048, output="sos"), noise(2048, 30, 2))
    assert len(starts(slow.round(), 2048)) == 15
    phases = 2 * np.pi * np.outer([7, 16], np.arange(2560) / 256)
    assert (
        len(starts(np.sin(phases))) == len(starts((20 * np.sin(phases)).round())) == 5
    )
    assert len(starts(noise(64).repeat(4, axis=1))) == 5
    assert len(starts(noise().clip(0))) == 5


@pytest.mark.parametrize("first", [0, 4097, 4700, 9190, 20_480 - 1025])
def test_the_shortest_flat_run_is_found_anywhere_at_a_high_rate(first):
    samples = noise(2048)
    samples[1, first : first + 1025] = 1.5
    with pytest.warns(RuntimeWarning, match="1 is flat for part"):
        stretches = prepare(samples, sfreq=2048).stretches
    assert sum(stretch.n_samples for stretch in stretches) == 20_480 - 1025


def test_flickering_is_found_at_a_high_rate():
    samples = noise(2048).round()
    samples[1, 4096:8192] = np.random.default_rng(1).integers(4, size=4096)
    with pytest.warns(RuntimeWarning, match="1 is flat for part"):
        assert 2 not in starts(samples, 2048)


@pytest.mark.parametrize(
    "mirror",
    [lambda x: -x, lambda x: 7 - x, lambda x: (0.3 - x).round()],
    ids=["exact", "offset", "rounded"],
)
def test_a_mirrored_copy_is_refused(mirror):
    samples = noise()
    samples[3], samples[1] = mirror(samples[1].round()), samples[1].round()
    with pytest.raises(ValueError, match="1 and 3 are identical but for their sign"):
        starts(samples)


def test_a_copy_at_another_gain_warns_and_a_close_neighbour_does_not():
    samples = noise()
    samples[2] = samples[0] + 0.001 * samples[2]
    starts(samples)
    samples[2] = 1e3 * samples[0]
    with pytest.warns(RuntimeWarning, match="0 and 2 are identical but for their gain"):
        starts(samples)


def test_screened_signals_are_not_scanned_again():
    signals = to_signals(noise(seconds=60), None, 256, None, True)
    seen = []

    def read(span):
        seen.append(span.n_samples)
        return signals.read(span)

    screen(replace(signals, read=read, is_screened=True), [Band()], 2.0, 0.0, True)
    assert sum(seen) < signals.stop / 3


@pytest.mark.parametrize("rows", [[1], [1, 3]])
@pytest.mark.parametrize(
    ("offset", "lost"),
    [(0, slice(1100, 1120)), (3000, slice(1100, 1104)), (3000, slice(-9, None))],
)
def test_a_brief_loss_in_some_channels_costs_its_window(rows, offset, lost):
    samples = noise() + offset
    samples[rows, lost] = 0
    with pytest.warns(RuntimeWarning, match="stuck at one value.* 4 of 5 windows"):
        assert (4 if lost.stop else 8) not in starts(samples)
