"""The two three-node models on which the regularized partial PLV was validated."""

import math

import mne
import numpy as np
from mne_connectivity import TemporalConnectivity
from numba import njit
from numpy.typing import NDArray
from scipy.signal import hilbert

from .._checks import check_count, check_number
from ._truth import true_network

__all__ = ["simulate_gaussian", "simulate_roessler"]

_NAMES = ("s1", "s2", "s3")
_HUBS = np.array([1, 0, 2])

# Equation 11 of Frusque et al. (2020), in the model's own unit of time.
_ANGULAR_FREQUENCIES = (1.03, 1.01, 0.99)
_A, _B, _C, _NOISE = 0.2, 0.2, 10.0, 3.5
_STEP = 0.004  # At 0.01 an orbit sometimes diverges.
_STEPS_PER_SAMPLE = 75
_BURN_IN_SAMPLES = 100


def simulate_gaussian(
    *,
    n_windows: int = 90,
    n_samples: int = 500,
    coupling: tuple[float, float] = (0.1, 0.6),
    analytic: bool = True,
    rng: int | np.random.Generator | None = None,
) -> tuple[mne.io.RawArray, TemporalConnectivity]:
    """Simulate three Gaussian signals, of which one drives the other two.

    The hub is white noise and each follower is ``ε * hub + (1 - ε) * noise``, so
    the followers are synchronous without being linked. The hub is ``s2``, then
    ``s1``, then ``s3``, each for a third of the windows.

    Parameters
    ----------
    n_windows : int
        The number of windows, at least 3. Each is simulated on its own and lasts
        one second: analyse the result with ``duration=1``.
    n_samples : int
        The number of samples in a window, and so the sampling rate in Hz.
    coupling : tuple of float
        The range, within 0 and 1, from which each window draws the ε that its two
        links share.
    analytic : bool
        If True, the data are complex: each window is Hilbert-transformed on its
        own, as in the paper. If False, they are the real signals.
    rng : int | numpy.random.Generator | None
        The seed or generator.

    Returns
    -------
    raw : mne.io.RawArray
        The windows, end to end, as the EEG channels ``s1``, ``s2`` and ``s3``
        (arbitrary units).
    truth : mne_connectivity.TemporalConnectivity
        The ε of each pair in each window, zero where there is no direct link.
        The dense shape is (3, 3, n_windows).

    References
    ----------
    Frusque G, Jung J, Borgnat P, Gonçalves P (2020). Regularized partial phase
    synchrony index applied to dynamical functional connectivity estimation.
    ICASSP 2020, Equation 10. doi:10.1109/ICASSP40776.2020.9054566
    """
    generator = np.random.default_rng(rng)
    n_samples = check_count("n_samples", n_samples, at_least=2)
    hubs, strengths = _draw_links(n_windows, coupling, generator)
    windows = np.arange(n_windows)
    noise = generator.standard_normal((n_windows, 3, n_samples))
    drive = strengths[windows, hubs][..., None]
    signals = drive * noise[windows, hubs][:, None] + (1 - drive) * noise
    return _assemble(signals, strengths, analytic)


def simulate_roessler(
    *,
    n_windows: int = 90,
    n_samples: int = 500,
    coupling: tuple[float, float] = (0.05, 0.3),
    analytic: bool = True,
    rng: int | np.random.Generator | None = None,
) -> tuple[mne.io.RawArray, TemporalConnectivity]:
    """Simulate three noisy Roessler oscillators, coupled in a chain.

    The oscillator in the middle of the chain is ``s2``, then ``s1``, then ``s3``,
    each for a third of the windows. The two at its ends are not linked.

    Parameters
    ----------
    n_windows : int
        The number of windows, at least 3. Each is simulated on its own and lasts
        one second: analyse the result with ``duration=1``.
    n_samples : int
        The number of samples in a window, and so the sampling rate in Hz. A cycle
        takes about 21 samples.
    coupling : tuple of float
        The range, within 0 and 1, from which each window draws the ε that its two
        links share.
    analytic : bool
        If True, the data are complex: each window is Hilbert-transformed on its
        own, as in the paper. If False, they are the real signals.
    rng : int | numpy.random.Generator | None
        The seed or generator.

    Returns
    -------
    raw : mne.io.RawArray
        Each oscillator's first variable, the windows end to end, as the EEG
        channels ``s1``, ``s2`` and ``s3`` (arbitrary units).
    truth : mne_connectivity.TemporalConnectivity
        The ε of each pair in each window, zero where there is no direct link.
        The dense shape is (3, 3, n_windows).

    Notes
    -----
    The equations are integrated by the Euler-Maruyama method with a step of 0.004
    and sampled every 0.3 units of time, after 100 samples that are discarded.

    References
    ----------
    Frusque G, Jung J, Borgnat P, Gonçalves P (2020). Regularized partial phase
    synchrony index applied to dynamical functional connectivity estimation.
    ICASSP 2020, Equation 11. doi:10.1109/ICASSP40776.2020.9054566
    """
    generator = np.random.default_rng(rng)
    n_samples = check_count("n_samples", n_samples, at_least=2)
    _, strengths = _draw_links(n_windows, coupling, generator)
    signals = np.full((n_windows, 3, n_samples), np.nan)
    for window, links in zip(signals, strengths, strict=True):
        while not np.isfinite(window).all():  # Noise can throw an orbit to infinity.
            _integrate_roessler(links, generator, window)
    return _assemble(signals, strengths, analytic)


def _draw_links(
    n_windows: int, coupling: tuple[float, float], generator: np.random.Generator
) -> tuple[NDArray[np.int64], NDArray[np.float64]]:
    """Return each window's hub, and its couplings with shape (n_windows, 3, 3)."""
    windows = np.arange(check_count("n_windows", n_windows, at_least=3))
    if np.shape(coupling) != (2,):
        raise ValueError(f"coupling must be a pair (low, high), got {coupling!r}.")
    low = check_number("coupling[0]", coupling[0], at_least=0)
    high = check_number("coupling[1]", coupling[1], at_least=low, at_most=1)
    hubs = _HUBS[3 * windows // n_windows]
    is_hub = hubs[:, None] == np.arange(3)
    is_linked = is_hub[:, :, None] ^ is_hub[:, None, :]
    return hubs, is_linked * generator.uniform(low, high, (n_windows, 1, 1))


@njit(cache=True, nogil=True)
def _integrate_roessler(
    links: NDArray[np.float64], generator: np.random.Generator, out: NDArray[np.float64]
) -> None:
    """Fill ``out``, shape (3, n_samples), from a random initial state."""
    s, x, y, pull = np.empty(3), np.empty(3), np.empty(3), np.empty(3)
    for i in range(3):
        s[i], x[i], y[i] = generator.random(), generator.random(), generator.random()
    for sample in range(-_BURN_IN_SAMPLES, out.shape[1]):
        for _ in range(_STEPS_PER_SAMPLE):
            for i in range(3):
                pull[i] = 0.0
                for j in range(3):
                    pull[i] += links[i, j] * (s[j] - s[i])
            for i in range(3):
                w = _ANGULAR_FREQUENCIES[i]
                kick = _NOISE * math.sqrt(_STEP) * generator.standard_normal()
                s[i], x[i], y[i] = (
                    s[i] + _STEP * (pull[i] - w * x[i] - y[i]) + kick,
                    x[i] + _STEP * (w * s[i] + _A * x[i]),
                    y[i] + _STEP * (_B + (s[i] - _C) * y[i]),
                )
        if sample >= 0:
            for i in range(3):
                out[i, sample] = s[i]


def _assemble(
    signals: NDArray[np.float64], strengths: NDArray[np.float64], analytic: bool
) -> tuple[mne.io.RawArray, TemporalConnectivity]:
    """Lay windows end to end. No join is marked, as it would stop the smoothing."""
    n_windows, _, n_samples = signals.shape
    signals = signals - signals.mean(axis=-1, keepdims=True)
    data = np.concatenate(hilbert(signals) if analytic else signals, axis=-1)
    info = mne.create_info(list(_NAMES), float(n_samples), "eeg")
    raw = mne.io.RawArray(data, info, verbose=False)
    return raw, true_network(strengths, _NAMES, np.arange(0.5, n_windows))
