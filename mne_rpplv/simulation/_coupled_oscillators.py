"""Signals whose direction of influence is known."""

from typing import Any

import mne
import numpy as np
from numpy.typing import ArrayLike
from scipy.signal import lfilter

from .._checks import check_count, check_number

__all__ = ["simulate_coupled_oscillators", "simulate_lagged_chain"]

_BURN_IN_SECONDS = 5.0


def simulate_coupled_oscillators(
    *,
    duration: float = 60.0,
    sfreq: float = 250.0,
    frequency: float = 10.0,
    coupling: float = 10.0,
    lag: float = 0.02,
    phase_noise: float = 2.0,
    noise: ArrayLike = 0.2,
    rng: Any = None,
) -> Any:
    """Simulate two noisy phase oscillators, of which the first pulls the second.

    The follower obeys dφ = (2πf + K sin(θ(t - lag) - φ(t))) dt + σ dW, where θ is the
    phase of the driver, which obeys the same equation with K = 0.

    Parameters
    ----------
    duration : float
        Length in seconds.
    sfreq : float
        Sampling rate in Hz.
    frequency : float
        Natural frequency f of both oscillators in Hz.
    coupling : float
        Strength K of the pull in radians a second, at most ``sfreq``.
    lag : float
        Delay of the pull in seconds.
    phase_noise : float
        Phase diffusion σ in radians per square root of a second.
    noise : float | array-like, shape (2,)
        Standard deviation of the white noise added to each unit cosine.
    rng : int | Generator | None
        The seed or generator of the noise.

    Returns
    -------
    raw : Raw
        The sEEG channels ``"driver"`` and ``"follower"``, in arbitrary units.
    """
    n_samples, n_burn, n_lag = _count_samples(duration, sfreq, lag)
    check_number("frequency", frequency, above=0, at_most=sfreq / 2)
    pull = check_number("coupling", coupling, at_least=0, at_most=sfreq) / sfreq
    spread = check_number("phase_noise", phase_noise, at_least=0) / np.sqrt(sfreq)
    if np.shape(noise) not in [(), (2,)]:
        raise ValueError(f"noise must be one number or two, got {noise!r}.")
    levels = [check_number("noise", sd, at_least=0) for sd in np.ravel(noise)]
    rng = np.random.default_rng(rng)
    steps = rng.normal(2 * np.pi * frequency / sfreq, spread, (2, n_burn + n_samples))
    phases = rng.uniform(0, 2 * np.pi, (2, 1)) + steps.cumsum(axis=1)
    driver, follower = phases
    for now in range(n_lag, len(follower) - 1):
        error = driver[now - n_lag] - follower[now]
        follower[now + 1] = follower[now] + steps[1, now + 1] + pull * np.sin(error)
    signals = np.cos(phases[:, n_burn:])
    signals += np.c_[levels] * rng.standard_normal(signals.shape)
    return _to_raw(signals, ["driver", "follower"], sfreq)


def simulate_lagged_chain(
    n_nodes: int = 3,
    *,
    duration: float = 60.0,
    sfreq: float = 250.0,
    coupling: float = 0.4,
    lag: float = 0.02,
    memory: float = 0.5,
    rng: Any = None,
) -> Any:
    """Simulate an autoregressive chain in which each node drives the next one alone.

    x_k(t) = memory · x_k(t - 1) + coupling · x_{k-1}(t - lag) + white noise.

    Parameters
    ----------
    n_nodes : int
        The number of nodes.
    duration : float
        Length in seconds.
    sfreq : float
        Sampling rate in Hz.
    coupling : float
        Weight of each link. Zero gives independent, autocorrelated signals.
    lag : float
        Delay of each link in seconds.
    memory : float
        Weight of a node's own last sample, from 0 to 0.99.
    rng : int | Generator | None
        The seed or generator of the noise.

    Returns
    -------
    raw : Raw
        The sEEG channels ``"N1"``, ``"N2"``, ..., in arbitrary units.
    """
    n_nodes = check_count("n_nodes", n_nodes, at_least=2)
    n_samples, n_burn, n_lag = _count_samples(duration, sfreq, lag)
    check_number("coupling", coupling)
    check_number("memory", memory, at_least=0, at_most=0.99)
    n_total = n_burn + n_samples
    signals = np.random.default_rng(rng).standard_normal((n_nodes, n_total))
    for node in range(n_nodes):
        if node:
            signals[node, n_lag:] += coupling * signals[node - 1, : n_total - n_lag]
        signals[node] = lfilter([1.0], [1.0, -memory], signals[node])
    names = [f"N{node + 1}" for node in range(n_nodes)]
    return _to_raw(signals[:, n_burn:], names, sfreq)


def _count_samples(duration: float, sfreq: float, lag: float) -> tuple[int, int, int]:
    """Give the samples to keep, to discard first, and of the lag."""
    sfreq = check_number("sfreq", sfreq, above=0)
    duration = check_number("duration", duration, at_least=2 / sfreq)
    n_lag = round(check_number("lag", lag, at_least=0) * sfreq)
    return round(duration * sfreq), round(_BURN_IN_SECONDS * sfreq) + n_lag, n_lag


def _to_raw(signals: Any, names: list[str], sfreq: float) -> Any:
    info = mne.create_info(names, sfreq, "seeg")
    return mne.io.RawArray(signals, info, verbose=False)
