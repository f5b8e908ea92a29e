"""A stereo-EEG recording whose known network changes at the onset of a seizure."""

from string import ascii_uppercase

import mne
import numpy as np
from mne_connectivity import TemporalConnectivity
from numpy.typing import NDArray
from scipy import fft
from scipy.spatial.distance import pdist, squareform

from .._checks import check_count, check_number
from .._types import Seed
from ._truth import true_network

_SHAFT_NAMES = (*ascii_uppercase, *(f"{letter}'" for letter in ascii_uppercase))
_CONTACT_SPACING = 3.5e-3  # m
_BACKGROUND_VOLTS = 40e-6
_DELAY = 0.004  # s, from a contact to the one that it drives
_SHAFT_GAIN, _SPREAD_GAIN = 0.65, 0.8
_DISCHARGE_HZ = (16.0, 7.0)  # at onset, and the rate that it slows to
_DISCHARGE_SIZE = 2.5  # times the background

# One state: each contact's driver (-1 for none) and the gain from it.
Drivers = tuple[NDArray[np.int64], NDArray[np.float64]]


def simulate_seizure(
    *,
    n_shafts: int = 6,
    n_contacts: int = 6,
    duration: float = 60.0,
    onset: float | None = None,
    sfreq: float = 256.0,
    common_mode: float = 0.5,
    volume_conduction: float = 0.0,
    rng: Seed = None,
) -> tuple[mne.io.RawArray, TemporalConnectivity]:
    """Simulate stereo-EEG whose known network changes at the onset of a seizure.

    Every contact has its own 1/f background. Before onset, each one also follows
    its deeper neighbour on the shaft (``A1`` drives ``A2``, which drives ``A3``).
    At onset a rhythmic discharge starts at ``A1`` and slows from 16 toward 7 Hz.
    It spreads through the deepest contacts of two thirds of the shafts (``A1``
    drives ``B1``, which drives ``C1``), and on those shafts the link from the
    second contact to the third breaks. Every link has a delay of about 4 ms.

    Parameters
    ----------
    n_shafts : int
        The number of depth electrodes, from 2 to 52.
    n_contacts : int
        The number of contacts on each, at least 2. They are 3.5 mm apart, and
        contact 1 is the deepest.
    duration : float
        The length of the recording in seconds.
    onset : float | None
        The start of the seizure in seconds; by default, half-way. The seizure
        lasts to the end.
    sfreq : float
        The sampling rate in Hz, at least 64.
    common_mode : float
        The amplitude of a signal added to all contacts, as from an active
        reference, relative to the background's. It is no part of the true network.
    volume_conduction : float
        The share of a contact's signal that its neighbour, 3.5 mm away, records with
        no delay, from 0 to 0.5. The share falls with the square of the distance,
        within a shaft and between shafts. It is no part of the true network, and a
        seed gives the same signals before mixing for every value.
    rng : int | numpy.random.Generator | None
        The seed or generator. It draws the signals; the network is always the same.

    Returns
    -------
    raw : mne.io.RawArray
        sEEG channels in volts, with positions in head coordinates and the
        annotation ``"seizure onset"``.
    truth : mne_connectivity.TemporalConnectivity
        The gain of each direct link (symmetric, zero where there is none) before
        and during the seizure. The dense shape is (n_nodes, n_nodes, 2), and
        ``times`` are the middles of the two periods. ``attrs["onset"]`` is the
        onset in seconds.

    See Also
    --------
    simulate_meg_seeg : Simultaneous MEG and sEEG of spikes and gamma bursts.
    simulate_stimulation : ECoG with single-pulse stimulation.

    Examples
    --------
    >>> import mne_rpplv as rp
    >>> raw, truth = rp.simulation.simulate_seizure(n_shafts=2, duration=20, rng=0)
    >>> raw.ch_names[:3]
    ['A1', 'A2', 'A3']
    >>> truth.attrs["onset"]
    10.0
    >>> truth.get_data("dense").shape  # Before and during the seizure.
    (12, 12, 2)
    """
    check_count("n_shafts", n_shafts, at_least=2)
    check_number("n_shafts", n_shafts, at_most=len(_SHAFT_NAMES))
    check_count("n_contacts", n_contacts, at_least=2)
    duration = check_number("duration", duration, at_least=1)
    onset = duration / 2 if onset is None else onset
    sfreq = check_number("sfreq", sfreq, at_least=64)
    onset = check_number("onset", onset, above=0, at_most=duration - 1 / sfreq)
    common_mode = check_number("common_mode", common_mode, at_least=0)
    volume_conduction = check_number(
        "volume_conduction", volume_conduction, at_least=0, at_most=0.5
    )
    generator = np.random.default_rng(rng)

    n_times, first_ictal = round(duration * sfreq), round(onset * sfreq)
    states = _plan_links(n_shafts, n_contacts)
    periods = (slice(0, first_ictal), slice(first_ictal, n_times))
    delay = max(1, round(_DELAY * sfreq))
    data = np.empty((n_shafts * n_contacts, n_times))
    for contact, signal in enumerate(data):  # A driver precedes what it drives.
        signal[:] = _background(n_times, sfreq, generator)
        if contact == 0:
            signal[first_ictal:] += _discharge(n_times - first_ictal, sfreq, generator)
        for (drivers, gains), period in zip(states, periods, strict=True):
            if drivers[contact] >= 0:
                delayed = np.roll(data[drivers[contact]], delay)
                signal[period] += gains[contact] * delayed[period]
    positions = _place_contacts(n_shafts, n_contacts)
    if volume_conduction:
        spacings = pdist(list(positions.values())) / _CONTACT_SPACING
        data += squareform(volume_conduction / spacings**2) @ data
    data += common_mode * _background(n_times, sfreq, generator)
    data *= _BACKGROUND_VOLTS

    info = mne.create_info(list(positions), sfreq, "seeg")
    raw = mne.io.RawArray(data, info, verbose=False)
    raw.set_montage(mne.channels.make_dig_montage(positions, coord_frame="head"))
    raw.set_annotations(mne.Annotations(onset, 0.0, "seizure onset"))
    coupling = np.array([_as_matrix(*state) for state in states])
    middles = np.array([onset, onset + duration]) / 2
    return raw, true_network(coupling, raw.ch_names, middles, onset=onset)


def _plan_links(n_shafts: int, n_contacts: int) -> tuple[Drivers, Drivers]:
    """Give each contact one driver at most, so that no two drivers are confounded."""
    contacts = np.arange(n_shafts * n_contacts).reshape(n_shafts, n_contacts)
    at_rest = contacts - 1
    at_rest[:, 0] = -1
    rest_gains = np.full(contacts.shape, _SHAFT_GAIN)
    n_involved = max(2, round(2 * n_shafts / 3))
    ictal, ictal_gains = at_rest.copy(), rest_gains.copy()
    ictal[1:n_involved, 0] = contacts[: n_involved - 1, 0]
    ictal_gains[:, 0] = _SPREAD_GAIN
    ictal[:n_involved, 2:3] = -1
    return (at_rest.ravel(), rest_gains.ravel()), (ictal.ravel(), ictal_gains.ravel())


def _as_matrix(
    drivers: NDArray[np.int64], gains: NDArray[np.float64]
) -> NDArray[np.float64]:
    driven = np.flatnonzero(drivers >= 0)
    matrix = np.zeros((len(drivers), len(drivers)))
    matrix[drivers[driven], driven] = gains[driven]
    return matrix + matrix.T


def _background(
    n_times: int, sfreq: float, generator: np.random.Generator
) -> NDArray[np.float64]:
    """Draw noise of unit variance whose power falls as 1/f above a knee at 4 Hz."""
    n_fft = fft.next_fast_len(n_times, real=True)
    amplitude = np.hypot(fft.rfftfreq(n_fft, 1 / sfreq), 4.0) ** -0.5
    spectrum = amplitude * fft.rfft(generator.standard_normal(n_fft))
    noise = fft.irfft(spectrum, n_fft)[:n_times]
    return noise / noise.std()


def _discharge(
    n_times: int, sfreq: float, generator: np.random.Generator
) -> NDArray[np.float64]:
    """Draw a sharp, slowing rhythm with a wandering phase."""
    times = np.arange(n_times) / sfreq
    fast, slow = _DISCHARGE_HZ
    rate = slow + (fast - slow) * np.exp(-times / 15)
    jitter = 2 * generator.standard_normal(n_times) / np.sqrt(sfreq)
    phase = np.cumsum(2 * np.pi * rate / sfreq + jitter)
    growth = 1 - np.exp(-times / 0.25)
    return _DISCHARGE_SIZE * growth * (np.cos(phase) + 0.3 * np.cos(2 * phase))


def _place_contacts(n_shafts: int, n_contacts: int) -> dict[str, NDArray[np.float64]]:
    """Enter the shafts from the side, on a spiral; primed ones from the left."""
    n_per_side = min(n_shafts, len(ascii_uppercase))
    golden_angle = np.pi * (3 - np.sqrt(5))
    positions = {}
    for index, shaft in enumerate(_SHAFT_NAMES[:n_shafts]):
        is_left, rank = divmod(index, n_per_side)
        radius, angle = np.sqrt((rank + 0.5) / n_per_side), rank * golden_angle
        y = 0.015 + 0.04 * radius * np.cos(angle)
        z = 0.05 + 0.025 * radius * np.sin(angle)
        for contact in range(n_contacts):
            x = 0.015 + contact * _CONTACT_SPACING
            positions[f"{shaft}{contact + 1}"] = np.array([-x if is_left else x, y, z])
    return positions
