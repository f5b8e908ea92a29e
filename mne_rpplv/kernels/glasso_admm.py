"""ADMM for the time-varying graphical lasso."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .glasso_problem import Problem, adjoint, diagonals, outer


def _shrink(values: Any, size: Any, threshold: Any) -> Any:
    return values * np.maximum(0, 1 - threshold / np.maximum(size, 1e-100))


def solve(
    problem: Problem,
    start: NDArray[Any] | None,
    tol: float,
    max_iter: int,
    n_threads: int,
    report: Callable[[float], object],
) -> tuple[NDArray[Any], int, float, float]:
    """Return the precision matrices, iterations, KKT residual and duality gap."""
    if problem.sparsity == problem.smoothness == 0 and problem.support is None:
        inverse = np.linalg.inv(problem.covariances)
        return (inverse + adjoint(inverse)) / 2, 0, 0.0, 0.0
    scale = diagonals(problem.covariances).mean()
    data = problem.covariances / scale
    n, p, _ = data.shape
    quadratic = problem.penalty == "laplacian" or problem.smoothness == 0
    gamma = problem.smoothness / scale ** (2 if quadratic else 1)
    weights = problem.sparsity / scale * (1 - np.eye(p))
    if problem.support is not None:
        weights = np.where(problem.support, weights, 1e100)
    rho = float(np.clip(5 * problem.sparsity / scale, 0.1, 2))
    link = 2 * gamma if quadratic else rho
    difference = np.diff(np.eye(n), axis=0)
    smoother = np.linalg.inv(2 * rho * np.eye(n) + link * difference.T @ difference)

    def spread(jumps: Any) -> Any:
        return -np.diff(jumps, axis=0, prepend=0, append=0)

    z = np.eye(p) + 0 * data if start is None else start * scale
    state = np.concatenate([z, z, np.diff(z, axis=0)[: 0 if quadratic else n]])
    images: list[Any] = []
    steps: list[Any] = []
    residual = gap = np.inf
    for n_iter in range(1, max_iter + 1):
        values, vectors = np.linalg.eigh(state[:n] - data / rho)
        values = (values + np.sqrt(values**2 + 4 / rho)) / 2
        dense = vectors * values[:, None] @ adjoint(vectors)
        dense = (dense + adjoint(dense)) / 2
        sparse = _shrink(state[n : 2 * n], abs(state[n : 2 * n]), weights / rho)
        jumps = state[2 * n :]
        size = abs(jumps)
        if problem.penalty == "frobenius":
            size = np.sqrt((size**2).sum(axis=(1, 2), keepdims=True))
        prox = np.concatenate([dense, sparse, _shrink(jumps, size, gamma / rho)])
        mirror = 2 * prox - state
        right = mirror[:n] + mirror[n : 2 * n]
        if not quadratic:
            right += spread(mirror[2 * n :])
        z = rho * np.tensordot(smoother, right, 1)
        step = np.concatenate([z, z, np.diff(z, axis=0)[: len(jumps)]]) - prox
        if n_iter % 5 == 0 or n_iter == max_iter:
            force = rho * (state - prox)
            pull = link * np.diff(z, axis=0) if quadratic else force[2 * n :]
            dual = data + force[n : 2 * n] + spread(pull)
            error = abs(np.linalg.inv(dual) - sparse) + abs(step[n : 2 * n])
            residual = float((error / outer(diagonals(dense) ** 0.5)).max())
            report(n_iter / max_iter)
            if residual <= tol:
                break
        images, steps = [*images[-6:], state + 1.6 * step], [*steps[-6:], step.ravel()]
        if len(steps) > 1 and np.linalg.norm(steps[-1]) > np.linalg.norm(steps[-2]):
            images, steps = images[-1:], steps[-1:]
        history = np.array(steps).view(float)
        gram = history @ history.T
        mix = np.linalg.solve(
            gram + (1e-10 * gram.trace() + 1e-100) * np.eye(len(gram)),
            np.ones(len(gram)),
        )
        state = sum(w * image for w, image in zip(mix / mix.sum(), images, strict=True))
    lowest = np.linalg.eigvalsh(sparse)[:, :1, None]
    sparse = sparse + np.eye(p) * np.where(lowest > 0, 0, 1e-3 - lowest)
    if residual <= tol:
        product = sparse @ dual
        gap = float(
            (diagonals(product) - 1).sum() - np.linalg.slogdet(product)[1].sum()
        )
    return sparse / scale, n_iter, residual, gap
