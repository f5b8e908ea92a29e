"""Gaussian signals on known, changing networks, for the studies of the penalties."""

from dataclasses import dataclass

import networkx as nx
import numpy as np
from scipy.signal import hilbert

from mne_rpplv.simulation import simulate_seizure

SFREQ = 128
BANDS = {"narrow": (8, 13), "broad": (4, 40)}
STEPS_PER_SECOND = 4  # How often the mixing of the signals is updated


@dataclass(frozen=True)
class Model:
    graph: str
    n_nodes: int
    band: str
    common_mode: float  # Amplitude, relative to a node's own noise
    change: str  # "abrupt", "gradual" or "none"
    seed: int
    seconds: int = 31
    duration: int = 2
    overlap: float = 1
    max_phase: float = np.pi / 2  # The largest lag of an edge

    def simulate(self):
        """Return the signals, the measure's options and each window's true network.

        The network holds partial coherences: (n_windows, n_nodes, n_nodes).
        """
        fmin, fmax = BANDS[self.band]
        options = {"fmin": fmin, "fmax": fmax, "sfreq": SFREQ}
        options |= {"duration": self.duration, "overlap": self.overlap}
        last = self.seconds - self.duration / 2
        centres = np.arange(
            self.duration / 2, last + 1e-6, self.duration - self.overlap
        )
        rng = np.random.default_rng(self.seed)
        if self.graph == "seizure":
            signals, truth = self._seizure(centres, rng)
        else:
            signals, truth = self._gaussian(centres, rng)
        return signals, options, truth

    def _seizure(self, centres, rng):
        raw, truth = simulate_seizure(
            n_shafts=self.n_nodes // 5,
            n_contacts=5,
            duration=self.seconds,
            sfreq=SFREQ,
            common_mode=self.common_mode,
            rng=rng,
        )
        states = np.moveaxis(truth.get_data("dense"), -1, 0)
        return raw.get_data(), states[(centres > truth.attrs["onset"]).astype(int)]

    def _gaussian(self, centres, rng):
        n_steps = self.seconds * STEPS_PER_SECOND
        links = self._links((np.arange(n_steps) + 0.5) / n_steps, rng)
        variances, axes = np.linalg.eigh(np.eye(self.n_nodes) - links)
        mixing = axes / np.sqrt(variances[:, None]) @ axes.conj().mT
        noise = hilbert(rng.standard_normal((self.n_nodes, self.seconds * SFREQ)))
        blocks = mixing @ np.stack(np.split(noise, n_steps, axis=1))
        signals = np.concatenate(blocks.real, axis=1)
        signals += self.common_mode * rng.standard_normal(signals.shape[1])
        return signals, np.abs(links[(centres * STEPS_PER_SECOND).astype(int)])

    def _links(self, progress, rng):
        """Draw a graph, of whose edges a quarter leave and another quarter arrive."""
        edges = np.array(self._graph().edges)
        rng.shuffle(edges)
        n_moved = 0 if self.change == "none" else len(edges) // 4
        turns = np.tile(rng.choice([1 / 3, 2 / 3], n_moved), 2)
        width = 0.5 if self.change == "gradual" else 1e-9
        presence = np.ones((len(progress), len(edges)))
        ramps = np.clip((progress[:, None] - turns) / width + 0.5, 0, 1)
        presence[:, : 2 * n_moved] = ramps
        presence[:, :n_moved] = 1 - ramps[:, :n_moved]
        # Edges of busy nodes must be weaker, or the precision is not positive.
        degrees = np.bincount(edges.ravel(), minlength=self.n_nodes)
        sizes = rng.uniform(0.6, 1, len(edges)) / degrees[edges].prod(axis=1) ** 0.25
        phases = rng.uniform(-self.max_phase, self.max_phase, len(edges))
        links = np.zeros((len(progress), self.n_nodes, self.n_nodes), complex)
        links[:, *edges.T] = presence * sizes * np.exp(1j * phases)
        links += links.conj().mT
        return links * rng.uniform(0.8, 0.95) / np.linalg.eigvalsh(links).max()

    def _graph(self):
        n, seed = self.n_nodes, self.seed
        if self.graph == "lattice":
            width = round(n**0.5)
            graph = nx.grid_2d_graph(n // width + 1, width)
            return nx.convert_node_labels_to_integers(graph).subgraph(range(n))
        return {
            "ring": lambda: nx.cycle_graph(n),
            "random": lambda: nx.gnm_random_graph(n, 3 * n // 2, seed),
            "scale-free": lambda: nx.barabasi_albert_graph(n, 1, seed),
            "small-world": lambda: nx.watts_strogatz_graph(n, 4, 0.2, seed),
        }[self.graph]()


def windows_of(con):
    """Give a result's values as (n_windows, n_nodes, n_nodes)."""
    return np.moveaxis(con.get_data("dense"), -1, 0)


def edge_f1(estimate, truth):
    """Score the non-zero edges of all windows, both (n_windows, n_nodes, n_nodes)."""
    found, true = np.triu(estimate, 1) != 0, np.triu(truth, 1) != 0
    return 2 * np.sum(found & true) / (found.sum() + true.sum())
