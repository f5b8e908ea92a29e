"""Four inverses and four measures against the sEEG, on simulated patients."""

import warnings

import numpy as np
import pandas as pd
from scipy.spatial.distance import cdist

from mne_rpplv.clinical import compare_inverses
from mne_rpplv.simulation import simulate_meg_seeg

from .. import meg
from ..harness import print_table

SPHERE_SEEDS = range(100, 110)
REAL_HEAD_SEEDS = range(200, 210)  # zero_lag="remove" was developed on 0 to 19.
RADIUS = 0.02
MEASURES = {
    "cross_correlation": "Correlation",
    "granger_causality": "Granger",
    "phase_locking_value": "PLV",
    "phase_transfer_entropy": "PTE",
}


def locations(epochs):
    return np.array([channel["loc"][:3] for channel in epochs.info["chs"]])


def compare(patient, **options):
    return compare_inverses(
        patient.forward,
        patient.noise_cov,
        spikes=patient.spikes,
        oscillations=patient.gamma,
        onset_zone=patient.onset_zone,
        tmin=-0.1,
        tmax=0.2,
        rng=0,
        **options,
    )


def study(seeds, forward=None, **options):
    tables, links, chance = [], [], []
    for seed in seeds:
        patient = simulate_meg_seeg(forward, rng=seed)
        with warnings.catch_warnings():
            # Granger's F test is not used here.
            warnings.filterwarnings("ignore", ".*the F test is invalid")
            result = compare(patient, **options)
        tables.append(result.table.reset_index())
        links += planted_links(patient, result)
        to_contacts = cdist(patient.forward["source_rr"], locations(patient.spikes[1]))
        chance.append(np.mean(to_contacts.min(axis=1) <= RADIUS))
    print_concordance(pd.concat(tables))
    print_delays(pd.DataFrame(links, columns=["method", "kind", "found", "error"]))
    print(f"{np.mean(chance):.0%} of the cortex is within the radius of a contact.\n")


def study_without_links(seeds, forward):
    """Count the patients who get a MEG link, though nothing travels in them."""
    rows = []
    for name, snr in {"Noise alone": 1e-6, "One patch": 5.0}.items():
        n_linked = 0
        for seed in seeds:
            patient = simulate_meg_seeg(
                forward, n_patches=1, n_shafts=1, snr=snr, rng=seed
            )
            with warnings.catch_warnings():
                warnings.filterwarnings("ignore", ".*(no link of|F test is invalid)")
                table = compare(patient, methods="sLORETA", zero_lag="remove").table
            n_linked += table.meg_links > 0
        rows.append([name, *(f"{count}/{len(seeds)}" for count in n_linked)])
    print_table(["Truth", *MEASURES.values()], rows)


def planted_links(patient, result):
    """Compare each planted delay with the lag between the nodes nearest its ends."""
    rows = []
    for key, signals in result.signals.items():
        distances = cdist(patient.positions, locations(signals))
        nodes, is_seen = distances.argmin(axis=1), distances.min(axis=1) <= RADIUS
        lags = result.lags[key].get_data("dense")[nodes[:-1], nodes[1:]]
        errors = 1e3 * np.abs(lags - np.diff(patient.latencies))
        is_found = is_seen[:-1] & is_seen[1:]
        rows += [[*key, *link] for link in zip(is_found, errors, strict=True)]
    return rows


def print_concordance(table):
    rows = [
        [
            method,
            MEASURES[measure],
            f"{group.meg_nodes.mean():.1f}",
            f"{group.concordant_share.fillna(0).mean():.0%}",  # No link is a failure.
            f"{group.concordant_share.fillna(0).min():.0%}",
            f"{1e3 * group.distance.median():.1f}",
            f"{1e3 * group.meg_delay.mean():.0f}",
            f"{1e3 * group.ieeg_delay.mean():.0f}",
            f"{(group.onset_zone_share > 0).sum()}/{len(group)}",
        ]
        for (method, measure), group in table.groupby(["method", "measure"], sort=False)
    ]
    header = ["Inverse", "Measure", "Nodes", "Concordant", "Worst", "Distance (mm)"]
    print_table([*header, "Delay (ms)", "In sEEG", "Onset"], rows)


def print_delays(links):
    rows = [
        [
            *key,
            f"{group.found.sum()}/{len(group)}",
            f"{(group.error[group.found] <= 3).sum()}/{len(group)}",
            f"{group.error[group.found].median():.1f}",
        ]
        for key, group in links.groupby(["method", "kind"], sort=False)
    ]
    header = ["Inverse", "Events", "Both ends found", "Within 3 ms", "Error (ms)"]
    print_table(header, rows)


def main():
    forward = meg.make_forward()
    for zero_lag in ("remove", "keep"):
        print(f"The real forward model, with zero_lag={zero_lag!r}")
        study(REAL_HEAD_SEEDS, forward, methods="sLORETA", zero_lag=zero_lag)
    print("Patients with a link where there is none, with zero_lag='remove'")
    study_without_links(REAL_HEAD_SEEDS, forward)
    print("Defaults, in the sphere model")
    study(SPHERE_SEEDS)
    print("All 20 peaks of each hemisphere, in the sphere model")
    study(SPHERE_SEEDS, methods="sLORETA", peak_threshold=0)
