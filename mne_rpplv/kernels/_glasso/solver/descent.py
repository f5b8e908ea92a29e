"""Block coordinate descent for independent windows (Friedman et al. 2008).

Without a temporal penalty, a row of the fitted covariance W follows from a lasso
regression of its node on the others. A sweep over the rows touches only the edges
that are present, so it is far cheaper than an ADMM step. It has no such guarantee
on ill-conditioned data, though, so it works on a budget and may give up.
"""

import numpy as np

from ..._common.matrices import adjoint, diagonals, outer, unit_diagonal
from .packing import Array, compiled, pack, packed_outer, squared_moduli, unpack
from .penalties import Iterate

_BUDGET = 200  # updates of each coefficient, which cost about as much as the ADMM
_REGRESSION_ERROR = 0.1  # relative to the last sweep's change


class ColumnDescent:
    """Hold W and the regression coefficients, scaled to a unit diagonal."""

    def __init__(self, data: Array, thresholds: Array, start: Array | None) -> None:
        covariances = unpack(data)
        n_windows, n_nodes, _ = covariances.shape
        identity = np.eye(n_nodes)
        self._thresholds = thresholds
        self._scale = diagonals(covariances) ** -0.5
        self._target = unit_diagonal(covariances)
        self._bounds = unpack((thresholds * packed_outer(self._scale))[:, None])
        self._bounds[:, identity == 1] = np.inf
        if start is None:
            self._coefficients = np.zeros_like(covariances)
            offset = identity - self._target
        else:
            start = start / outer(self._scale)
            self._coefficients = identity - start / diagonals(start)[:, :, None]
            offset = unit_diagonal(np.linalg.inv(start)) - self._target
        # Between two positive matrices and within the bounds, W stays positive.
        room = self._bounds / np.maximum(np.abs(offset), 1e-10)
        share = np.clip(room.min(axis=(1, 2), keepdims=True), 1e-3, 1)
        self._fitted = self._target + share * offset
        self._budgets = np.full(n_windows, _BUDGET * n_nodes**2)
        self.changes = np.clip(self._bounds.min(axis=(1, 2)), 1e-3, 1) / 3

    def sweep(self, windows: slice, enough: float) -> None:
        """Sweep those of these windows whose last change was above ``enough``.

        A window that has used up its budget gets an infinite change.
        """
        state = (self._fitted, self._coefficients, self._budgets, self.changes)
        arrays = (self._target, self._bounds, *state)
        _sweep(*(array[windows] for array in arrays), enough)

    def read(self) -> Iterate | None:
        """Return the estimate with exact subgradients, or None if not positive."""
        explained = np.einsum("nij,nji->ni", self._coefficients, self._fitted).real
        if not (explained < 1).all():
            return None
        diagonal = 1 / (1 - explained)
        rows = (np.eye(diagonal.shape[1]) - self._coefficients) * diagonal[:, :, None]
        scale = packed_outer(self._scale)[:, None]
        # One soft threshold makes the precision and the force agree exactly.
        step = packed_outer(diagonal * self._scale**2)
        force = pack(self._fitted - self._target) / scale
        point = pack(rows + adjoint(rows)) * (scale / 2) + step[:, None] * force
        moduli = np.sqrt(squared_moduli(point))
        excess = np.maximum(moduli - self._thresholds * step, 0)
        precision = point * (excess / np.where(excess > 0, moduli, 1))[:, None]
        force = (point - precision) / step[:, None]
        return Iterate(precision, force, np.zeros_like(force[1:]))


@compiled
def _sweep(
    target: Array,
    bounds: Array,
    fitted: Array,
    coefficients: Array,
    budgets: Array,
    changes: Array,
    enough: float,
) -> None:
    n_windows, n_nodes, _ = target.shape
    row, active = np.empty_like(target[0, 0]), np.empty(n_nodes, np.uintp)
    for n in range(n_windows):
        if changes[n] <= enough:
            continue
        accuracy, largest = _REGRESSION_ERROR * changes[n], 0.0
        for node in range(n_nodes):
            budgets[n] = _regress(
                target[n, node],
                bounds[n, node],
                fitted[n],
                coefficients[n, node],
                row,
                active,
                accuracy,
                budgets[n],
            )
            row[node] = 1
            for other in range(n_nodes):
                largest = max(largest, _squared(row[other] - fitted[n, node, other]))
                fitted[n, node, other] = row[other]
                fitted[n, other, node] = np.conj(row[other])
        changes[n] = np.sqrt(largest) if budgets[n] > 0 else np.inf


@compiled
def _regress(
    target: Array,
    bounds: Array,
    fitted: Array,
    coefficients: Array,
    row: Array,
    active: Array,
    accuracy: float,
    budget: int,
) -> int:
    """Solve one lasso, with ``row = coefficients @ fitted``; return the budget left.

    Passes over the non-zero coefficients alternate with one over all of them.
    """
    n_nodes = len(row)
    row[:] = 0
    for term in range(n_nodes):
        coefficient = coefficients[term]
        if coefficient != 0:
            for other in range(n_nodes):
                row[other] += coefficient * fitted[term, other]
    over_all, n_active = True, 0
    while budget > 0:
        n_visited, n_active, largest = n_nodes if over_all else n_active, 0, 0.0
        for position in range(n_visited):
            node = np.uintp(position) if over_all else active[position]
            old = coefficients[node]
            free = target[node] - row[node] + old
            if _squared(free) > bounds[node] ** 2:
                coefficients[node] = free * (1 - bounds[node] / np.sqrt(_squared(free)))
                active[n_active] = node
                n_active += 1
            elif old != 0:
                coefficients[node] = 0
            else:
                continue
            change = coefficients[node] - old
            largest = max(largest, _squared(change))
            budget -= 1
            for other in range(n_nodes):
                row[other] += change * fitted[node, other]
        settled = largest <= accuracy**2
        if settled and over_all:
            break
        over_all = settled
    return budget


@compiled
def _squared(value: complex) -> float:
    return value.real**2 + value.imag**2
