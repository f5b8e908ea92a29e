"""The compiled steps of graph learning.

The Laplacian step is solved through its dual, with one unknown per node. With edge
costs c_ij = α‖y_i - y_j‖² / 4β, the best weights are w_ij = max(u_i + u_j - c_ij, 0),
where the levels u minimise ½ Σ w_ij² + ‖u - mean(u)‖² - Σ u_i. That is convex and
piecewise quadratic, so Newton's method ends once it has found the right edges.
"""

import numpy as np
from numpy.typing import NDArray

from .._common.compiler import compiler

_MAX_NEWTON_STEPS = 200
_TOLERANCE = 1e-10
_NEWTON_STEP_ACCURACY = 1e-5

_compiled = compiler(fastmath={"reassoc", "contract", "nsz"})


@_compiled
def alternate(
    signals: NDArray,
    weights: NDArray,
    alpha: float,
    beta: float,
    tol: float,
    max_iter: int,
) -> int:
    """Turn a stack of ``signals`` into Y and fill the zeroed ``weights``.

    Returns the most alternations taken, or ``max_iter + 1`` if that was too few.
    """
    n_nodes = signals.shape[1]
    costs, system = np.empty((n_nodes, n_nodes)), np.empty((n_nodes, n_nodes))
    most = 0
    for index in range(len(signals)):
        observed, smooth, graph = signals[index].copy(), signals[index], weights[index]
        levels = np.zeros(n_nodes)
        n_iter = 1
        while n_iter <= max_iter:
            _edge_costs(smooth, alpha / (4 * beta), costs)
            _solve_levels(costs, levels, system)
            change = size = 0.0
            for i in range(n_nodes):
                degree = 0.0
                for j in range(n_nodes):
                    weight = levels[i] + levels[j] - costs[i, j]
                    weight = weight if weight > 0 else 0.0
                    change += (weight - graph[i, j]) ** 2
                    size += weight**2
                    degree += weight
                    graph[i, j] = weight
                    system[i, j] = -alpha * weight
                system[i, i] = 1 + alpha * degree
            _conjugate_gradients(system, observed, smooth, _TOLERANCE)
            if change <= tol**2 * size:
                break
            n_iter += 1
        for i in range(n_nodes):
            for j in range(i):
                graph[j, i] = graph[i, j]
        most = max(most, n_iter)
    return most


@_compiled
def _edge_costs(signals: NDArray, scale: float, costs: NDArray) -> None:
    """Fill in scaled squared distances, less the least; self-loops cost infinity."""
    n_nodes = len(signals)
    np.dot(signals, signals.T, costs)
    norms, least = np.empty(n_nodes), np.empty(n_nodes)
    for i in range(n_nodes):
        norms[i], least[i], costs[i, i] = costs[i, i], np.inf, -np.inf
    for i in range(n_nodes):
        for j in range(n_nodes):
            cost = norms[i] + norms[j] - 2 * costs[i, j]
            costs[i, j] = cost
            least[j] = cost if cost < least[j] else least[j]
    shift = np.inf
    for cost in least:
        shift = min(shift, cost)
    for i in range(n_nodes):
        for j in range(n_nodes):
            costs[i, j] = scale * (costs[i, j] - shift)


@_compiled
def _solve_levels(costs: NDArray, levels: NDArray, hessian: NDArray) -> None:
    """Minimise the dual by damped Newton steps from ``levels``, in place."""
    n_nodes = len(levels)
    gradient = np.empty((n_nodes, 1))
    value, error = _dual(costs, levels, gradient)
    for _ in range(_MAX_NEWTON_STEPS):
        if error <= _TOLERANCE:
            return
        for i in range(n_nodes):
            n_edges = 0.0
            for j in range(n_nodes):
                present = 1.0 if levels[i] + levels[j] >= costs[i, j] else 0.0
                hessian[i, j] = present - 2 / n_nodes
                n_edges += present
            # With no edge present the dual is linear along equal levels.
            hessian[i, i] += n_edges + 2 + _TOLERANCE
        step = np.zeros((n_nodes, 1))
        _conjugate_gradients(hessian, gradient, step, _NEWTON_STEP_ACCURACY)
        ceiling = value + _TOLERANCE * (1 + abs(value))
        length, move = 1.0, -1.0
        while True:
            for i in range(n_nodes):
                levels[i] += move * step[i, 0]
            value, error = _dual(costs, levels, gradient)
            if value <= ceiling or length < _TOLERANCE**2:
                break
            length = move = length / 2
    raise RuntimeError("The Laplacian step did not converge: beta / alpha is extreme.")


@_compiled
def _dual(costs: NDArray, levels: NDArray, gradient: NDArray) -> tuple[float, float]:
    """Fill in the dual's gradient; return its value and the largest slope."""
    mean = value = largest = 0.0
    for level in levels:
        mean += level / len(levels)
    for i in range(len(levels)):
        degree = squares = 0.0
        for j in range(len(levels)):
            weight = levels[i] + levels[j] - costs[i, j]
            weight = weight if weight > 0 else 0.0
            degree += weight
            squares += weight * weight
        value += squares / 4 + (levels[i] - mean) ** 2 - levels[i]
        gradient[i, 0] = degree + 2 * (levels[i] - mean) - 1
        largest = max(largest, abs(gradient[i, 0]))
    return value, largest


@_compiled
def _conjugate_gradients(
    matrix: NDArray, right: NDArray, solution: NDArray, accuracy: float
) -> None:
    """Improve ``solution`` in place, to a relative residual of ``accuracy``.

    Both systems are so well conditioned that a few matrix products cost less than one
    factorisation.
    """
    direction, product = right.copy(), np.dot(matrix, solution)
    x, d, q = solution.reshape(-1), direction.reshape(-1), product.reshape(-1)
    residual = np.empty(len(x))
    norm = goal = 0.0
    for k in range(len(x)):
        goal += (accuracy * d[k]) ** 2
        residual[k] = d[k] = d[k] - q[k]
        norm += residual[k] ** 2
    for _ in range(10 * len(matrix)):
        if norm <= goal:
            return
        np.dot(matrix, direction, product)
        curvature = new_norm = 0.0
        for k in range(len(x)):
            curvature += d[k] * q[k]
        length = norm / curvature
        for k in range(len(x)):
            x[k] += length * d[k]
            residual[k] -= length * q[k]
            new_norm += residual[k] ** 2
        memory, norm = new_norm / norm, new_norm
        for k in range(len(x)):
            d[k] = residual[k] + memory * d[k]
