"""Whether dPTE's leaders rest on timing, and whether it finds planted directions."""

import numpy as np
from scipy.stats import spearmanr

import mne_rpplv as rp

from ..harness import print_table, read_seizure
from ..planted import BACKGROUNDS, BAND, DEVELOPMENT, real_bed

CORRECTIONS = (False, "shift")
SEEDS = range(100, 105)


def dpte(signals, sfreq, **options):
    con = rp.phase_transfer_entropy(signals, sfreq=sfreq, output="dpte", **options)
    return con.get_data("dense")


def leaders():
    raw = rp.clinical.bipolar_montage(read_seizure()).crop(7, 20)
    signals, sfreq = raw.get_data(), raw.info["sfreq"]
    versions = [signals]
    for rng in map(np.random.default_rng, SEEDS):
        versions.append(np.array([np.roll(x, rng.integers(len(x))) for x in signals]))
    rows = []
    for correction in CORRECTIONS:
        options = {"fmin": 4, "fmax": 40, "bias_correction": correction}
        real, *shifted = (dpte(x, sfreq, **options).sum(axis=1) for x in versions)
        found = [spearmanr(real, outflow).statistic for outflow in shifted]
        spreads = np.std(real), np.std(shifted, axis=1).mean()
        rows.append([correction, np.mean(found), min(found), max(found), *spreads])
    header = ["Correction", "Spearman", "Least", "Most", "SD, real", "SD, shifted"]
    print_table(header, rows)


def directions():
    settings = [
        {"zero_lag": zero_lag, "bias_correction": correction}
        for zero_lag in ("keep", "remove")
        for correction in CORRECTIONS
    ]
    shares = {}
    for name in (name for name in BACKGROUNDS if name not in DEVELOPMENT):
        is_right = [
            [dpte(x, sfreq, **BAND, **options)[links] > 0.5 for options in settings]
            for x, sfreq, links in (real_bed(name, seed) for seed in SEEDS)
        ]
        shares[name] = np.mean(is_right, axis=(0, 2))
    shares["Mean"] = np.mean(list(shares.values()), axis=0)
    print_table(
        ["Background", *(", ".join(map(str, each.values())) for each in settings)],
        [[name, *(f"{share:.0%}" for share in row)] for name, row in shares.items()],
    )


def main():
    leaders()
    directions()
