"""Hermitian matrices as real upper triangles, the layout in which the solver works.

A *packed* stack has shape (n_windows, n_parts, n_entries). Its parts are the real
and, for complex matrices, the imaginary one, so that one loop serves both kinds.
"""

from functools import lru_cache
from typing import Any

import numpy as np

from ..loops import Array, compiled, inner


@lru_cache(maxsize=4)
def entries(n_nodes: int) -> tuple[Array, Array]:
    """Return the row and the column of each packed entry."""
    rows, columns = np.triu_indices(n_nodes)
    return rows, columns


def count_nodes(packed: Array) -> int:
    """Return the size of the matrices that a packed stack stands for."""
    return int((2 * packed.shape[-1]) ** 0.5)


def multiplicity(n_nodes: int) -> Array:
    """Return how often each packed entry stands in the matrix: once or twice."""
    rows, columns = entries(n_nodes)
    return np.where(rows == columns, 1.0, 2.0)


def packed_outer(vectors: Array) -> Array:
    """Return the upper triangles of outer products, shape (n_windows, n_entries)."""
    rows, columns = entries(vectors.shape[-1])
    return vectors.take(rows, axis=-1) * vectors.take(columns, axis=-1)


def matrix_type(packed: Array) -> np.dtype[Any]:
    """Return the type of the matrices that a packed stack stands for."""
    return np.result_type(packed, np.complex64 if packed.shape[1] == 2 else np.float32)


def squared_moduli(packed: Array) -> Array:
    """Return the squared modulus of each entry, shape (n_windows, n_entries)."""
    return np.einsum("npe,npe->ne", packed, packed)


def packed_diagonals(packed: Array) -> Array:
    """Return the diagonals, shape (n_windows, n_nodes)."""
    return packed[:, 0, multiplicity(count_nodes(packed)) == 1]


def split_parts(matrices: Array) -> Array:
    """View contiguous matrices as real numbers, with a last axis for the parts."""
    n_parts = 2 if np.iscomplexobj(matrices) else 1
    return matrices.view(matrices.real.dtype).reshape(*matrices.shape, n_parts)


def pack(matrices: Array) -> Array:
    """Pack Hermitian matrices of shape (n_windows, n_nodes, n_nodes)."""
    n_windows, n_nodes, _ = matrices.shape
    rows, columns = entries(n_nodes)
    upper = matrices.reshape(n_windows, -1).take(rows * n_nodes + columns, axis=1)
    return np.ascontiguousarray(split_parts(upper).swapaxes(1, 2))


def unpack(packed: Array) -> Array:
    """Undo :func:`pack`, in double precision."""
    packed = np.ascontiguousarray(packed, dtype=float)
    n_nodes = count_nodes(packed)
    matrices = np.empty((len(packed), n_nodes, n_nodes), matrix_type(packed))
    _unpack_all(packed, split_parts(matrices))
    return matrices


@compiled
def _unpack_all(packed: Array, parts: Array) -> None:
    for window in range(len(packed)):
        unpack_into(packed[window], parts[window])


@inner
def unpack_into(packed: Array, parts: Array) -> None:
    """Fill one matrix, shape (n_nodes, n_nodes, n_parts), from its triangle."""
    n_nodes, _, n_parts = parts.shape
    for part in range(n_parts):
        entry = 0
        for row in range(n_nodes):
            for column in range(np.uintp(row), np.uintp(n_nodes)):
                value = packed[part, np.uintp(entry)]
                parts[row, column, part] = value
                parts[column, row, part] = -value if part else value
                entry += 1


@inner
def pack_into(parts: Array, packed: Array) -> None:
    """Undo :func:`unpack_into`, dropping any imaginary rounding on the diagonal."""
    n_nodes, _, n_parts = parts.shape
    for part in range(n_parts):
        entry = 0
        for row in range(n_nodes):
            if part == 1:
                parts[row, row, part] = 0
            for column in range(np.uintp(row), np.uintp(n_nodes)):
                packed[part, np.uintp(entry)] = parts[row, column, part]
                entry += 1
