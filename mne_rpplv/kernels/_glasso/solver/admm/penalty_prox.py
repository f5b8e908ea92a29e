"""The joint proximal step of the sparsity penalty and the temporal penalty.

It minimises ``Σ metric |z - target|²/2 + thresholds |z| + smoothness g(Δz)``. For
complex entries there is no closed form, so a small ADMM of its own does it, which
resumes from its last state: a tridiagonal solve along time gives a *smooth* copy of
z, and shrinkage gives a *sparse* copy and a copy of the *jumps* Δz. The "laplacian"
penalty is quadratic, so it is part of the tridiagonal solve and needs no jumps.
"""

import numpy as np

from ..loops import Array
from .packing import count_nodes, multiplicity, squared_moduli
from .penalties import Iterate, Penalties
from .sweeps import Chains, Copies, Temporal, factorize, sweep_tiles

_TILE = 256  # entries solved together, so that their history stays in the cache


class PenaltyProx:
    """Solve for a sequence of targets, in the precision of ``metric``."""

    def __init__(self, penalties: Penalties, metric: Array, start: Iterate) -> None:
        self._penalties = penalties
        dtype, n_entries = metric.dtype, metric.shape[1]
        smooth = start.precision.astype(dtype)
        links, jumps = np.zeros_like(metric), np.zeros_like(smooth)
        if penalties.has_jumps:
            stiffness = 1.5 * metric
            jumps[:-1] = np.diff(smooth, axis=0)
            links[:-1] = _choose_links(penalties, metric, jumps[:-1], start.jump_force)
            jumps[:-1] += start.jump_force / links[:-1, None]
        else:
            # The geometric mean of the extreme curvatures of the quadratic part.
            spread = 1 + 8 * penalties.smoothness / metric
            stiffness = metric * np.sqrt(np.minimum(spread, 100))
            links[:-1] = 2 * penalties.smoothness
        with np.errstate(over="ignore"):  # an infinite threshold holds a zero too
            thresholds = (penalties.thresholds / stiffness).astype(dtype)
        pivots = factorize(metric + stiffness, links)
        self._chains = Chains(metric, stiffness, links, pivots, thresholds)
        sparse = (smooth + start.sparse_force / stiffness[:, None]).astype(dtype)
        self._copies = Copies(
            smooth, sparse, np.zeros_like(metric), jumps, np.zeros_like(metric)
        )
        self._temporal = Temporal(
            penalties.has_jumps,
            penalties.has_jumps and penalties.name == "frobenius",
            dtype.type(penalties.smoothness),
            multiplicity(count_nodes(smooth)).astype(dtype),
            np.zeros(len(smooth), dtype),
        )
        width = n_entries if self._temporal.grouped else _TILE
        self._limits = np.append(np.arange(0, n_entries, width), n_entries)
        self._resumed = np.zeros(len(self._limits) - 1, bool)
        self.n_tiles = len(self._resumed)
        self.smooth = smooth

    def apply(self, target: Array, tiles: slice, accuracy: float) -> None:
        """Update these tiles of ``smooth``, to a weighted RMS of ``accuracy``."""
        limits = self._limits[tiles.start : tiles.stop + 1].astype(np.uintp)
        resumed = self._resumed[tiles].all()
        sweep_tiles(
            target,
            self._chains,
            self._copies,
            self._temporal,
            limits,
            resumed,
            accuracy,
        )
        self._resumed[tiles] = True

    def read(self, target: Array) -> tuple[Iterate, Array]:
        """Return the sparse solution, and how far each entry's copies disagree."""
        chains, copies = self._chains, self._copies
        sparse = copies.sparse * copies.sparse_kept[:, None]
        sparse_force = chains.stiffness[:, None] * (copies.sparse - sparse)
        excess = copies.smooth - sparse
        mismatch = squared_moduli(excess)
        if self._penalties.has_jumps:
            jumps = (copies.jumps * copies.jumps_kept[:, None])[:-1]
            jump_force = chains.links[:-1, None] * (copies.jumps[:-1] - jumps)
            # Summed, because small errors add up along a fused stretch.
            drift = copies.smooth - copies.smooth[0]
            drift[1:] -= np.cumsum(jumps, axis=0)
            mismatch = np.maximum(mismatch, squared_moduli(drift - drift.mean(axis=0)))
        elif self._penalties.smoothness > 0:
            # From the balance of forces: 2 γ Δz would magnify rounding by γ.
            rest = chains.metric[:, None] * (copies.smooth - target)
            rest += sparse_force + chains.stiffness[:, None] * excess
            jump_force = np.cumsum(rest - rest.mean(axis=0), axis=0)[:-1]
        else:
            jump_force = np.zeros_like(sparse[1:])
        return Iterate(sparse, sparse_force, jump_force), np.sqrt(mismatch)


def _choose_links(
    penalties: Penalties, metric: Array, jumps: Array, force: Array
) -> Array:
    """Give an open jump its curvature, and a fused one more the longer its stretch."""
    between = np.minimum(metric[1:], metric[:-1])
    is_open = penalties.jump_sizes(force) > 0.99 * penalties.smoothness
    length = len(metric) / (1 + is_open.sum(axis=0))
    fused = between * (3 + length**1.5 / 2)
    return 1 / (penalties.jump_sizes(jumps) / penalties.smoothness + 1 / fused)
