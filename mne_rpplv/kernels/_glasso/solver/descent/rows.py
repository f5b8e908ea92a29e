"""The compiled loops of the descent, which updates one row of a precision at a time.

Row ``j`` of Ω has the diagonal entry ``d`` and the edges θ. With the rest of the
fitted covariance W held, and the neighbouring windows too, they minimise ::

    -log d + θ W θ* / d + linear · (d, 2θ) + ridge (d² / 2 + |θ|²) + 2 sparsity |θ|₁

The neighbours give the ridge and a part of the linear term, whose rest is the data.
Row and column ``j`` of W are then set so that its inverse has just that row, which
keeps W positive definite whatever the row is.
"""

from typing import Any, NamedTuple

import numpy as np

from ..loops import Array, compiled_in_place, inner
from ..sparse_rows import (
    GROUP,
    Product,
    add_group,
    append_flagged,
    multiply_row,
    squared,
)

_FLATTEST = 0.55  # the likelihood's least curvature, times a squared diagonal entry


class State(NamedTuple):
    """The stacks of the descent, their flat views, and each window's progress."""

    precision: Array
    fitted: Array
    flat_data: Array
    flat_precision: Array
    flat_fitted: Array
    support: Array  # empty if every edge is allowed
    changes: Array  # in the last sweep; infinite once the window has failed
    budgets: Array  # updates of an edge that are left


@compiled_in_place
def sweep_rows(
    windows: Array,
    accuracies: Array,
    state: State,
    sparsity: Any,
    link: float,
    linear: Array,
    flat_linear: Array,
    product: Product,
) -> None:
    """Update each row of these windows once; ``link`` is twice the smoothness.

    ``linear`` and ``product`` are this thread's own room.
    """
    precision, fitted, data, flat_precision, flat_fitted = state[:5]
    support, changes, budgets = state[5:]
    nodes, _, flags, sums, _, i = product
    n_windows, n_nodes, width = data.shape
    real = data.dtype.type
    for n in windows:
        before, after = max(n - 1, 0), min(n + 1, n_windows - 1)
        to_before, to_after = real(link * (n - before)), real(link * (after - n))
        tie = to_before + to_after
        matrix, flat_matrix = fitted[n], flat_fitted[n]
        accuracy, largest = accuracies[n] ** 2, 0.0
        for j in range(n_nodes):
            row = precision[n, j]
            own = row[j].real
            lead = real(_lead(tie, _FLATTEST / own**2))
            ridge = tie - lead
            for e in range(width):
                flat_linear[e] = (
                    data[n, j, e]
                    + lead * flat_precision[n, j, e]
                    - to_before * flat_precision[before, j, e]
                    - to_after * flat_precision[after, j, e]
                )
            row[j] = 0
            count = multiply_row(row, flat_matrix, product)
            while True:
                # Edges join when their slope is steeper than the penalty.
                for k in range(n_nodes):
                    slope = own * linear[k] + sums[0, k] + i * sums[1, k]
                    flags[k] = squared(slope) > squared(own * sparsity)
                if len(support):
                    for k in range(n_nodes):
                        flags[k] &= support[n, j, k]
                flags[j] = 0
                for place in range(count):
                    flags[nodes[place]] = 0
                any_joins = np.uint8(0)
                for k in range(n_nodes):
                    any_joins = max(any_joins, flags[k])
                if any_joins:
                    count = append_flagged(flags, nodes, count)
                moved = _update_edges(
                    row,
                    linear,
                    matrix,
                    flat_matrix,
                    product,
                    count,
                    real(1) / own,
                    ridge,
                    sparsity,
                )
                largest = max(largest, moved)
                budgets[n] -= count
                if not moved > accuracy or budgets[n] <= 0:
                    break
            new = _update_diagonal(
                row, j, matrix, product, count, own, linear[j].real, ridge
            )
            if not 0 < new < np.inf:
                budgets[n] = 0
                break
            largest = max(largest, (new / own - 1) ** 2)
        changes[n] = np.sqrt(largest) if budgets[n] > 0 else np.inf


@inner
def _lead(tie: float, curvature: float) -> float:
    """Return the curvature to leave out of a row's problem, so that the row overshoots.

    It is Young's best over-relaxation for a chain of windows with this ``curvature``
    of their own, and hardly touches the directions that are much stiffer.
    """
    return tie**2 / (tie + curvature + np.sqrt(curvature * (curvature + 2 * tie))) / 2


@inner
def _update_edges(
    row: Array,
    linear: Array,
    matrix: Array,
    flat_matrix: Array,
    product: Product,
    count: int,
    inverse: Any,
    ridge: Any,
    sparsity: Any,
) -> Any:
    """Minimise over each listed edge in turn; return the largest squared change."""
    nodes, weights, _, sums, flat_sums, i = product
    real = flat_sums.dtype.type
    moved, zero, one, tiny = real(0), real(0), real(1), real(1e-30)
    for first in range(0, count, GROUP):
        for place in range(first, first + GROUP):
            weights[np.uintp(place)] = 0
        for place in range(np.uintp(first), np.uintp(min(first + GROUP, count))):
            node = nodes[place]
            total = sums[0, node] + i * sums[1, node]
            for waiting in range(np.uintp(first), place):  # not yet in the sums
                total += weights[waiting] * matrix[nodes[waiting], node]
            old, curvature = row[node], matrix[node, node].real * inverse
            free = curvature * old - linear[node] - inverse * total
            stiffness = curvature + ridge
            if flat_matrix.shape[1] == len(row):  # real, so no slow square root
                force = min(max(free.real, -sparsity), sparsity)
                new = (free - force) * (one / stiffness)
            else:
                size = np.sqrt(squared(free))
                new = free * (max(size - sparsity, zero) / max(size * stiffness, tiny))
            row[node], weights[place] = new, new - old
            moved = max(moved, squared(new - old) * curvature)
        add_group(flat_matrix, nodes, weights, first, flat_sums)
    return moved


@inner
def _update_diagonal(
    row: Array,
    j: int,
    matrix: Array,
    product: Product,
    count: int,
    old: float,
    linear: float,
    ridge: float,
) -> float:
    """Find and return the diagonal entry, and write the row and column of W.

    Without a ridge the best edges are proportional to that entry, and a strong ridge
    holds them in place. They follow it by the share that lies between.
    """
    nodes, _, _, sums, flat_sums, i = product
    real = flat_sums.dtype.type
    explained = norm = 0.0
    for place in range(count):
        node = nodes[place]
        total, edge = sums[0, node] + i * sums[1, node], row[node]
        explained += total.real * edge.real + total.imag * edge.imag
        norm += squared(edge)
    held = ridge * norm / (ridge * norm + explained / old) if norm > 0 else 0.0
    explained /= old * old
    # The entry is the positive root of a d² + b d = 1.
    a, b = ridge + 2 * held * explained / old, linear - explained * (1 + 2 * held)
    root = np.sqrt(b * b + 4 * a)
    new = 2 / (b + root) if b > 0 else (root - b) / (2 * a)
    growth = real(held + (1 - held) * new / old)
    factor = real(-growth / new)
    for place in range(count):
        row[nodes[place]] *= growth
    for k in range(len(row)):
        matrix[j, k] = factor * (sums[0, k] + i * sums[1, k])
    for k in range(len(row)):
        matrix[k, j] = np.conj(matrix[j, k])
    row[j], matrix[j, j] = new, 1 / new + explained * (factor * old) ** 2
    return new
