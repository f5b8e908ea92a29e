"""Three Gaussian signals whose hub changes twice."""

import mne
import numpy as np
from mne_connectivity import TemporalConnectivity

from .._checks import check_count
from .._types import Seed
from ._triplets import assemble, draw_links


def simulate_gaussian(
    *,
    n_windows: int = 90,
    n_samples: int = 500,
    coupling: tuple[float, float] = (0.1, 0.6),
    analytic: bool = True,
    rng: Seed = None,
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

    See Also
    --------
    simulate_roessler : The same changing links between chaotic oscillators.

    References
    ----------
    Equation 10 of Frusque et al. (2020), as cited in :func:`mne_rpplv.partial_plv`.

    Examples
    --------
    >>> import mne_rpplv as rp
    >>> raw, truth = rp.simulation.simulate_gaussian(n_windows=3, rng=0)
    >>> raw.ch_names
    ['s1', 's2', 's3']
    >>> (truth.get_data("dense")[0, 2] > 0).tolist()  # Is s1 linked to s3?
    [False, True, True]
    """
    generator = np.random.default_rng(rng)
    n_samples = check_count("n_samples", n_samples, at_least=2)
    hubs, strengths = draw_links(n_windows, coupling, generator)
    windows = np.arange(n_windows)
    noise = generator.standard_normal((n_windows, 3, n_samples))
    drive = strengths[windows, hubs][..., None]
    signals = drive * noise[windows, hubs][:, None] + (1 - drive) * noise
    return assemble(signals, strengths, analytic)
