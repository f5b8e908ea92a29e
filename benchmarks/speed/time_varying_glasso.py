"""The solver against regain, a textbook ADMM and release 0.1.0, and its growth."""

import tempfile
import time
import tracemalloc
import warnings
from functools import partial
from pathlib import Path

import mne
import numpy as np
from regain.covariance.time_graphical_lasso_ import time_graphical_lasso
from threadpoolctl import threadpool_limits

from mne_rpplv.kernels import time_varying_glasso

from ..glasso import (
    ACCURACY,
    error,
    optimum,
    recordings,
    textbook_admm,
    window_matrices,
)
from ..harness import N_CORES, print_table, timed
from ..implant import implant_edf
from .implant import ROOT, run_python, unpack_release

# Recording, sparsity, smoothness, and the fewest iterations that bring regain 0.4.1
# within ACCURACY. Its own stopping rule could only take longer.
CASES = [
    ("seizure", 0.3, 1.0, 80),
    ("seizure", 0.1, 0.5, 138),
    ("EEG", 0.3, 1.0, 169),
    ("EEG", 0.1, 0.5, 498),
]
IMPLANTS = [(200, 5), (400, 1)]  # contacts and minutes
SOLVE_IN_BLOCKS = """
import importlib, sys, time
import numpy as np

module, source, out, n_jobs = sys.argv[1:]
solve_in_blocks = importlib.import_module(module).solve_in_blocks

def solve(stack, tol=1e-4):
    blocks = solve_in_blocks(stack, len(stack), 0.3, 1.0, tol=tol, n_jobs=int(n_jobs))
    return [block.precision for block in blocks]

stack = np.load(source)
solve(stack[:8, :20, :20], 1e-9)  # compiles for single and double precision
start = time.perf_counter()
blocks = solve(stack)
np.savez(out, seconds=time.perf_counter() - start, precision=np.concatenate(blocks))
"""


def run_regain(covariances, sparsity, smoothness, n_iter):
    # regain also penalises the diagonal; the shift takes that back.
    shifted = covariances - sparsity * np.eye(covariances.shape[1])
    with warnings.catch_warnings(action="ignore"):
        return time_graphical_lasso(
            shifted,
            alpha=sparsity,
            beta=smoothness,
            init="zeros",
            max_iter=n_iter,
            tol=0,
            rtol=0,
            compute_objective=False,
        )[0]


def best_time(function):
    """Repeat short runs for a few seconds, since they are the noisiest."""
    seconds, result = timed(function)
    if repeats := min(int(4 / seconds), 20):
        seconds = min(seconds, timed(function, repeats)[0])
    return seconds, result


def best_blas_threads(trial):
    """Give a peer both cores, unless it is faster on one."""

    def seconds(n_threads):
        with threadpool_limits(n_threads):
            return timed(trial, repeats=2)[0]

    return threadpool_limits(min([1, N_CORES], key=seconds))


def time_regain(covariances, sparsity, smoothness, reference, n_iter):
    run = partial(run_regain, covariances, sparsity, smoothness)
    with best_blas_threads(partial(run, 3)):
        seconds, precision = best_time(partial(run, n_iter))
    return seconds, error(precision, reference)


def time_textbook(covariances, sparsity, smoothness, reference):
    """Stop at the first accurate iterate, and leave the checks out of the time."""
    start = partial(textbook_admm, covariances, sparsity, smoothness)
    with best_blas_threads(lambda: next(start())):
        iterates, seconds, distance = start(), 0.0, np.inf
        while distance > ACCURACY:
            before = time.perf_counter()
            precision = next(iterates)
            seconds += time.perf_counter() - before
            distance = error(precision, reference)
    return seconds, distance


def solve(covariances, sparsity, smoothness, **options):
    return time_varying_glasso(
        covariances, sparsity, smoothness, n_jobs=N_CORES, **options
    )


def compare(matrices, peer):
    rows = []
    for name, sparsity, smoothness, n_iter in CASES:
        covariances = matrices[name].real.copy() if peer == "regain" else matrices[name]
        problem = (covariances, sparsity, smoothness)
        reference = optimum(*problem)
        if peer == "regain":
            theirs = time_regain(*problem, reference, n_iter)
        else:
            theirs = time_textbook(*problem, reference)
        rows.append([name, sparsity, smoothness, *theirs])
        for options in ({"tol": ACCURACY}, {}):
            seconds, result = best_time(partial(solve, *problem, **options))
            distance = error(result.precision, reference)
            rows[-1] += [seconds, distance, theirs[0] / seconds]
    header = ["Data", "λ", "γ", f"{peer} (s)", "Error"]
    for label in (f"tol={ACCURACY:g}", "Default"):
        header += [f"{label} (s)", "Error", "Speed-up"]
    print_table(header, rows)


def growth(covariances):
    """Play the EEG forth and back, so that longer runs are equally hard."""
    rows = []
    for n_passes in (1, 2, 4, 8):
        stack = np.concatenate([covariances[:: (-1) ** i] for i in range(n_passes)])
        seconds, result = timed(partial(solve, stack, 0.3, 1.0))
        tracemalloc.start()
        solve(stack, 0.3, 1.0)
        peak = tracemalloc.get_traced_memory()[1] / 1e6
        tracemalloc.stop()
        count = len(stack)
        rows.append([count, result.n_iter, 1e3 * seconds / count, peak / count])
    print_table(["Windows", "Iterations", "ms a window", "MB a window"], rows)


def against_release(implants):
    """Solve an implant's windows in blocks, as the measures do, margins included."""
    rows = []
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        source, out = folder / "matrices.npy", folder / "solved.npz"
        modules = {
            unpack_release(folder / "release"): "mne_rpplv.kernels.glasso_blocks",
            ROOT: "mne_rpplv.kernels._glasso.blocks",
        }
        for n_contacts, minutes in implants:
            raw = mne.io.read_raw(implant_edf(folder, minutes, n_contacts))
            np.save(source, window_matrices(raw.resample(256), 4, 40))
            runs = []
            for package, module in modules.items():
                run_python(package, "-c", SOLVE_IN_BLOCKS, module, source, out, N_CORES)
                with np.load(out) as solved:
                    runs.append((float(solved["seconds"]), solved["precision"]))
            (old, theirs), (new, ours) = runs
            rows.append(
                [n_contacts, len(ours), old, new, old / new, error(ours, theirs)]
            )
    header = ["Nodes", "Windows", "0.1.0 (s)", "Today (s)", "Speed-up", "Difference"]
    print_table(header, rows)


def main():
    matrices = recordings()
    compare(matrices, "regain")
    compare(matrices, "textbook")
    growth(matrices["EEG"])
    against_release(IMPLANTS)
