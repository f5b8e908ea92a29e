"""The network-based statistic, as a cluster test among edges that share a node."""

from collections.abc import Iterator
from itertools import chain

import mne
import numpy as np
from numpy.typing import NDArray
from scipy import sparse


def component_pvalues(
    statistics: Iterator[NDArray[np.float64]],
    n_labellings: int,
    edges: NDArray[np.bool_],
    threshold: float,
    *,
    signed: bool,
) -> NDArray[np.float64]:
    """Give each edge the p-value of its component's size, and 1 if it is in none.

    ``statistics`` yields shape (n_networks, n_edges) for each labelling, the true one
    first. If ``signed``, values below ``-threshold`` form components of their own.
    """
    if signed:
        # With tail=0, MNE's null of two samples would hold positive clusters only.
        sides = (np.concatenate([values, -values]) for values in statistics)
        both = component_pvalues(sides, n_labellings, edges, threshold, signed=False)
        return np.minimum(*np.split(both, 2))
    observed = next(statistics)
    pvalues = np.ones(observed.shape)
    if not (observed > threshold).any():
        return pvalues
    # MNE asks for one statistic for each labelling, and is handed ours in turn. Its own
    # shuffle suits neither pooled epochs, nor pairs, nor a list of all labellings.
    remaining = chain([observed], statistics)
    _, components, found, _ = mne.stats.permutation_cluster_test(
        [np.zeros((1, *observed.shape))] * 2,
        threshold=threshold,
        n_permutations=n_labellings,
        tail=1,
        stat_fun=lambda *_: np.nan_to_num(next(remaining)).ravel(),
        adjacency=_share_a_node(edges),
        n_jobs=1,
        max_step=0,  # A component stays within its band and window.
        t_power=0,  # Its size is its number of edges.
        buffer_size=None,
        verbose="error",
    )
    for component, pvalue in zip(components, found, strict=True):
        pvalues[component] = pvalue
    return pvalues


def _share_a_node(edges: NDArray[np.bool_]) -> sparse.coo_matrix:
    """Give the adjacency of the marked edges, shape (n_edges, n_edges)."""
    nodes = sparse.identity(len(edges), dtype=bool, format="csr")
    sources, targets = np.nonzero(edges)
    ends = nodes[sources] + nodes[targets]
    return sparse.triu(ends @ ends.T, k=1)
