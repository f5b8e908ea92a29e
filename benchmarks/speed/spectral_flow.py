"""PDC against scot on real EEG, and PDC and DTF at the size of an implant."""

from functools import partial

import numpy as np
from scipy.signal import lfilter
from scot.connectivity import Connectivity
from statsmodels.tsa.api import VAR

import mne_rpplv as rp
from benchmarks.harness import N_CORES, print_table, read_eeg, timed

ORDER = 8


def scot_gpdc(signals, sfreq, n_freqs=80):
    # scot's own fit calls functions that SciPy has removed.
    model = VAR(signals.T / signals.std(axis=1)).fit(ORDER)
    coefficients = model.coefs.transpose(1, 2, 0).reshape(len(signals), -1)
    values = Connectivity(coefficients, model.sigma_u, n_freqs).GPDC()
    freqs = np.arange(n_freqs) * sfreq / (2 * n_freqs - 1)
    return values[..., (freqs >= 8) & (freqs <= 30)].mean(axis=-1).T


def main(n_nodes=200, seconds=60, sfreq=2048):
    raw, options = read_eeg(), {"fmin": 8, "fmax": 30, "n_jobs": N_CORES}
    pdc, dtf = rp.partial_directed_coherence, rp.directed_transfer_function
    ours, _ = timed(lambda: pdc(raw, order=ORDER, **options), 3)
    peer, _ = timed(lambda: scot_gpdc(raw.get_data(), raw.info["sfreq"]), 3)
    print_table(
        ["gPDC, seconds", "statsmodels and scot", "Times faster"],
        [[ours, peer, peer / ours]],
    )

    noise = np.random.default_rng(0).standard_normal((n_nodes, seconds * sfreq))
    signals, delay = lfilter([1], [1, -0.95], noise), round(0.05 * sfreq)
    signals[1::2, delay:] += 0.6 * signals[::2, :-delay]
    options |= {"sfreq": sfreq, "duration": 2}
    calls = {
        "gPDC, 8-30 Hz": partial(pdc, signals, **options),
        "DTF, 8-30 Hz": partial(dtf, signals, **options),
        "gPDC, 70-150 Hz": partial(pdc, signals, **options | {"fmin": 70, "fmax": 150}),
    }
    print_table(
        ["Call", "Seconds"], [[name, timed(call)[0]] for name, call in calls.items()]
    )
