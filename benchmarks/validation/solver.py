"""The solver's error at its default tolerance, and that of solving in blocks."""

import warnings

import numpy as np

from mne_rpplv.kernels import partial_coherence, time_varying_glasso
from mne_rpplv.kernels._glasso.blocks import solve_in_blocks

from ..glasso import error, optimum, recordings, window_matrices
from ..harness import N_CORES, data_path, print_table, read_eeg

PENALTIES = ("laplacian", "frobenius", "l1")
SPARSITIES = (0.02, 0.05, 0.1, 0.3, 0.5)
BLOCK_SIZE = 156  # the default for 108 complex nodes
# Penalty, sparsity, smoothness, refit, and the step between the channels taken.
BLOCK_CASES = [
    ("laplacian", 0.3, 1.0, False, 1),
    ("laplacian", 0.02, 1.0, False, 1),
    ("laplacian", 0.1, 30.0, False, 1),
    ("laplacian", 0.3, 1.0, True, 2),
    ("frobenius", 0.3, 1.0, False, 1),
    ("frobenius", 0.3, 30.0, False, 1),
    ("l1", 0.3, 0.1, False, 1),
    ("l1", 0.3, 1.0, False, 1),
]


def references():
    folder = data_path("").parent / "reference"
    convex = np.load(folder / "convex_solver.npz")
    weights = convex["sparsity"].item(), convex["smoothness"].item()
    rows = []
    for penalty in PENALTIES:
        result = time_varying_glasso(convex["synchrony"], *weights, penalty=penalty)
        rows.append(["cvxpy", penalty, error(result.precision, convex[penalty])])
    authors = np.load(folder / "authors_rpplv.npz")
    result = time_varying_glasso(authors["synchrony"], 0.1, 0.5, penalty="frobenius")
    difference = np.abs(partial_coherence(result.precision) - authors["pplv"]).max()
    rows.append(["authors' MATLAB", "frobenius", float(difference)])
    print_table(["Reference", "Penalty", "Largest difference"], rows)


def accuracy():
    rows = []
    for name, covariances in recordings().items():
        for penalty in PENALTIES:
            rows.append([name, penalty])
            for sparsity in SPARSITIES:
                problem = (covariances[:20], sparsity, 1.0)
                result = time_varying_glasso(*problem, penalty=penalty, n_jobs=N_CORES)
                reference = optimum(*problem, penalty=penalty, warm_start=result)
                distance = error(result.precision, reference)
                rows[-1].append(f"{distance:.0e} ({result.n_iter})")
    print_table(["Data", "Penalty", *(f"λ={value}" for value in SPARSITIES)], rows)


def solve_run(covariances, sparsity, smoothness, **options):
    blocks = solve_in_blocks(
        covariances, len(covariances), sparsity, smoothness, n_jobs=N_CORES, **options
    )
    return np.concatenate([block.precision for block in blocks])


def compare_blocks(run, cases):
    """Print how far solving in blocks is from the joint solution."""
    rows = []
    for penalty, sparsity, smoothness, refit, step in cases:
        problem = (run[:, ::step, ::step], sparsity, smoothness)
        options = {"penalty": penalty, "refit": refit}
        joint = solve_run(*problem, **options, block_size=len(run))
        with warnings.catch_warnings(record=True, action="always") as caught:
            split = solve_run(*problem, **options, block_size=BLOCK_SIZE)
        case = [penalty, sparsity, smoothness, refit]
        rows.append([*case, error(split, joint), bool(caught)])
    print_table(["Penalty", "λ", "γ", "Refit", "Largest difference", "Warns"], rows)


def blocks():
    run = np.concatenate([window_matrices(read_eeg(run), 8, 30) for run in (3, 4)])
    compare_blocks(run, BLOCK_CASES)


def main():
    references()
    accuracy()
    blocks()
