"""The automatic penalties, on models that played no part in their design."""

import time
from itertools import product

import mne
import numpy as np

from mne_rpplv import partial_correlation, partial_plv
from mne_rpplv._adapters import prepare
from mne_rpplv.kernels import correlation, phase_synchrony, time_varying_glasso

from ..harness import print_table, read_seizure
from ..networks import BANDS, SFREQ, Model, edge_f1, windows_of

AUTO = {"sparsity": "auto", "smoothness": "auto"}
SPARSITIES = np.geomspace(0.8, 0.04, 28)
SMOOTHNESSES = {
    "laplacian": (0, 0.3, 1, 3, 10, 30, 100),
    "frobenius": (0, 0.3, 1, 3, 10, 30),
    "l1": (0, 0.03, 0.1, 0.3, 1, 3),
}
GRAPHS = ("lattice", "scale-free", "small-world")


def held_out(sizes, changes=("abrupt", "gradual"), **options):
    designs = product(sizes, BANDS, (0, 0.7), changes)
    return [
        Model(GRAPHS[index % 3], *design, seed=1000 + index, **options)
        for index, design in enumerate(designs)
    ]


def matrices_of(signals, options, measure):
    is_phase = measure is partial_plv
    pool = phase_synchrony if is_phase else correlation
    analysis = prepare(signals, **options)
    return analysis.map(lambda cell: pool(cell.pieces()), analytic=is_phase)[0, 0]


def best_f1(matrices, truth, penalty):
    """Search the grid with the truth in hand."""
    best = 0.0
    for smoothness in SMOOTHNESSES[penalty] if len(matrices) > 1 else [0]:
        fit = None
        for sparsity in SPARSITIES:
            fit = time_varying_glasso(
                matrices,
                sparsity,
                smoothness,
                penalty=penalty,
                tol=1e-3,
                warm_start=fit,
            )
            best = max(best, edge_f1(fit.precision, truth))
            n_found, n_true = (
                np.sum(np.triu(x, 1) != 0) for x in (fit.precision, truth)
            )
            if 2 * n_true / (n_true + n_found) < best:  # No denser fit can win.
                break
    return best


def cpu_time(function, *args, **options):
    start = time.process_time()
    result = function(*args, **options)
    return time.process_time() - start, result


def judge(model, measure=partial_plv, penalty="laplacian"):
    """Give the F1 of the automatic, default and best penalties, and the cost."""
    signals, options, truth = model.simulate()
    best = best_f1(matrices_of(signals, options, measure), truth, penalty)
    options["penalty"] = penalty
    default = measure(signals, **options)
    seconds, con = cpu_time(measure, signals, **AUTO, **options)
    chosen = {name: con.attrs[name] for name in AUTO}
    single, _ = cpu_time(measure, signals, **chosen, **options)
    scores = [edge_f1(windows_of(result), truth) for result in (con, default)]
    return *scores, best, seconds / single


def summarise(name, runs):
    automatic, default, best, cost = np.array(runs).T
    shares = automatic / best
    figures = [best.mean(), shares.mean(), shares.min(), (default / best).mean()]
    return [name, len(runs), *(f"{x:.2f}" for x in figures), f"{cost.max():.0f}"]


def accuracy():
    runs = {model: judge(model) for model in held_out((10, 20, 36, 64))}
    rows = [summarise("All", list(runs.values()))]
    for field in ("n_nodes", "band", "common_mode", "change"):
        for value in dict.fromkeys(getattr(model, field) for model in runs):
            group = [run for at, run in runs.items() if getattr(at, field) == value]
            rows.append(summarise(f"{field} = {value}", group))
    seizures = product([40], BANDS, (0, 0.7), ["abrupt"], [2000])
    whole = {"seconds": 30, "duration": 30, "overlap": 0}
    others = {
        "simulate_seizure": ([Model("seizure", *at) for at in seizures], {}),
        "One window of 30 s": (held_out((20, 64), ["none"], **whole), {}),
        '"frobenius"': (held_out([20]), {"penalty": "frobenius"}),
        '"l1"': (held_out([20]), {"penalty": "l1"}),
        "partial_correlation": (
            held_out([20], max_phase=0),
            {"measure": partial_correlation},
        ),
    }
    for name, (models, options) in others.items():
        rows.append(summarise(name, [judge(model, **options) for model in models]))
    header = ["Models", "Count", "Best F1", "Auto", "Worst", "Defaults", "Cost"]
    print_table(header, rows)


def noise():
    rng = np.random.default_rng(0)
    layouts = [{}, {"duration": 2, "overlap": 1}, {"duration": 2, "overlap": 1.75}]
    shares = []
    for n_nodes, (fmin, fmax), layout, measure, penalty in product(
        (10, 20, 64),
        BANDS.values(),
        layouts,
        (partial_plv, partial_correlation),
        SMOOTHNESSES,
    ):
        signals = rng.standard_normal((n_nodes, 20 * SFREQ))
        options = dict(fmin=fmin, fmax=fmax, sfreq=SFREQ, penalty=penalty, **layout)
        values = measure(signals, **AUTO, **options).get_data("dense")
        shares.append(np.mean(values[np.triu_indices(n_nodes, 1)] != 0))
    print(
        f"Independent noise, {len(shares)} runs: {np.mean(shares):.3%} of the edges "
        f"are non-zero, and {max(shares):.3%} in the worst run."
    )


def real_seizure():
    raw, options = read_seizure(), {"fmin": 4, "fmax": 40, "duration": 2, "overlap": 1}
    seconds, con = cpu_time(partial_plv, raw, **AUTO, **options)
    chosen = {name: con.attrs[name] for name in AUTO}
    single, _ = cpu_time(partial_plv, raw, **chosen, **options)
    print(f"Seizure: {chosen}, cost {seconds / single:.1f} fits.")


def main():
    with mne.use_log_level("error"):
        accuracy()
        noise()
        real_seizure()
