"""The bias of true edges, with and without ``refit``."""

from dataclasses import replace
from itertools import product

import numpy as np

from mne_rpplv import partial_correlation, partial_plv

from ..harness import print_table
from ..networks import Model, windows_of
from .auto_penalties import AUTO, GRAPHS

SETTINGS = {
    "0.1, 0.5": {"sparsity": 0.1, "smoothness": 0.5},
    "0.3, 1": {"sparsity": 0.3, "smoothness": 1},
    "auto": AUTO,
}
LONG_SECONDS = 900


def biases(model, measure):
    """Give each setting's mean errors without and with refit, and its recall."""
    # The estimand is what the unregularized measure gives on ample data.
    signals, options, _ = replace(model, seconds=LONG_SECONDS).simulate()
    options |= {"duration": None, "overlap": 0}
    target = measure(signals, sparsity=0, smoothness=0, **options).get_data("dense")
    signals, options, truth = model.simulate()
    rows = []
    for setting in SETTINGS.values():
        plain, refitted = (
            windows_of(measure(signals, refit=refit, **setting, **options))
            for refit in (False, True)
        )
        errors = [np.mean((values - target)[truth > 0]) for values in (plain, refitted)]
        rows.append([*errors, np.mean(plain[truth > 0] != 0)])
    return rows


def main():
    rows = []
    for measure, max_phase in [(partial_plv, np.pi / 2), (partial_correlation, 0)]:
        models = [
            Model(graph, n_nodes, "broad", 0, "none", seed, max_phase=max_phase)
            for seed, (graph, n_nodes) in enumerate(product(GRAPHS, (10, 20, 36)))
        ]
        means = np.mean([biases(model, measure) for model in models], axis=0)
        for name, (before, after, recall) in zip(SETTINGS, means, strict=True):
            cut = 1 - abs(after / before)
            figures = f"{recall:.0%}", f"{before:.3f}", f"{after:.3f}", f"{cut:.0%}"
            rows.append([measure.__name__, name, *figures])
    print_table(["Measure", "λ, γ", "Found", "Bias", "With refit", "Cut"], rows)
