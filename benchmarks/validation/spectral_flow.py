"""PDC and DTF against scot, and on links planted in real recordings."""

import numpy as np
from scot.connectivity import Connectivity

import mne_rpplv as rp
from benchmarks.harness import print_table, read_eeg
from benchmarks.planted import BACKGROUNDS, BAND, real_bed, real_null
from mne_rpplv import kernels

SEEDS = (100, 101, 102)
PDC, DTF = rp.partial_directed_coherence, rp.directed_transfer_function


def against_scot(n_freqs=32):
    model = kernels.fit_vector_model(read_eeg().get_data(), 8)
    matrices, covariance = model.coefficients, model.covariance
    peer = Connectivity(
        matrices.transpose(1, 2, 0).reshape(len(covariance), -1), covariance, n_freqs
    )
    shared = matrices, np.arange(n_freqs), 2 * n_freqs - 1
    pdc, dtf = kernels.partial_directed_coherence, kernels.directed_transfer_function
    errors = {
        "PDC": pdc(*shared) - peer.PDC().T,
        "gPDC": pdc(*shared, variances=covariance.diagonal()) - peer.GPDC().T,
        "DTF": dtf(*shared) - peer.DTF().T,
        "dDTF": dtf(*shared, precision=np.linalg.inv(covariance))
        - peer.dDTF().T / n_freqs,
    }
    print_table(list(errors), [[f"{np.abs(e).max():.0e}" for e in errors.values()]])


def precisions(bed):
    removed = BAND | {"zero_lag": "remove"}
    static = [
        bed.run(PDC, **BAND),
        *bed.run(PDC, output=["gpdc", "pdc"], **removed),
        *bed.run(DTF, output=["dtf", "ddtf"], **removed),
    ]
    windows = bed.run(PDC, duration=2, **removed).get_data("dense")
    each = [bed.precision(one, directed=True) for one in np.moveaxis(windows, -1, 0)]
    scores = [bed.precision(con.get_data("dense"), directed=True) for con in static]
    return [*scores, np.mean(each)]


def planted_links():
    rows = []
    for name in BACKGROUNDS:
        scores = np.mean([precisions(real_bed(name, seed)) for seed in SEEDS], axis=0)
        rows.append([name, *(f"{score:.2f}" for score in scores)])
    header = ['gPDC, "keep"', "gPDC", "PDC", "DTF", "dDTF", "gPDC, 2 s"]
    print_table(["Background", *header], rows)


def sizes():
    """Compare the values of planted links with those of the real null."""
    rows, removed = [], BAND | {"zero_lag": "remove"}
    for name in BACKGROUNDS:
        bed, row = real_bed(name, SEEDS[0]), [name]
        for period in ({}, {"duration": 2}):
            planted = bed.run(PDC, **removed, **period).get_data("dense")[bed.links]
            null = real_null(name).run(PDC, **removed, **period).get_data()
            row += [f"{np.median(planted):.2f}", f"{np.quantile(null, 0.99):.2f}"]
        rows.append(row)
    print_table(["Background", "Links", "Null", "Links, 2 s", "Null, 2 s"], rows)


def short_delays():
    rows = []
    for lag, decim in [(50, "auto"), (5, "auto"), (2, "auto"), (2, 1)]:
        raw = rp.simulation.simulate_lagged_chain(sfreq=2000, lag=lag / 1000, rng=100)
        values = PDC(raw, decim=decim, **BAND).get_data("dense")[[0, 1, 0], [1, 0, 2]]
        rows.append([lag, decim, *(f"{value:.2f}" for value in values)])
    print_table(["Delay (ms)", "decim", "a→b", "b→a", "a→c"], rows)


def filtered_input():
    raw = rp.simulation.simulate_lagged_chain(10, duration=20, coupling=0, rng=100)
    bands = [(None, None), (1, None), (1, 40), (8, 13)]
    networks = [PDC(raw.copy().filter(*band), fmin=8, fmax=13) for band in bands]
    print_table(
        ["Filter", "Largest gPDC of unrelated signals"],
        [
            [band, con.get_data().max()]
            for band, con in zip(bands, networks, strict=True)
        ],
    )


def main():
    against_scot()
    planted_links()
    sizes()
    short_delays()
    filtered_input()
