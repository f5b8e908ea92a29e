"""Neighbours and distances among the sources of a source space."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import sparse
from scipy.sparse.csgraph import dijkstra
from scipy.spatial import KDTree


def surface_graph(part: Any, triangles: NDArray | None = None) -> sparse.csr_array:
    """Join all the vertices of a hemisphere by its edges, weighted by length (m)."""
    triangles = part["tris"] if triangles is None else triangles
    edges = _joined(triangles.ravel(), np.roll(triangles, 1, 1).ravel(), part["np"])
    rows, columns = edges.nonzero()
    lengths = np.linalg.norm(part["rr"][rows] - part["rr"][columns], axis=1)
    return sparse.csr_array((lengths, (rows, columns)), shape=edges.shape)


def source_adjacency(src: Any, vertices: Sequence[NDArray]) -> sparse.csr_array:
    """Mark neighbouring sources with ones, shape (n_sources, n_sources).

    Unlike :func:`mne.spatial_src_adjacency`, this takes any spacing, and sources that
    the forward model left out.
    """
    blocks = [
        (_on_surface if part["type"] == "surf" else _in_volume)(part, used)
        for part, used in zip(src, vertices, strict=True)
    ]
    return sparse.csr_array(sparse.block_diag(blocks))


def _on_surface(part: Any, used: NDArray) -> sparse.csr_array:
    if part.get("use_tris") is not None:
        rows, columns = surface_graph(part, part["use_tris"])[used][:, used].nonzero()
        return _joined(rows, columns, len(used))
    # Without a coarse mesh, sources are neighbours where their territories touch.
    graph = surface_graph(part)
    *_, nearest = dijkstra(graph, indices=used, min_only=True, return_predecessors=True)
    owner = np.searchsorted(used, nearest)
    rows, columns = graph.nonzero()
    return _joined(owner[rows], owner[columns], len(used))


def _in_volume(part: Any, used: NDArray) -> sparse.csr_array:
    if len(used) < 2:
        return sparse.csr_array((len(used), len(used)))
    tree = KDTree(part["rr"][used])
    spacing = np.median(tree.query(tree.data, k=[2])[0])
    pairs = tree.query_pairs(1.8 * spacing, output_type="ndarray")  # 26 on a grid
    return _joined(pairs[:, 0], pairs[:, 1], len(used))


def _joined(first: NDArray, second: NDArray, size: int) -> sparse.csr_array:
    first, second = first[first != second], second[first != second]
    edges = sparse.csr_array((np.ones(len(first)), (first, second)), (size, size))
    return ((edges + edges.T) > 0).astype(float)
