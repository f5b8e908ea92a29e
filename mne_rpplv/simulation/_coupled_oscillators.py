"""Oscillators whose direction of influence is known."""

import mne
import numpy as np
from numpy.typing import ArrayLike

from .._checks import check_number
from .._types import Seed
from ._directed import count_samples, to_raw


def simulate_coupled_oscillators(
    *,
    duration: float = 60.0,
    sfreq: float = 250.0,
    frequency: float = 10.0,
    coupling: float = 10.0,
    lag: float = 0.02,
    phase_noise: float = 2.0,
    noise: ArrayLike = 0.2,
    rng: Seed = None,
) -> mne.io.RawArray:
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
        Strength K of the pull in radians per second, at most ``sfreq``.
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

    See Also
    --------
    simulate_lagged_chain : Directed links between broadband signals.

    Examples
    --------
    >>> import mne_rpplv as rp
    >>> raw = rp.simulation.simulate_coupled_oscillators(duration=20, rng=0)
    >>> raw.ch_names
    ['driver', 'follower']
    >>> con = rp.phase_locking_value(raw, fmin=8, fmax=12)
    >>> bool(con.get_data("dense")[0, 1] > 0.5)
    True
    """
    n_samples, n_burn, n_lag = count_samples(duration, sfreq, lag)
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
    return to_raw(signals, ["driver", "follower"], sfreq)
