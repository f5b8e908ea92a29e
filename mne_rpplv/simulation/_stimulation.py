"""An ECoG session of rest and single-pulse stimulation on one known network."""

import mne
import numpy as np
from mne_connectivity import Connectivity
from numpy.typing import NDArray
from scipy.signal import lfilter
from scipy.spatial.distance import pdist, squareform

from .._adapters import make_connectivity
from .._checks import check_count, check_number
from .._types import Seed

_BACKGROUND_VOLTS = 30e-6
_RESPONSE_VOLTS, _ARTEFACT_VOLTS = 400e-6, 3e-3
_PULSE_INTERVAL, _RESPONSE_SECONDS = 0.5, 0.3
_RHYTHMS_HZ, _RHYTHM_WIDTH_HZ = (6.0, 40.0), 4.0
_LATENCIES = (0.015, 0.045)  # s, of a link of weight 1 and of weight 0


def simulate_stimulation(
    *,
    n_contacts: int = 15,
    density: float = 0.4,
    rest_duration: float = 60.0,
    n_pulses: int = 12,
    sfreq: float = 1000.0,
    rng: Seed = None,
) -> tuple[mne.io.RawArray, Connectivity]:
    """Simulate ECoG at rest, followed by single pulses at each contact in turn.

    Contacts are linked where they lie close in a hidden plane. Each has a noisy rhythm
    of its own (6 to 40 Hz) and receives those of its neighbours. A pulse saturates its
    contact, leaves a brief artefact everywhere, and evokes at each neighbour a sharp
    negative wave, of 400 µV times the link's weight after 15 to 45 ms, and a slow
    positive one. Stronger links are faster.

    Parameters
    ----------
    n_contacts : int
        The number of contacts, at least 3.
    density : float
        The share of pairs that are linked.
    rest_duration : float
        Seconds of rest before the first pulse.
    n_pulses : int
        Pulses at each contact, about 0.5 s apart.
    sfreq : float
        Sampling rate in Hz, at least 100.
    rng : int | Generator | None
        The seed or generator of the network and the signals.

    Returns
    -------
    raw : Raw
        The ECoG channels ``"G1"``, ``"G2"``, ..., in volts. Each pulse is annotated
        with its contact's name.
    truth : Connectivity
        The weight of each link, from 0.2 to 1, and zero where there is none. ``[i, j]``
        is from i to j; the two directions differ by up to a fifth.

    See Also
    --------
    simulate_seizure : Stereo-EEG of a seizure.
    mne_rpplv.stats.compare_maps : Score an estimate against the true network.

    Examples
    --------
    >>> import mne_rpplv as rp
    >>> raw, truth = rp.simulation.simulate_stimulation(
    ...     n_contacts=4, rest_duration=5, n_pulses=3, rng=0
    ... )
    >>> raw.annotations.count()
    {'G1': 3, 'G2': 3, 'G3': 3, 'G4': 3}
    """
    n_contacts = check_count("n_contacts", n_contacts, at_least=3)
    density = check_number("density", density, above=0, at_most=1)
    rest_duration = check_number("rest_duration", rest_duration, at_least=0)
    n_pulses = check_count("n_pulses", n_pulses)
    sfreq = check_number("sfreq", sfreq, at_least=100)
    rng = np.random.default_rng(rng)

    distances = pdist(rng.random((n_contacts, 2)))
    reach = np.quantile(distances, density)
    weights = squareform(np.where(distances <= reach, 1 - 0.75 * distances / reach, 0))
    weights *= rng.uniform(0.8, 1, weights.shape)
    latencies = _LATENCIES[1] - weights * np.ptp(_LATENCIES)

    sites = np.repeat(np.arange(n_contacts), n_pulses)
    slots = np.arange(1, len(sites) + 1) + rng.uniform(0, 0.2, len(sites))
    pulses = np.round((rest_duration + _PULSE_INTERVAL * slots) * sfreq).astype(int)
    data = _spontaneous(weights, latencies, pulses[-1] + round(sfreq), sfreq, rng)
    times = np.arange(round(_RESPONSE_SECONDS * sfreq)) / sfreq
    for site, pulse in zip(sites, pulses, strict=True):
        lags = times - latencies[site, :, None]
        wave = 0.4 * _bump(lags - 0.12, 0.035) - _bump(lags, 0.005)
        evoked = _RESPONSE_VOLTS * weights[site, :, None] * wave
        evoked += _ARTEFACT_VOLTS * np.exp(-times / 0.001)
        evoked[site] += _ARTEFACT_VOLTS * np.exp(-times / 0.03)
        data[:, pulse : pulse + len(times)] += evoked

    names = [f"G{contact + 1}" for contact in range(n_contacts)]
    raw = mne.io.RawArray(data, mne.create_info(names, sfreq, "ecog"), verbose=False)
    raw.set_annotations(mne.Annotations(pulses / sfreq, 0.0, np.take(names, sites)))
    return raw, make_connectivity(weights, names, method="true_coupling", directed=True)


def _spontaneous(
    weights: NDArray[np.float64],
    latencies: NDArray[np.float64],
    n_times: int,
    sfreq: float,
    rng: np.random.Generator,
) -> NDArray[np.float64]:
    radius = np.exp(-np.pi * _RHYTHM_WIDTH_HZ / sfreq)
    frequencies = rng.permutation(np.linspace(*_RHYTHMS_HZ, len(weights)))
    rhythms = rng.standard_normal((len(weights), n_times))
    for rhythm, frequency in zip(rhythms, frequencies, strict=True):
        poles = [1, -2 * radius * np.cos(2 * np.pi * frequency / sfreq), radius**2]
        rhythm[:] = lfilter([1.0], poles, rhythm)
        rhythm /= rhythm.std()
    data = rhythms + 0.1 * rng.standard_normal(rhythms.shape)
    for source, target in zip(*np.nonzero(weights), strict=True):
        delay = round(latencies[source, target] * sfreq)
        data[target, delay:] += weights[source, target] * rhythms[source, :-delay]
    return _BACKGROUND_VOLTS * data / data.std(axis=1, keepdims=True)


def _bump(lags: NDArray[np.float64], width: float) -> NDArray[np.float64]:
    return np.exp(-0.5 * (lags / width) ** 2)
