"""A network's edges in order of strength, whatever its values stand for."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from .records import describe_values


def rank_edges(
    con: Any, matrix: NDArray[np.float64], directed: bool
) -> tuple[NDArray[np.intp], NDArray[np.float64]]:
    """Return the pairs (from, to), shape (n_edges, 2), and their falling strengths.

    Missing edges are left out. Strength is zero for "no connection".
    """
    strengths = matrix - describe_values(con).neutral
    is_edge = ~np.tri(len(matrix), dtype=bool)
    if directed and np.allclose(
        strengths[is_edge], -strengths.T[is_edge], atol=1e-12, equal_nan=True
    ):
        # Such values say the same both ways: keep the way from the leader.
        is_edge = (is_edge & (strengths >= 0)) | (is_edge & (strengths < 0)).T
    elif directed:
        is_edge |= is_edge.T
    is_edge &= ~np.isnan(matrix)
    strengths = np.abs(strengths[is_edge])
    order = np.argsort(-strengths, kind="stable")
    return np.argwhere(is_edge)[order], strengths[order]
