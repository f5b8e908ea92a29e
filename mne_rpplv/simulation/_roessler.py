"""Three Roessler oscillators whose coupling changes twice."""

import math

import mne
import numpy as np
from mne_connectivity import TemporalConnectivity
from numpy.typing import NDArray

from .._checks import check_count
from .._types import Seed
from ..kernels._common.compiler import compiler
from ._triplets import assemble, draw_links

# Equation 11 of Frusque et al. (2020), in the model's own unit of time.
_ANGULAR_FREQUENCIES = (1.03, 1.01, 0.99)
_A, _B, _C, _NOISE = 0.2, 0.2, 10.0, 3.5
_STEP = 0.004  # At 0.01 an orbit sometimes diverges.
_STEPS_PER_SAMPLE = 75
_BURN_IN_SAMPLES = 100


def simulate_roessler(
    *,
    n_windows: int = 90,
    n_samples: int = 500,
    coupling: tuple[float, float] = (0.05, 0.3),
    analytic: bool = True,
    rng: Seed = None,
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

    See Also
    --------
    simulate_gaussian : The same changing links between Gaussian signals.

    Notes
    -----
    The equations are integrated by the Euler-Maruyama method with a step of 0.004
    and sampled every 0.3 units of time, after 100 samples that are discarded.

    References
    ----------
    Equation 11 of Frusque et al. (2020), as cited in :func:`mne_rpplv.partial_plv`.

    Examples
    --------
    >>> import mne_rpplv as rp
    >>> raw, truth = rp.simulation.simulate_roessler(n_windows=3, rng=0)
    >>> raw.ch_names
    ['s1', 's2', 's3']
    >>> (truth.get_data("dense")[0, 2] > 0).tolist()  # Is s1 linked to s3?
    [False, True, True]
    """
    generator = np.random.default_rng(rng)
    n_samples = check_count("n_samples", n_samples, at_least=2)
    _, strengths = draw_links(n_windows, coupling, generator)
    signals = np.full((n_windows, 3, n_samples), np.nan)
    for window, links in zip(signals, strengths, strict=True):
        while not np.isfinite(window).all():  # Noise can throw an orbit to infinity.
            _integrate_roessler(links, generator, window)
    return assemble(signals, strengths, analytic)


@compiler()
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
