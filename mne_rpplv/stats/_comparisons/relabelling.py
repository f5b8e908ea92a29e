"""The ways to deal epochs or subjects out to two sides; the true one comes first."""

import math
from itertools import combinations, product

import numpy as np
from numpy.typing import NDArray

from ..._types import Seed


def splits(n_a: int, n_b: int, n_permutations: int, rng: Seed) -> NDArray[np.bool_]:
    """Mark the members of a, shape (n_labellings, n_a + n_b): all ways, if few."""
    members = np.arange(n_a + n_b)
    if math.comb(n_a + n_b, n_a) <= n_permutations + 1:
        return np.array([np.isin(members, way) for way in combinations(members, n_a)])
    labels = np.tile(members < n_a, (n_permutations + 1, 1))
    labels[1:] = np.random.default_rng(rng).permuted(labels[1:], axis=1)
    return labels


def swaps(n_pairs: int, n_permutations: int, rng: Seed) -> NDArray[np.bool_]:
    """Mark the pairs that are not swapped, shape (n_labellings, n_pairs)."""
    if 2**n_pairs <= n_permutations + 1:
        return np.array(list(product([True, False], repeat=n_pairs)))
    labels = np.random.default_rng(rng).random((n_permutations + 1, n_pairs)) < 0.5
    labels[0] = True
    return labels
