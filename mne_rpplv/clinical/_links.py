"""A network's edges in order of strength, whatever its values stand for."""

from typing import Any

import numpy as np
from numpy.typing import NDArray


def rank_edges(
    con: Any, matrix: NDArray[np.float64], directed: bool
) -> tuple[NDArray[np.intp], NDArray[np.float64]]:
    """Return the pairs (from, to), shape (n_edges, 2), and their falling strengths.

    Missing edges are left out. Strength is zero for "no connection".
    """
    output = con.attrs.get("output")
    is_edge = ~np.tri(len(matrix), dtype=bool)
    if output == "pvalue":
        strengths = 1 - matrix
    elif output == "dpte" or con.method == "dpli":
        strengths = matrix - 0.5
    else:
        strengths = matrix
    if directed and np.allclose(strengths[is_edge], -strengths.T[is_edge]):
        # Such values say the same both ways: keep the way from the leader.
        is_edge = (is_edge & (strengths >= 0)) | (is_edge & (strengths < 0)).T
    elif directed:
        is_edge |= is_edge.T
    is_edge &= ~np.isnan(matrix)
    strengths = np.abs(strengths[is_edge])
    order = np.argsort(-strengths, kind="stable")
    return np.argwhere(is_edge)[order], strengths[order]
