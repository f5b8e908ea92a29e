"""The graphical lasso of one real matrix, against scikit-learn and GGLasso."""

import contextlib
import io
import warnings
from functools import partial

import mne
import numpy as np
from gglasso.solver.single_admm_solver import block_SGL
from sklearn.covariance import graphical_lasso
from sklearn.datasets import make_sparse_spd_matrix
from threadpoolctl import threadpool_limits

from mne_rpplv.kernels import time_varying_glasso

from ..glasso import ACCURACY, error, optimum
from ..harness import N_CORES, data_path, print_table, read_eeg, timed

N_LARGE = 256
PATIENCE = 5.0  # seconds: a peer that is still inaccurate by then is given up


def run_sklearn(covariance, sparsity, effort):
    """Its stopping rule is erratic, so ``effort`` sets the number of sweeps."""
    sweeps = round(1.3**effort + effort)
    return graphical_lasso(
        covariance, sparsity, tol=1e-14, enet_tol=1e-6, max_iter=sweeps
    )[1]


def run_gglasso(covariance, sparsity, effort):
    start, rtol = np.eye(len(covariance)), 1e-2 / 2**effort
    with contextlib.redirect_stdout(io.StringIO()):
        return block_SGL(covariance, sparsity, start, tol=1e-12, rtol=rtol)["Theta"]


def time_peer(peer, covariance, sparsity, reference):
    """Return the best time at the least effort that is accurate, or NaN if none is."""
    for effort in range(20):
        run = partial(peer, covariance, sparsity, effort)
        try:
            with threadpool_limits(1):
                seconds, precision = timed(run)
        except FloatingPointError:
            continue
        if error(precision, reference) <= ACCURACY:
            for n_threads in (1, N_CORES):
                with threadpool_limits(n_threads):
                    seconds = min(seconds, timed(run, 3 if seconds < 0.5 else 1)[0])
            return seconds
        if seconds > PATIENCE:
            break
    return np.nan


def correlations():
    eeg = read_eeg().filter(8, 30).get_data()
    meg = mne.io.read_raw_fif(data_path("meg/sample_raw.fif"), preload=True)
    meg = meg.pick("meg", exclude="bads").filter(8, 30).get_data()[:N_LARGE]
    precision = make_sparse_spd_matrix(N_LARGE, alpha=0.98, random_state=0)
    noise = np.random.default_rng(0).standard_normal((N_LARGE, 4 * N_LARGE))
    simulated = np.linalg.solve(np.linalg.cholesky(precision).T, noise)
    signals = {"EEG": eeg, "MEG": meg, "simulated": simulated}
    return {name: np.corrcoef(values) for name, values in signals.items()}


def main():
    run_gglasso(np.eye(3) + 1, 0.1, 0)  # it compiles on first use
    rows = []
    for name, covariance in correlations().items():
        for sparsity in (0.3, 0.1):
            problem = (covariance[None], sparsity, 0.0)
            reference = optimum(*problem)[0]
            solve = partial(time_varying_glasso, *problem, n_jobs=N_CORES)
            seconds, result = timed(solve, repeats=5)
            with warnings.catch_warnings(action="ignore"):
                theirs = [
                    time_peer(peer, covariance, sparsity, reference)
                    for peer in (run_sklearn, run_gglasso)
                ]
            ours = [seconds, error(result.precision[0], reference)]
            speed_up = float(np.nanmin(theirs)) / seconds
            rows.append([name, len(covariance), sparsity, *theirs, *ours, speed_up])
    peers = ["scikit-learn (s)", "GGLasso (s)"]
    print_table(["Data", "Nodes", "λ", *peers, "Ours (s)", "Error", "Speed-up"], rows)
