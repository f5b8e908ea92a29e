"""The product of a sparse row with a dense matrix, in compiled loops.

It reads only the rows of the matrix that it needs. The loops run over *flat* views,
in which a complex row is a real one of twice the length, so they vectorise. They keep
two sums: one for the real parts of the weights and one for their imaginary parts.
"""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import DTypeLike

from .loops import Array, inner

GROUP = 4  # rows that are added in one pass over the sums
_CACHE_LINE = 64  # bytes


class Product(NamedTuple):
    """One thread's room for a product, which is ``sums[0] + i * sums[1]``."""

    nodes: Array  # the rows to add
    weights: Array
    flags: Array  # for each node
    sums: Array
    flat_sums: Array
    i: Any  # the imaginary unit, or zero for real matrices


def make_product(n_nodes: int, kind: np.dtype[Any]) -> Product:
    """Make room for rows of this length and type."""
    sums = aligned_zeros((2, n_nodes), kind)
    nodes, weights = (np.zeros(n_nodes + GROUP, dtype) for dtype in (np.uintp, kind))
    flags, i = np.zeros(n_nodes, np.uint8), kind.type(1j if kind.kind == "c" else 0)
    return Product(nodes, weights, flags, sums, flat(sums), i)


def aligned_zeros(shape: tuple[int, ...], dtype: DTypeLike) -> Array:
    """Return zeros that start on a cache line, so that no vector straddles two."""
    size = math.prod(shape) * np.dtype(dtype).itemsize
    room = np.zeros(size + _CACHE_LINE, np.uint8)
    return room[-room.ctypes.data % _CACHE_LINE :][:size].view(dtype).reshape(shape)


def flat(matrices: Array) -> Array:
    """View contiguous matrices as real ones."""
    return matrices.view(matrices.real.dtype)


@inner
def squared(value: Any) -> Any:
    """Return the squared modulus."""
    return value.real * value.real + value.imag * value.imag


@inner
def append_flagged(flags: Array, nodes: Array, count: int) -> int:
    """List the flagged nodes after the first ``count``; return the new count."""
    for k in range(len(flags)):  # without a branch, which would be hard to predict
        nodes[np.uintp(count)] = k
        count += flags[k]
    return count


@inner
def add_group(
    matrix: Array, nodes: Array, weights: Array, first: int, sums: Array
) -> None:
    """Add four weighted rows of a flat matrix to the flat sums."""
    k0, k1, k2, k3 = nodes[first], nodes[first + 1], nodes[first + 2], nodes[first + 3]
    w0, w1 = weights[first], weights[first + 1]
    w2, w3 = weights[first + 2], weights[first + 3]
    n_nodes, width = matrix.shape
    for e in range(width):
        x0, x1, x2, x3 = matrix[k0, e], matrix[k1, e], matrix[k2, e], matrix[k3, e]
        sums[0, e] += w0.real * x0 + w1.real * x1 + w2.real * x2 + w3.real * x3
        if width > n_nodes:
            sums[1, e] += w0.imag * x0 + w1.imag * x1 + w2.imag * x2 + w3.imag * x3


@inner
def multiply_row(row: Array, matrix: Array, product: Product) -> int:
    """Multiply by a flat matrix; list the row's non-zero nodes and return how many."""
    nodes, weights, flags, _, sums, _ = product
    for k in range(len(row)):
        flags[k] = squared(row[k]) > 0
    count = append_flagged(flags, nodes, np.intp(0))
    for place in range(count):
        weights[place] = row[nodes[place]]
    for spare in range(GROUP):
        weights[count + spare] = 0
    for part in range(2):
        for e in range(sums.shape[1]):
            sums[part, e] = 0
    for first in range(0, count, GROUP):
        add_group(matrix, nodes, weights, first, sums)
    return count
