"""Table 1 of Frusque et al. (2020), over 100 realisations of each model."""

import numpy as np

from mne_rpplv import partial_plv
from mne_rpplv.simulation import simulate_gaussian, simulate_roessler

from ..harness import print_table

N_REALISATIONS = 100
MODELS = {"Gaussian": simulate_gaussian, "Roessler": simulate_roessler}
PAPER_PENALTIES = {"sparsity": 0.1, "smoothness": 0.5, "penalty": "frobenius"}
SETTINGS = {
    "None": {"sparsity": 0, "smoothness": 0},
    "Sparse": {"sparsity": 0.1, "smoothness": 0},
    'Both, "frobenius"': PAPER_PENALTIES,
    'Both, "laplacian"': PAPER_PENALTIES | {"penalty": "laplacian"},
}
PAPER = {  # SumNeg and contrast, in the order of SETTINGS
    "Gaussian": [(6.8, -0.08), (4.6, -0.13), (5.2, 0.02), ("--", "--")],
    "Roessler": [(14, -0.18), (4, -0.15), (2, 0.11), ("--", "--")],
}


def scores(values, truth):
    """Give the paper's SumNeg and contrast of dense values, (3, 3, n_windows)."""
    pairs = np.triu_indices(3, 1)
    values, is_linked = np.abs(values[pairs]), truth.get_data("dense")[pairs] > 0
    linked, unlinked = values[is_linked], values[~is_linked]
    gap = linked.mean() - unlinked.mean()
    return unlinked.sum(), gap - 2 * (linked.std() + unlinked.std())


def realisation(simulate, seed):
    raw, truth = simulate(rng=seed)
    return [
        scores(partial_plv(raw, duration=1, **setting).get_data("dense"), truth)
        for setting in SETTINGS.values()
    ]


def main():
    rows = []
    for model, simulate in MODELS.items():
        runs = np.array([realisation(simulate, seed) for seed in range(N_REALISATIONS)])
        errors = runs.std(axis=0, ddof=1) / np.sqrt(N_REALISATIONS)
        for name, mean, error, paper in zip(
            SETTINGS, runs.mean(axis=0), errors, PAPER[model], strict=True
        ):
            sum_neg = f"{mean[0]:.1f} ± {error[0]:.2f}"
            contrast = f"{mean[1]:.3f} ± {error[1]:.3f}"
            rows.append([model, name, sum_neg, paper[0], contrast, paper[1]])
    print_table(["Model", "Penalties", "SumNeg", "Paper", "Contrast", "Paper"], rows)
