"""Whether dPTE's leaders rest on timing, and whether it finds planted directions."""

import mne
import numpy as np
from scipy.signal import hilbert
from scipy.stats import spearmanr

import mne_rpplv as rp

from ..harness import print_table, read_seizure
from ..planted import BACKGROUNDS, BAND, DEVELOPMENT, real_bed

CORRECTIONS = (False, "shift")
SEEDS = range(100, 105)
SHIFT = {"bias_correction": "shift"}
SETTINGS = {
    "Uncorrected": {},
    "shift": SHIFT,
    "shift, quarter period": {**SHIFT, "delay": "quarter_period"},
    "shift, 6 bins": {**SHIFT, "n_bins": 6},
    "remove": {"zero_lag": "remove"},
    "remove, shift": {**SHIFT, "zero_lag": "remove"},
}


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


def phase_lead(bed):
    """Give the imaginary cross-spectrum, a pairwise direction that needs no bins."""
    filtered = mne.filter.filter_data(bed.signals, bed.sfreq, *BAND.values())
    analytic = hilbert(filtered)
    return (analytic @ analytic.conj().T).imag


def score(bed):
    """Give the share of right directions for each setting, then by phase lead."""
    nets = [
        dpte(bed.signals, bed.sfreq, **BAND, **options) - 0.5
        for options in SETTINGS.values()
    ]
    return [np.mean(net[bed.links] > 0) for net in [*nets, phase_lead(bed)]]


def directions():
    shares = {
        name: np.mean([score(real_bed(name, seed)) for seed in SEEDS], axis=0)
        for name in BACKGROUNDS
        if name not in DEVELOPMENT
    }
    shares["Mean"] = np.mean(list(shares.values()), axis=0)
    rows = zip([*SETTINGS, "Phase lead"], np.transpose([*shares.values()]), strict=True)
    print_table(
        ["Setting", *shares],
        [[name, *(f"{share:.0%}" for share in row)] for name, row in rows],
    )


def main():
    leaders()
    directions()
