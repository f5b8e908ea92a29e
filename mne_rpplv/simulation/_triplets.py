"""What the two three-node models of the regularized partial PLV share."""

import mne
import numpy as np
from mne_connectivity import TemporalConnectivity
from numpy.typing import NDArray
from scipy.signal import hilbert

from .._checks import check_count, check_number
from ._truth import true_network

_NAMES = ("s1", "s2", "s3")
_HUBS = np.array([1, 0, 2])


def draw_links(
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


def assemble(
    signals: NDArray[np.float64], strengths: NDArray[np.float64], analytic: bool
) -> tuple[mne.io.RawArray, TemporalConnectivity]:
    """Lay windows end to end. No join is marked, as it would stop the smoothing."""
    n_windows, _, n_samples = signals.shape
    signals = signals - signals.mean(axis=-1, keepdims=True)
    data = np.concatenate(hilbert(signals) if analytic else signals, axis=-1)
    info = mne.create_info(list(_NAMES), float(n_samples), "eeg")
    raw = mne.io.RawArray(data, info, verbose=False)
    return raw, true_network(strengths, _NAMES, np.arange(0.5, n_windows))
