"""Spikes and gamma bursts that spread over the cortex, seen by MEG and sEEG at once."""

from collections.abc import Callable
from string import ascii_uppercase
from typing import Any, NamedTuple

import mne
import numpy as np
from numpy.typing import NDArray
from scipy import sparse
from scipy.signal import lfilter
from scipy.sparse.csgraph import dijkstra
from scipy.spatial.distance import cdist

from .._checks import check_count, check_number
from .._nodes.label_regions import source_positions, used_vertices
from .._nodes.mesh import source_adjacency
from .._types import Seed
from ._head import sphere_forward

_TMIN, _TMAX = -0.3, 0.4  # s; the end follows the last patch's event by this much
_PATCH_RADIUS, _APART, _ONSET_ZONE_RADIUS = 0.01, (0.035, 0.07), 0.01  # m
_CONTACT_DEPTHS = 3.5e-3 * np.arange(-2, 8)  # m past a shaft's target
_AIM_ERROR, _CONTACT_SIZE = 2e-3, 3e-3  # m
_CONDUCTIVITY = 0.33  # S/m
_BACKGROUND = 3.0  # the brain's noise in the MEG, relative to the sensors'
_SEEG_NOISE = 2e-6  # V


class MegSeegSimulation(NamedTuple):
    """The result of `simulate_meg_seeg`. Positions are in head coordinates.

    Attributes
    ----------
    spikes : tuple of Epochs
        The MEG and the sEEG of the spikes. The first patch peaks at 0 s.
    gamma : tuple of Epochs
        The same for the gamma bursts.
    forward : Forward
        The MEG's forward model.
    noise_cov : Covariance
        The MEG's true noise covariance, from the brain's background and the sensors.
    patches : list of Label
        The active patches, in the order that an event reaches them.
    positions : ndarray, shape (n_patches, 3)
        Their centres, in metres.
    latencies : ndarray, shape (n_patches,)
        Their mean latencies, in seconds.
    onset_zone : list of str
        The contacts within 10 mm of the first patch's centre.
    """

    spikes: tuple[mne.EpochsArray, mne.EpochsArray]
    gamma: tuple[mne.EpochsArray, mne.EpochsArray]
    forward: mne.Forward
    noise_cov: mne.Covariance
    patches: list[mne.Label]
    positions: NDArray[np.float64]
    latencies: NDArray[np.float64]
    onset_zone: list[str]


def simulate_meg_seeg(
    forward: mne.Forward | None = None,
    *,
    n_epochs: int = 30,
    n_patches: int = 3,
    n_shafts: int = 8,
    delay: float = 0.02,
    snr: float = 5.0,
    sfreq: float = 512.0,
    rng: Seed = None,
) -> MegSeegSimulation:
    """Simulate one patient's simultaneous MEG and sEEG of spikes and gamma bursts.

    Events travel along a chain of patches in one hemisphere, each of 10 mm radius and
    35 to 70 mm from the next, drawn from the half of the cortex that MEG sees best.
    Every source adds background activity, which both recordings share.

    Parameters
    ----------
    forward : Forward | None
        A forward model on a cortical surface. None makes a folded cortex of 2,000
        sources in a sphere, under 151 axial gradiometers, with no download.
    n_epochs : int
        The number of spikes, and of gamma bursts (30 to 40 Hz, of random phase).
    n_patches : int
        The number of patches.
    n_shafts : int
        The number of sEEG shafts, of ten contacts each. The first ones are aimed at
        the patches, the others anywhere in the same hemisphere.
    delay : float
        The delay from a patch to the next, in seconds. Each link's own is within 15%
        of it, and varies by 1 ms from event to event.
    snr : float
        A patch's mean spike over the noise's standard deviation, at the MEG sensor
        where that is highest. Gamma bursts are half as large.
    sfreq : float
        The sampling rate in Hz.
    rng : int | numpy.random.Generator | None
        The seed or generator.

    Returns
    -------
    simulation : MegSeegSimulation
        The recordings, the head model and the truth.

    See Also
    --------
    simulate_seizure : Stereo-EEG of a seizure.

    Notes
    -----
    The sEEG is the potential of the dipoles in an unbounded uniform conductor.

    Examples
    --------
    >>> import mne_rpplv as rp
    >>> patient = rp.simulation.simulate_meg_seeg(n_epochs=2, n_shafts=3, rng=0)
    >>> meg, seeg = patient.spikes
    >>> len(meg.ch_names), len(seeg.ch_names), len(patient.patches)
    (151, 30, 3)
    """
    check_count("n_epochs", n_epochs)
    check_count("n_patches", n_patches)
    check_count("n_shafts", n_shafts)
    check_number("n_shafts", n_shafts, at_least=n_patches, at_most=len(ascii_uppercase))
    check_number("delay (in seconds)", delay, at_least=0, at_most=1)
    check_number("snr", snr, above=0)
    check_number("sfreq", sfreq, at_least=128)
    forward = sphere_forward().copy() if forward is None else forward
    if not isinstance(forward, mne.Forward) or forward["src"].kind != "surface":
        raise ValueError("forward must be a forward model on a cortical surface.")
    generator = np.random.default_rng(rng)
    fixed = mne.convert_forward_solution(forward, force_fixed=True, verbose=False)
    src, vertices = fixed["src"], used_vertices(fixed["src"])
    points = source_positions(src, vertices)
    meg_info = _sensor_info(fixed, sfreq)
    meg_noise = np.sqrt(mne.make_ad_hoc_cov(meg_info, verbose=False).data)
    meg_gain = fixed["sol"]["data"].astype(float)

    side = int(generator.integers(2))
    in_hemisphere = np.arange(len(vertices[side])) + side * len(vertices[0])
    patches = _choose_patches(
        src, meg_gain / meg_noise[:, None], in_hemisphere, n_patches, generator
    )
    centres = np.array([points[patch].mean(axis=0) for patch in patches])
    decoys = points[generator.choice(in_hemisphere, n_shafts - n_patches)]
    contacts = _implant(np.vstack([centres, decoys]), points.mean(axis=0), generator)
    seeg_info = mne.create_info(list(contacts), sfreq, "seeg")
    seeg_info.set_montage(mne.channels.make_dig_montage(contacts, coord_frame="head"))
    sites = np.array(list(contacts.values()))

    n_meg = len(meg_gain)
    gain = np.vstack([meg_gain, _potentials(sites, points, fixed["source_nn"])])
    sensor_noise = np.r_[meg_noise, np.full(len(sites), _SEEG_NOISE)]
    whitened = gain / sensor_noise[:, None]
    background = whitened @ whitened.T
    background *= _BACKGROUND**2 / np.median(background.diagonal()[:n_meg])
    covariance = (background + np.eye(len(gain))) * np.outer(sensor_noise, sensor_noise)
    fields = np.column_stack([gain[:, patch].mean(axis=1) for patch in patches])
    clarity = np.abs(fields[:n_meg]) / np.sqrt(covariance.diagonal()[:n_meg, None])
    fields *= snr / clarity.max(axis=0).mean()

    links = delay * generator.uniform(0.85, 1.15, n_patches - 1)
    latencies = np.r_[0, links.cumsum()]
    times = np.arange(round(_TMIN * sfreq), (_TMAX + latencies[-1]) * sfreq) / sfreq
    # A Cholesky factor is unique, so a seed gives the same noise with any LAPACK.
    mixing = np.linalg.cholesky(background + 1e-9 * np.eye(len(gain)))

    def record(waveform: Callable[..., NDArray[np.float64]]) -> tuple[Any, Any]:
        onsets = latencies + generator.normal(0, 1e-3, (n_epochs, n_patches))
        sizes = generator.lognormal(0, 0.2, (n_epochs, n_patches, 1))
        sources = sizes * waveform(times - onsets[..., None], generator)
        shape = (n_epochs, len(gain), len(times))
        noise = mixing @ _slow_noise(shape, sfreq, generator)
        noise += generator.standard_normal(shape)
        data = fields @ sources + sensor_noise[:, None] * noise
        return (
            mne.EpochsArray(data[:, :n_meg], meg_info, tmin=times[0], verbose=False),
            mne.EpochsArray(data[:, n_meg:], seeg_info, tmin=times[0], verbose=False),
        )

    is_onset = cdist(sites, centres[:1])[:, 0] <= _ONSET_ZONE_RADIUS
    return MegSeegSimulation(
        spikes=record(_spike),
        gamma=record(_gamma_burst),
        forward=forward,
        noise_cov=mne.Covariance(
            covariance[:n_meg, :n_meg], meg_info.ch_names, [], [], nfree=10**6
        ),
        patches=[
            mne.Label(
                np.concatenate(vertices)[patch],
                hemi=("lh", "rh")[side],
                name=f"patch{number}",
                subject=src[0].get("subject_his_id"),
            )
            for number, patch in enumerate(patches, start=1)
        ],
        positions=centres,
        latencies=latencies,
        onset_zone=[seeg_info.ch_names[index] for index in np.flatnonzero(is_onset)],
    )


def _sensor_info(forward: Any, sfreq: float) -> Any:
    """Describe the forward model's channels as those of a recording."""
    known = forward["info"]
    info = mne.create_info(known["ch_names"], sfreq, known.get_channel_types())
    info["dev_head_t"] = known["dev_head_t"]
    for channel, model in zip(info["chs"], known["chs"], strict=True):
        channel.update(loc=model["loc"].copy(), coil_type=model["coil_type"])
    return info


def _choose_patches(
    src: Any, gain: NDArray, allowed: NDArray, count: int, rng: np.random.Generator
) -> list[NDArray[np.intp]]:
    points = source_positions(src, used_vertices(src))
    edges = source_adjacency(src, used_vertices(src)).tocoo()
    edges.data = np.linalg.norm(points[edges.row] - points[edges.col], axis=1)
    seeds = rng.permutation(allowed)[:500]
    members = np.isfinite(dijkstra(edges, indices=seeds, limit=_PATCH_RADIUS))
    means = sparse.csr_array(members / members.sum(axis=1, keepdims=True))
    strengths = np.linalg.norm(means @ gain.T, axis=1)
    distances = cdist(points[seeds], points[seeds])
    is_free, chosen = strengths >= np.median(strengths), list[int]()
    for _ in range(count):
        options = is_free & (distances[chosen[-1]] <= _APART[1]) if chosen else is_free
        if not options.any():
            raise ValueError(f"There is no room for {count} patches. Lower n_patches.")
        chosen.append(int(options.argmax()))
        is_free = is_free & (distances[chosen[-1]] >= _APART[0])
    return [np.flatnonzero(members[seed]) for seed in chosen]


def _implant(
    targets: NDArray, middle: NDArray, rng: np.random.Generator
) -> dict[str, NDArray[np.float64]]:
    """Run a shaft through each target toward the brain's middle; 1 is the deepest."""
    contacts = {}
    for shaft, target in zip(ascii_uppercase, targets, strict=False):
        inward = (middle - target) / np.linalg.norm(middle - target)
        reached = target + rng.normal(0, _AIM_ERROR, 3)
        for number, depth in enumerate(_CONTACT_DEPTHS[::-1], start=1):
            contacts[f"{shaft}{number}"] = reached + depth * inward
    return contacts


def _potentials(sites: NDArray, points: NDArray, normals: NDArray) -> NDArray:
    """Give volts per A·m. A source stands for a piece of cortex, so it has no pole."""
    offsets = sites[:, None] - points
    cubes = ((offsets**2).sum(axis=-1) + _CONTACT_SIZE**2) ** 1.5
    return (offsets * normals).sum(axis=-1) / (4 * np.pi * _CONDUCTIVITY * cubes)


def _slow_noise(shape: tuple[int, ...], sfreq: float, rng: np.random.Generator) -> Any:
    """Draw stationary noise of unit variance, whose power falls off above 10 Hz."""
    memory = np.exp(-2 * np.pi * 10 / sfreq)
    steps = rng.standard_normal(shape)
    steps[..., 1:] *= np.sqrt(1 - memory**2)
    return lfilter([1], [1, -memory], steps)


def _spike(times: NDArray, rng: np.random.Generator) -> NDArray[np.float64]:
    sharp = np.exp(-((times / 0.012) ** 2))
    return sharp - 0.3 * np.exp(-(((times - 0.09) / 0.05) ** 2))


def _gamma_burst(times: NDArray, rng: np.random.Generator) -> NDArray[np.float64]:
    frequency = rng.uniform(30, 40, (len(times), 1, 1))
    phase = rng.uniform(0, 2 * np.pi, (len(times), 1, 1))
    envelope = np.exp(-((times / 0.06) ** 2))
    return 0.5 * envelope * np.cos(2 * np.pi * frequency * times + phase)
