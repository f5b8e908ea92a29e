"""The penalties' subgradients, called forces, for the certificate of the descent."""

import numpy as np

from ..loops import Array, compiled_in_place
from ..sparse_rows import squared


@compiled_in_place
def bound_forces(
    fitted: Array,
    data: Array,
    precision: Array,
    offset: int,
    scale: Array,
    support: Array,
    sparsity: float,
    link: float,
    apart: Array,
    slack: Array,
) -> None:
    """Make W - R a subgradient of the penalties at a point close to Ω.

    ``apart`` gets the distance to that point, and ``slack`` the penalties' duality gap.
    """
    n_windows, n_nodes, _ = fitted.shape
    for w in range(n_windows):
        n = w + offset
        before, after = max(n - 1, 0), min(n + 1, len(precision) - 1)
        farthest = gap = 0.0
        for j in range(n_nodes):
            for k in range(n_nodes):
                if len(support) and not support[w, j, k]:
                    continue
                entry = precision[n, j, k]
                bend = (entry - precision[before, j, k]) + (
                    entry - precision[after, j, k]
                )
                smooth = data[w, j, k] + link * bend
                found, curvature = (
                    fitted[w, j, k] - smooth,
                    (scale[w, j] * scale[w, k]) ** 2,
                )
                weight = curvature + 2 * link
                bound = 0.0 if j == k else sparsity
                # A proximal step of length 1 / weight leads to that point.
                force = found + weight * entry
                if squared(force) > bound * bound:
                    force *= bound / np.sqrt(squared(force))
                fitted[w, j, k] = smooth + force
                if j != k:
                    distance = squared(force - found) * curvature / weight**2
                    farthest = max(farthest, distance)
                if squared(entry) > 0:
                    gap += bound * np.sqrt(squared(entry))
                    gap -= force.real * entry.real + force.imag * entry.imag
        apart[w], slack[w] = np.sqrt(farthest), gap
