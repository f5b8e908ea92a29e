"""One segment's graph of 64 nodes: learn_graph against the same steps in cvxpy."""

import cvxpy as cp
import numpy as np
from scipy import sparse
from scipy.spatial.distance import pdist, squareform

from benchmarks.harness import N_CORES, print_table, read_eeg, timed
from mne_rpplv import kernels

ALPHA, ORDER, TOL = 0.01, 20, 1e-4
N_PEER_SEGMENTS = 3


def as_printed(n_nodes, beta):
    """Take the Laplacian as the variable, as the papers write the problem."""
    gram = cp.Parameter((n_nodes, n_nodes))
    laplacian = cp.Variable((n_nodes, n_nodes), symmetric=True)
    smoothness = cp.sum(cp.multiply(gram, laplacian))
    problem = cp.Problem(
        cp.Minimize(ALPHA / beta * smoothness + cp.sum_squares(laplacian)),
        [
            cp.trace(laplacian) == n_nodes,
            cp.upper_tri(laplacian) <= 0,
            cp.sum(laplacian, axis=1) == 0,
        ],
    )

    def step(signals, solver):
        gram.value = signals @ signals.T
        problem.solve(solver=solver)
        return np.diag(laplacian.value.diagonal()) - laplacian.value

    return step


def in_edge_weights(n_nodes, beta):
    """Pose the smallest form of the problem: a sparse quadratic program."""
    ends = np.concatenate(np.triu_indices(n_nodes, 1))
    edges = np.tile(np.arange(len(ends) // 2), 2)
    incidence = sparse.csr_array((np.ones(len(ends)), (ends, edges)))
    distances = cp.Parameter(len(ends) // 2)
    weights = cp.Variable(len(ends) // 2, nonneg=True)
    norm = cp.sum_squares(incidence @ weights) + 2 * cp.sum_squares(weights)
    problem = cp.Problem(
        cp.Minimize(ALPHA / beta * distances @ weights + norm),
        [cp.sum(weights) == n_nodes / 2],
    )

    def step(signals, solver):
        distances.value = pdist(signals, "sqeuclidean")
        problem.solve(solver=solver)
        return squareform(weights.value)

    return step


def alternate(step, solver, signals):
    smooth, before = signals, 0.0
    for _ in range(50):
        weights = step(smooth, solver)
        laplacian = np.diag(weights.sum(axis=1)) - weights
        smooth = np.linalg.solve(np.eye(len(signals)) + ALPHA * laplacian, signals)
        if np.linalg.norm(weights - before) <= TOL * np.linalg.norm(weights):
            break
        before = weights
    return weights


def main():
    data = read_eeg().get_data()
    segments = np.array([data[:, at : at + 160] for at in range(0, 19_000, 80)])
    signals = kernels.autoregressive_coefficients(segments, ORDER)
    beta = kernels.calibrate_density(signals, 0.9, alpha=ALPHA).beta
    exact = kernels.learn_graph(signals, ALPHA, beta, tol=1e-9).weights

    rows = []
    for n_jobs in (N_CORES, 1):
        seconds, fit = timed(
            lambda n=n_jobs: kernels.learn_graph(
                signals, ALPHA, beta, tol=TOL, n_jobs=n
            ),
            9,
        )
        error = np.abs(fit.weights - exact).max()
        rows.append([f"learn_graph, {n_jobs} thread(s)", seconds / len(signals), error])
    some = slice(1, 1 + N_PEER_SEGMENTS)
    for form in (as_printed, in_edge_weights):
        for solver in ("OSQP", "CLARABEL"):
            step = form(len(data), beta)
            step(signals[0], solver)  # Compilation is not timed.
            seconds, graphs = timed(
                lambda s=step, name=solver: [
                    alternate(s, name, x) for x in signals[some]
                ],
                2,
            )
            label = f"cvxpy, {form.__name__.replace('_', ' ')}, {solver}"
            error = np.abs(graphs - exact[some]).max()
            rows.append([label, seconds / N_PEER_SEGMENTS, error])
    print_table(
        ["Solver", "ms a segment", "Ratio", "Largest error of a weight"],
        [[name, 1e3 * t, t / rows[0][1], f"{e:.0e}"] for name, t, e in rows],
    )
