"""Criteria for the penalties, side by side, on the models used to design ours."""

from itertools import product

import numpy as np

from mne_rpplv import partial_plv
from mne_rpplv._adapters import prepare
from mne_rpplv.kernels import phase_synchrony, time_varying_glasso
from mne_rpplv.kernels._glasso.selection.path import extended_bic, log_likelihood
from mne_rpplv.kernels._glasso.selection.pilot_network import pairs_of
from mne_rpplv.kernels._glasso.selection.sampling_noise import sampling_variances

from ..harness import print_table
from ..networks import BANDS, Model, edge_f1, windows_of
from .auto_penalties import AUTO

SPARSITIES = np.geomspace(0.9, 0.08, 14)
SMOOTHNESSES = np.array([0, 1, 5, 30])
INSTABILITY = 0.05


def models():
    designs = product((10, 18, 30), BANDS, (0, 1), ("abrupt", "gradual"))
    return [
        Model(("ring", "random")[(seed + seed // 2 + seed // 8) % 2], *design, seed)
        for seed, design in enumerate(designs)
    ]


def fit_grid(matrices):
    """Give the precisions: (n_smoothnesses, n_sparsities, n_windows, p, p)."""
    fits = []
    for smoothness, sparsity in product(SMOOTHNESSES, SPARSITIES):
        start = None if sparsity == SPARSITIES[0] else fits[-1]
        fit = time_varying_glasso(
            matrices, sparsity, smoothness, tol=3e-3, warm_start=start
        )
        fits.append(fit.precision)
    return np.reshape(fits, (len(SMOOTHNESSES), len(SPARSITIES), *matrices.shape))


def lowest(scores):
    total = scores.sum(axis=-1)
    return np.unravel_index(total.argmin(), total.shape)


def compare(model):
    """Give each criterion's F1 as a share of the grid's best."""
    signals, options, truth = model.simulate()
    analysis = prepare(signals, **options)
    windows = analysis.map(lambda cell: next(cell.pieces()), analytic=True)[0, 0]
    length = windows.shape[-1]
    matrices = np.array([phase_synchrony(window) for window in windows])
    fits = fit_grid(matrices)
    con = partial_plv(signals, **AUTO, **options)

    # Even and odd seconds, so that no sample of one fold is in a window of the other.
    halves = [np.split(window, 2, axis=1) for window in windows]
    folds = [
        np.array(
            [phase_synchrony(pair[(n + fold) % 2]) for n, pair in enumerate(halves)]
        )
        for fold in (0, 1)
    ]
    even, odd = map(fit_grid, folds)
    held_out = log_likelihood(even, folds[1]) + log_likelihood(odd, folds[0])
    chance = [sampling_variances([x], length, phases=True)[0] for x in windows]
    n_effective = 1 / pairs_of(np.array(chance)).mean()

    # The next two say nothing of the smoothness, and are given ours.
    row = np.abs(np.log1p(SMOOTHNESSES) - np.log1p(con.attrs["smoothness"])).argmin()
    differs = (pairs_of(even[row]) != 0) != (pairs_of(odd[row]) != 0)
    instability = np.maximum.accumulate(differs.mean(axis=(1, 2)) / 2)
    rng = np.random.default_rng(model.seed)
    shifted = [[np.roll(x, rng.integers(length)) for x in window] for window in windows]
    null = np.abs([pairs_of(phase_synchrony(np.array(x))) for x in shifted])

    picks = {
        "Extended BIC, raw samples": lowest(extended_bic(fits, matrices, length)),
        "Extended BIC, effective samples": lowest(
            extended_bic(fits, matrices, n_effective)
        ),
        "Blocked cross-validation": lowest(-held_out),
        "Stability selection": (row, max(np.sum(instability <= INSTABILITY) - 1, 0)),
        "99th percentile of surrogates": (
            row,
            np.abs(SPARSITIES - np.quantile(null, 0.99)).argmin(),
        ),
    }
    f1 = np.array([[edge_f1(fit, truth) for fit in path] for path in fits])
    found = {name: f1[index] for name, index in picks.items()}
    found['Agreement with a pilot ("auto")'] = edge_f1(windows_of(con), truth)
    return {name: score / f1.max() for name, score in found.items()}


def main():
    runs = [compare(model) for model in models()]
    is_common = np.array([model.common_mode > 0 for model in models()])
    rows = []
    for name in runs[0]:
        shares = np.array([run[name] for run in runs])
        figures = shares[~is_common].mean(), shares[is_common].mean(), shares.min()
        rows.append([name, *(f"{figure:.2f}" for figure in figures)])
    print_table(["Criterion", "No common mode", "Common mode", "Worst"], rows)
