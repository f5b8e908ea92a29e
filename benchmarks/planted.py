"""Real signals with a known network: real nulls, planted links and mixing.

Each bed gives a ``Bed`` for a seed. The ``DEVELOPMENT`` recordings and seeds below 100
shaped the method, and the figures of the manual come from the others.
"""

from functools import cache
from typing import NamedTuple

import mne
import numpy as np
from scipy import linalg, signal
from sklearn.metrics import average_precision_score

from mne_rpplv.source import apply_inverse_labels

from . import meg
from .harness import data_path, read_eeg, read_seizure

BAND = {"fmin": 8, "fmax": 30}
DEVELOPMENT = ("iEEG 1", "EEG run 3")
BACKGROUNDS = ("seizure", "iEEG 1", "iEEG 2", "iEEG 3", "EEG run 3", "EEG run 4")
MIXINGS = ("none", "live reference", "average reference", "bipolar")
# Deep labels are faint at the sensors, unless each is given the same power there.
MEG_MIXINGS = ("MEG labels", "MEG labels, equally visible")
# White noise is not what the inverse was made for, and it amplifies that noise most.
MEG_NOISES = ("white", "recorded covariance", "on the labels", "none")
PLANTINGS = ("sources", "unequal gains", "uneven cross-talk", "sensors")
WEIGHT = 0.6


class Bed(NamedTuple):
    signals: np.ndarray
    sfreq: float
    links: np.ndarray  # [source, target]

    def run(self, measure, **options):
        return measure(self.signals, sfreq=self.sfreq, **options)

    def precision(self, values, directed=False):
        """Give the average precision with which ``values`` rank the links."""
        is_pair = ~np.eye(len(values), dtype=bool)
        if directed:
            return average_precision_score(self.links[is_pair], values[is_pair])
        links, is_pair = self.links | self.links.T, np.tril(is_pair)
        return average_precision_score(links[is_pair], np.abs(values[is_pair]))


@cache
def background(name):
    """Give a recording, high-passed at 1 Hz, and its sampling rate."""
    if name.startswith("iEEG"):
        stored = np.load(sorted(data_path("ieeg").glob("*.npz"))[int(name[-1]) - 1])
        signals, sfreq = stored["signals"].astype(float), float(stored["sfreq"])
    else:
        raw = (
            read_seizure().crop(0, 20) if name == "seizure" else read_eeg(int(name[-1]))
        )
        signals, sfreq = raw.get_data(), raw.info["sfreq"]
    return mne.filter.filter_data(signals, sfreq, 1, None), sfreq


def real_null(name):
    """Add the first half to the reversed second: lags cancel and mixing stays."""
    signals, sfreq = background(name)
    half = signals.shape[1] // 2
    signals = signals[:, :half] + signals[:, : -half - 1 : -1]
    signals /= _in_band(signals, sfreq).std(axis=1, keepdims=True)
    return Bed(signals, sfreq, np.zeros((len(signals),) * 2, dtype=bool))


def real_bed(name, seed, planting="sources", start=0.0):
    """Plant links in a real null, from the share ``start`` of its length on.

    ``planting`` is one of ``PLANTINGS``: under the null's own symmetric mixing; under
    that mixing with the sources' gains, or each single cross-talk, changed by up to
    half, which both make it asymmetric; or straight on the sensors.
    """
    rng = np.random.default_rng(seed)
    signals, sfreq, _ = real_null(name)
    n_nodes = len(signals)
    mixing = np.eye(n_nodes)
    if planting != "sensors":
        mixing = linalg.sqrtm(np.corrcoef(_in_band(signals, sfreq))).real
    sources = np.linalg.solve(mixing, signals)
    sources, links = _link(sources, sfreq, n_nodes // 3, (0.010, 0.025), rng, start)
    if planting == "unequal gains":
        mixing = mixing * rng.uniform(0.5, 1.5, n_nodes)
    if planting == "uneven cross-talk":
        mixing = _skew(mixing, rng)
    return Bed(mixing @ sources, sfreq, links)


def simulated_bed(mixing, seed, asymmetric=False, run=4, meg_noise="white"):
    """Link 60 s of real EEG channels that were shifted apart, and mix them."""
    rng = np.random.default_rng(seed)
    n_nodes = 68 if mixing in MEG_MIXINGS else 64
    sources, sfreq = independent_sources(n_nodes, rng, run)
    sources, links = _link(sources, sfreq, 30, (0.006, 0.025), rng)
    if mixing in MEG_MIXINGS:
        gain, *_ = _meg_operators()
        if mixing.endswith("visible"):
            by_sensor = np.linalg.norm(gain, axis=1, keepdims=True)
            gain = gain / np.linalg.norm(gain / by_sensor, axis=0)
        return Bed(_to_labels(gain @ sources, meg_noise, rng), sfreq, links)
    gain = _shaft_gain() if mixing == "bipolar" else _grid_gain(mixing != "none")
    signals = (_skew(gain, rng) if asymmetric else gain) @ sources
    if mixing in ("live reference", "bipolar"):
        signals -= 1.5 * independent_sources(1, rng, run)[0]
    signals = _add_noise(signals, rng)
    if mixing == "average reference":
        signals -= signals.mean(axis=0)
    if mixing == "bipolar":
        signals = np.diff(signals.reshape(8, 9, -1), axis=1).reshape(64, -1)
    return Bed(signals, sfreq, links)


def independent_sources(n_nodes, rng, run=4, seconds=60):
    """Shift real channels apart, and take out part of their 1/f slope."""
    signals, sfreq = background(f"EEG run {run}")
    signals = signal.lfilter([1, -0.8], 1, signals)
    shifts = rng.permutation(n_nodes) * (signals.shape[1] // n_nodes)
    shifts += rng.integers(signals.shape[1])
    rows = np.resize(rng.permutation(len(signals)), n_nodes)
    sources = np.array(
        [np.roll(signals[i], k) for i, k in zip(rows, shifts, strict=True)]
    )
    sources = sources[:, : round(seconds * sfreq)]
    return sources / sources.std(axis=1, keepdims=True), sfreq


def _link(sources, sfreq, n_links, delays, rng, start=0.0):
    """Add to each of ``n_links`` nodes an earlier node's past, to make a forest."""
    n_nodes, n_samples = sources.shape
    sources, order = sources.copy(), rng.permutation(n_nodes)
    links = np.zeros((n_nodes, n_nodes), dtype=bool)
    for place in np.sort(rng.choice(np.arange(1, n_nodes), n_links, replace=False)):
        source, target = order[rng.integers(place)], order[place]
        delay = max(round(rng.uniform(*delays) * sfreq), 1)
        first = max(round(start * n_samples), delay)
        sources[target, first:] += WEIGHT * sources[source, first - delay : -delay]
        links[source, target] = True
    return sources, links


def _in_band(signals, sfreq):
    return mne.filter.filter_data(signals, sfreq, *BAND.values())


def _skew(gain, rng):
    is_strongest = np.abs(gain) == np.abs(gain).max(axis=0)
    return gain * np.where(is_strongest, 1, rng.uniform(0.5, 1.5, gain.shape))


def _add_noise(signals, rng):
    scale = 0.1 * signals.std(axis=1, keepdims=True)
    return signals + scale * rng.standard_normal(signals.shape)


def _to_labels(fields, noise, rng):
    """Apply the inverse, with 10% of one of ``MEG_NOISES``."""
    _, inverse, covariance = _meg_operators()
    if noise == "white":
        fields = _add_noise(fields, rng)
    if noise == "recorded covariance":
        spread = np.sqrt(np.diag(covariance))[:, None]
        powers, directions = np.linalg.eigh(covariance / spread / spread.T)
        root = spread * directions * np.sqrt(np.maximum(powers, 0))
        scale = 0.1 * np.sqrt(np.mean((fields / spread) ** 2))
        fields = fields + scale * root @ rng.standard_normal(fields.shape)
    labels = inverse @ fields
    return _add_noise(labels, rng) if noise == "on the labels" else labels


def _grid_gain(is_blurred):
    """Give each contact of an 8 x 8 grid 0.25 / distance² of every other source."""
    points = np.argwhere(np.ones((8, 8)))
    squares = ((points[:, None] - points) ** 2).sum(axis=-1)
    return np.where(squares, 0.25 * is_blurred / np.maximum(squares, 1), 1.0)


def _shaft_gain():
    """Give the contacts' potentials of a dipole in each gap of eight shafts."""
    contacts, gaps = (
        np.argwhere(np.ones((8, n))) * [3, 1] + [0, shift]
        for n, shift in [(9, 0), (8, 0.5)]
    )
    offsets = contacts[:, None] - gaps
    return offsets[..., 1] / ((offsets**2).sum(axis=-1) + 0.5) ** 1.5


@cache
def _meg_operators():
    """Give the gain of 68 labels, sLORETA's map back to them, and the noise."""
    info, cov, labels = meg.read_info(), meg.read_noise_cov(), meg.read_atlas()
    forward = meg.make_forward()
    inverse = mne.minimum_norm.make_inverse_operator(info, forward, cov)
    fixed = mne.convert_forward_solution(forward, force_fixed=True, use_cps=True)
    fixed = mne.pick_channels_forward(fixed, inverse["info"]["ch_names"], ordered=True)
    vertices = [part["vertno"] for part in fixed["src"]]
    fields = mne.SourceEstimate(fixed["sol"]["data"].T, vertices, 0, 1, "warped")
    gain = fields.extract_label_time_course(labels, fixed["src"], mode="mean_flip").T
    picked = mne.pick_info(info, [info.ch_names.index(name) for name in fixed.ch_names])
    identity = mne.io.RawArray(np.eye(len(gain)), picked)
    back = apply_inverse_labels(identity, inverse, labels, method="sLORETA")
    noise = mne.pick_channels_cov(cov, fixed.ch_names, ordered=True).data
    return gain, back.get_data(), noise
