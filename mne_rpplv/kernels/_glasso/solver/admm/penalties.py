"""The sparsity and temporal penalties, and their subgradients, called forces here."""

from typing import NamedTuple

import numpy as np

from ..loops import Array
from .packing import count_nodes, multiplicity, squared_moduli


class Iterate(NamedTuple):
    """A packed estimate of the solution, and of the penalties' forces there."""

    precision: Array
    sparse_force: Array
    jump_force: Array  # between consecutive windows, so one fewer

    def force(self) -> Array:
        """Return the force of both penalties together on each window."""
        total = self.sparse_force.copy()
        total[1:] += self.jump_force
        total[:-1] -= self.jump_force
        return total


class Penalties(NamedTuple):
    """The terms of the objective besides the likelihood."""

    thresholds: Array  # (n_windows, n_entries); infinite outside the support
    smoothness: float
    name: str

    @property
    def has_jumps(self) -> bool:
        """Whether the temporal penalty is a norm, which can fuse windows."""
        return self.name != "laplacian" and self.smoothness > 0

    def jump_sizes(self, jumps: Array) -> Array:
        """Return the modulus of each entry or, for "frobenius", of each matrix."""
        squares = squared_moduli(jumps)
        if self.name == "frobenius":
            squares = squares @ multiplicity(count_nodes(jumps))[:, None]
        return np.sqrt(squares)

    def bound_forces(self, iterate: Iterate) -> Iterate:
        """Convert to double precision, and undo any rounding past a force's bound."""
        precision, sparse, jump = (part.astype(float) for part in iterate)
        _limit(sparse, np.sqrt(squared_moduli(sparse)), self.thresholds)
        if self.has_jumps:
            _limit(jump, self.jump_sizes(jump), self.smoothness)
        return Iterate(precision, sparse, jump)

    def duality_gap(self, iterate: Iterate) -> float:
        """Return the penalties' share of the gap: zero at exact subgradients."""
        precision, sparse_force, jump_force = iterate
        counts = multiplicity(count_nodes(precision))
        moduli = np.sqrt(squared_moduli(precision))
        np.multiply(moduli, self.thresholds, out=moduli, where=moduli > 0)
        gap = _total(moduli, counts) - _total(precision * sparse_force, counts)
        jumps = np.diff(precision, axis=0)
        if self.has_jumps:
            sizes = self.jump_sizes(jumps)
            norm = _total(sizes, counts) if self.name == "l1" else sizes.sum()
            gap += self.smoothness * norm - _total(jumps * jump_force, counts)
        elif self.smoothness > 0:
            jumps -= jump_force / (2 * self.smoothness)
            gap += self.smoothness * _total(squared_moduli(jumps), counts)
        return gap


def _limit(force: Array, sizes: Array, bound: Array | float) -> None:
    force *= np.divide(bound, sizes, out=np.ones_like(sizes), where=sizes > bound)[
        :, None
    ]


def _total(packed: Array, counts: Array) -> float:
    """Sum over whole matrices."""
    return float((packed.reshape(-1, len(counts)) @ counts).sum())
