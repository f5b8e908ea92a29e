"""MEM against the linear inverses, with the real forward model and noise covariance."""

import mne
import numpy as np
from mne.minimum_norm import apply_inverse, make_inverse_operator
from scipy.signal import hilbert
from scipy.sparse.csgraph import dijkstra
from scipy.spatial.distance import cdist

from mne_rpplv.source import apply_inverse_labels, apply_mem, apply_mem_labels

from .. import meg
from ..harness import print_table

N_PATCHES, N_RHYTHMS, SEED = 60, 8, 2024
LINEAR = ("MNE", "dSPM", "sLORETA")


class Head:
    """Patches of cortex, and their fields in the recording's noise."""

    def __init__(self):
        self.rng = np.random.default_rng(SEED)
        self.forward, self.cov = meg.make_forward(), meg.read_noise_cov()
        self.info, self.src = meg.read_info(), self.forward["src"]
        fixed = mne.convert_forward_solution(self.forward, force_fixed=True)
        self.gain, self.points = fixed["sol"]["data"], fixed["source_rr"]
        self.whitener, _, self.colorer = mne.cov.compute_whitener(
            self.cov, self.info, pca=True, return_colorer=True
        )
        self.mesh = mne.spatial_src_adjacency(self.src).astype(float)
        ends = self.points[self.mesh.row], self.points[self.mesh.col]
        self.mesh.data = np.linalg.norm(ends[0] - ends[1], axis=1)

    def patch(self):
        seed, radius = self.rng.integers(len(self.points)), self.rng.uniform(0.01, 0.02)
        return np.flatnonzero(dijkstra(self.mesh, indices=seed) <= radius)

    def label(self, sources):
        vertices = np.concatenate([part["vertno"] for part in self.src])
        hemi = "lh" if sources[0] < self.src[0]["nuse"] else "rh"
        return mne.Label(vertices[sources], hemi=hemi)

    def record(self, patch, waveform, snr):
        """``snr`` is the root mean square of the whitened field at its peak."""
        field = self.gain[:, patch].sum(axis=1)
        field = field * snr / np.sqrt(np.mean((self.whitener @ field) ** 2))
        noise = self.rng.standard_normal((len(self.whitener), len(waveform)))
        data = np.outer(field, waveform) + self.colorer @ noise
        return mne.EvokedArray(data, self.info)


def localisation(head):
    times = np.arange(-10, 11) / head.info["sfreq"]
    spike, peak = np.exp(-((times / 0.012) ** 2)), 10
    patches = [head.patch() for _ in range(N_PATCHES)]
    snrs = head.rng.uniform(1, 3, N_PATCHES)
    spikes = list(map(head.record, patches, [spike] * N_PATCHES, snrs))
    maps = {"MEM": [apply_mem(e, head.forward, head.cov).data[:, peak] for e in spikes]}
    peaks = mne.EvokedArray(np.array([e.data[:, peak] for e in spikes]).T, head.info)
    for kind, fixed in (("fixed", True), ("loose", False)):
        inverse = make_inverse_operator(head.info, head.forward, head.cov, fixed=fixed)
        for method in LINEAR:
            stc = apply_inverse(peaks, inverse, method=method)
            maps[f"{method}, {kind}"] = stc.data.T
    rows = []
    for name, estimates in maps.items():
        scores = []
        for patch, estimate in zip(patches, estimates, strict=True):
            away = cdist(head.points, head.points[patch]).min(axis=1)
            power, centre = estimate**2, head.points[patch].mean(axis=0)
            off_centre = np.linalg.norm(head.points[power.argmax()] - centre)
            dispersion = np.sqrt(np.average(away**2, weights=power))
            scores.append([dispersion, away[power.argmax()], off_centre])
        scores = 1e3 * np.array(scores)
        figures = [*np.median(scores, axis=0), np.percentile(scores[:, 2], 90)]
        rows.append([name, *(f"{figure:.1f}" for figure in figures)])
    header = ["Dispersion", "Peak to patch", "Peak to centre", "Its 90th percentile"]
    print_table(["Method (mm)", *header], rows)


def auditory(head):
    evoked, atlas = meg.read_auditory(), meg.read_atlas()
    vertices = np.concatenate([part["vertno"] for part in head.src])
    regions = np.full(len(vertices), "", object)
    is_left = np.arange(len(vertices)) < head.src[0]["nuse"]
    for label in atlas:
        is_inside = np.isin(vertices, label.vertices)
        regions[is_inside & (is_left == (label.hemi == "lh"))] = label.name
    inverse = make_inverse_operator(evoked.info, head.forward, head.cov, fixed=True)
    estimates = {"MEM": apply_mem(evoked, head.forward, head.cov)}
    estimates |= {name: apply_inverse(evoked, inverse, method=name) for name in LINEAR}
    rows = []
    for name, stc in estimates.items():
        source, time = stc.get_peak(vert_as_index=True)
        heschl = head.points[regions == "transversetemporal-lh"]
        away = cdist(head.points[[source]], heschl).min()
        rows.append([name, regions[source], round(1e3 * time), round(1e3 * away)])
    print_table(["Method", "Peak", "Time (ms)", "To left Heschl's gyrus (mm)"], rows)


def phase(head):
    times = np.arange(150) / head.info["sfreq"]
    truth = 2 * np.pi * 35 * times
    inverse = make_inverse_operator(head.info, head.forward, head.cov, fixed=True)
    patches, scores = [head.patch() for _ in range(N_RHYTHMS)], {}
    for snr in (0.3, 1, 3):
        for patch in patches:
            evoked, labels = head.record(patch, np.cos(truth), snr), [head.label(patch)]
            signals = {"dSPM": apply_inverse_labels(evoked, inverse, labels)}
            for variance in ("sample", "epoch"):
                signals[f"MEM, {variance}"] = apply_mem_labels(
                    evoked, head.forward, head.cov, labels, variance=variance
                )
            for name, signal in signals.items():
                turns = np.exp(1j * (np.angle(hilbert(signal.data[0])) - truth))
                locking = turns[10:-10].mean()
                bias = abs(np.degrees(np.angle(locking**2)) / 2)  # whatever the sign
                scores.setdefault(name, {}).setdefault(snr, []).append(
                    [abs(locking), bias]
                )
    rows = [
        [name, *("{:.2f}, {:.1f}°".format(*np.median(s, 0)) for s in by_snr.values())]
        for name, by_snr in scores.items()
    ]
    print_table(["Method", "SNR 0.3", "SNR 1", "SNR 3"], rows)


def main():
    head = Head()
    localisation(head)
    auditory(head)
    phase(head)
