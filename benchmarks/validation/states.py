"""How often ``find_states`` finds real changes, and how often false ones."""

import numpy as np

from mne_rpplv import partial_plv
from mne_rpplv.simulation import simulate_roessler
from mne_rpplv.stats import find_states

from ..harness import print_table
from ..networks import BANDS, Model
from .auto_penalties import AUTO, GRAPHS
from .table_1 import PAPER_PENALTIES

SEEDS = range(500, 600)  # The constants of the test were set on other seeds.
SETTINGS = {
    '0.1, 0.5, "frobenius"': PAPER_PENALTIES,
    '0.1, 0.5, "laplacian"': {"sparsity": 0.1, "smoothness": 0.5},
    '0.3, 1, "laplacian"': {},
    "0, 0": {"sparsity": 0, "smoothness": 0},
    "auto": AUTO,
}


def changes(data, **options):
    return find_states(partial_plv(data, **options))[0].onset[1:]


def run(seed):
    """Tell, for each setting, whether each of four outcomes is right."""
    changing, _ = simulate_roessler(rng=seed)
    steady = simulate_roessler(n_windows=270, rng=seed + len(SEEDS))[0]
    band, common_mode = list(BANDS)[seed % 2], 0.7 * (seed // 2 % 2)
    model = Model(GRAPHS[seed % 3], 16, band, common_mode, "none", seed, seconds=41)
    signals, options, _ = model.simulate()
    rows = []
    for setting in SETTINGS.values():
        found = changes(changing, duration=1, **setting)
        has_both = all((np.abs(found - true) <= 2).any() for true in (30, 60))
        rows.append(
            [
                has_both,
                has_both and len(found) == 2,
                changes(steady, duration=1, tmax=89.999, **setting).size == 0,
                changes(signals, **options, **setting).size == 0,
            ]
        )
    return rows


def main():
    rates = np.mean([run(seed) for seed in SEEDS], axis=0)
    print_table(
        ["λ, γ", "Both found", "And no other", "None, Roessler", "None, Gaussian"],
        [
            [name, *(f"{rate:.0%}" for rate in row)]
            for name, row in zip(SETTINGS, rates, strict=True)
        ],
    )
