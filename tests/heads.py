"""Head models that several tests share, and that none may change."""

from functools import cache

import mne
import numpy as np
from mne.minimum_norm import make_inverse_operator

from mne_rpplv.simulation import simulate_meg_seeg


@cache
def patient():
    return simulate_meg_seeg(n_epochs=10, n_shafts=5, snr=8, sfreq=256, rng=2)


@cache
def small_forward():
    """Every third sensor, so that inverse operators are quick to make."""
    forward = patient().forward
    return mne.pick_channels_forward(forward, forward.ch_names[::3], verbose=False)


def small_epochs(n_epochs=3):
    return patient().spikes[0][:n_epochs].pick(small_forward().ch_names).crop(-0.1, 0.2)


@cache
def small_inverse(loose=0.2):
    info, cov = small_epochs().info, patient().noise_cov
    return make_inverse_operator(info, small_forward(), cov, loose=loose, verbose=False)


def locations(inst):
    return np.array([channel["loc"][:3] for channel in inst.info["chs"]])


def assert_same(actual, expected, tolerance=1e-9):
    scale = np.abs(expected).max()
    np.testing.assert_allclose(actual, expected, rtol=0, atol=tolerance * scale)
