"""A chain of signals with known delays."""

import mne
import numpy as np
from scipy.signal import lfilter

from .._checks import check_count, check_number
from .._types import Seed
from ._directed import count_samples, to_raw


def simulate_lagged_chain(
    n_nodes: int = 3,
    *,
    duration: float = 60.0,
    sfreq: float = 250.0,
    coupling: float = 0.4,
    lag: float = 0.02,
    memory: float = 0.5,
    rng: Seed = None,
) -> mne.io.RawArray:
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

    See Also
    --------
    simulate_coupled_oscillators : A directed link between two rhythms.

    Examples
    --------
    >>> import mne_rpplv as rp
    >>> raw = rp.simulation.simulate_lagged_chain(lag=0.02, rng=0)
    >>> lag = rp.cross_correlation(raw, output="lag")
    >>> float(lag.get_data("dense")[0, 1])  # The first node leads the second.
    0.02
    """
    n_nodes = check_count("n_nodes", n_nodes, at_least=2)
    n_samples, n_burn, n_lag = count_samples(duration, sfreq, lag)
    check_number("coupling", coupling)
    check_number("memory", memory, at_least=0, at_most=0.99)
    n_total = n_burn + n_samples
    signals = np.random.default_rng(rng).standard_normal((n_nodes, n_total))
    for node in range(n_nodes):
        if node:
            signals[node, n_lag:] += coupling * signals[node - 1, : n_total - n_lag]
        signals[node] = lfilter([1.0], [1.0, -memory], signals[node])
    names = [f"N{node + 1}" for node in range(n_nodes)]
    return to_raw(signals[:, n_burn:], names, sfreq)
