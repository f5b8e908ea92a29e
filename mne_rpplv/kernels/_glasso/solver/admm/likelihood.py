"""The proximal step of -log det, mostly without an eigendecomposition.

The minimiser X of ``-log det X + ‖X - A‖²/2`` solves ``X (X - A) = I``. In the
eigenbasis of A that is a scalar equation for each eigenvalue. A changes little from
one iteration to the next, so in an earlier eigenbasis the Jacobian of the equation
is still nearly diagonal, and a Newton step costs one matrix product.
"""

import numpy as np

from ..loops import Array, compiled
from .packing import matrix_type, pack_into, split_parts, unpack_into

_MAX_NEWTON_STEPS = 4
_CONTRACTION = 0.5  # a basis in which the steps shrink more slowly is replaced
_FIRST_CONTRACTION = 0.3  # assumed until two steps have been compared


class LogDetProx:
    """Solve for a sequence of stacks A, keeping each window's basis and solution."""

    def __init__(self, like: Array, n_nodes: int) -> None:
        shape = (len(like), n_nodes, n_nodes)
        self._bases = np.zeros(shape, matrix_type(like))
        self._solutions = np.zeros_like(self._bases)

    def apply(self, packed: Array, windows: slice, accuracy: float) -> None:
        """Replace these windows' packed A by X, to ``accuracy`` in Frobenius norm."""
        work = np.empty_like(self._bases[0])
        bases, solutions = self._bases[windows], self._solutions[windows]
        _apply(packed, bases, solutions, accuracy, work, split_parts(work))


@compiled
def _apply(
    packed: Array,
    bases: Array,
    solutions: Array,
    accuracy: float,
    work: Array,
    work_parts: Array,
) -> None:
    half, rotated = np.empty_like(work), np.empty_like(work)
    conjugate = np.empty_like(work)
    for window in range(len(packed)):
        basis, solution = bases[window], solutions[window]
        unpack_into(packed[window], work_parts)
        solved = False
        if solution[0, 0] != 0:  # there is an earlier basis
            np.conjugate(basis, conjugate)
            np.dot(np.dot(conjugate.T, work, half), basis, rotated)
            solved = _refine(solution, rotated, accuracy, half)
        if not solved:
            _decompose(work, basis, solution)
            np.conjugate(basis, conjugate)
        np.dot(np.dot(basis, solution, half), conjugate.T, work)
        pack_into(work_parts, packed[window])


@compiled
def _decompose(target: Array, basis: Array, solution: Array) -> None:
    """Solve exactly, in a new basis."""
    values, vectors = np.linalg.eigh(target)
    for row in range(len(values)):
        for column in range(len(values)):
            basis[row, column] = vectors[row, column]
            solution[row, column] = 0
        # The two roots multiply to -1; the larger modulus is free of cancellation.
        larger = (abs(values[row]) + np.sqrt(values[row] ** 2 + 4.0)) / 2
        solution[row, row] = larger if values[row] > 0 else 1 / larger


@compiled
def _refine(solution: Array, target: Array, accuracy: float, product: Array) -> bool:
    """Take Newton steps in place; tell whether they reached the solution."""
    real = solution.real.dtype
    factor = np.empty_like(solution)
    # Real views, in which complex rows are twice as long, for the entrywise work.
    x, a = solution.view(real), target.view(real)
    left, right = product.view(real), factor.view(real)
    n_nodes, width = x.shape
    n_parts = width // n_nodes
    slopes = np.empty(width, real)
    previous = np.inf
    for _ in range(_MAX_NEWTON_STEPS):
        for row in range(n_nodes):
            for column in range(width):
                right[row, column] = x[row, column] - a[row, column]
            slope = (solution[row, row] + factor[row, row]).real
            if not slope > 1:  # it is at least 2 at the positive-definite root
                return False
            for part in range(n_parts):
                slopes[row * n_parts + part] = slope
        np.dot(solution, factor, product)
        for row in range(n_nodes):
            product[row, row] -= 1
            for column in range(n_nodes):
                factor[row, column] = np.conj(product[column, row])
        total = real.type(0)
        for row in range(n_nodes):
            slope = slopes[row * n_parts]
            for column in range(width):
                step = (left[row, column] + right[row, column]) / (
                    slope + slopes[column]
                )
                x[row, column] -= step
                total += step * step
        size = np.sqrt(total)
        contraction = size / previous if previous < np.inf else _FIRST_CONTRACTION
        if not contraction < _CONTRACTION:
            return False
        if size * contraction <= accuracy:
            return True
        previous = size
    return False
