"""Mean squared error of the parametric PLV, as a ratio to the non-parametric one."""

import numpy as np

import mne_rpplv as rp

from ..harness import print_table

SFREQ = 200
BAND = {"fmin": 8, "fmax": 30}
COHERENCES = (0.0, 0.2, 0.5, 0.8, 0.95)
N_WINDOWS = 1000


def coupled_pair(coherence, n_samples, rng):
    first, other = rng.standard_normal((2, n_samples))
    return np.array([first, coherence * first + np.sqrt(1 - coherence**2) * other])


def with_bursts(pair, rng):
    """Add brief artefacts, ten times the signal, to each channel on its own."""
    is_burst = np.repeat(rng.random((2, pair.shape[1] // 20)) < 0.03, 20, axis=1)
    return pair + 10 * is_burst * rng.standard_normal(pair.shape)


def error_ratio(pair, duration):
    def plv(**options):
        return rp.phase_locking_value(pair, sfreq=SFREQ, **BAND, **options).get_data()

    # The PLV by its definition, over the whole signal: it assumes no model.
    truth = plv()[0, 1]
    gaussian, plain = (
        np.mean((plv(duration=duration, estimator=estimator)[0, 1] - truth) ** 2)
        for estimator in ("gaussian", "nonparametric")
    )
    return float(gaussian / plain)


def main():
    rng = np.random.default_rng(0)
    rows = []
    for has_bursts, duration in [(False, 0.5), (False, 1), (False, 2), (True, 1)]:
        row = ["With bursts" if has_bursts else "Gaussian", f"{duration:g} s"]
        for coherence in COHERENCES:
            pair = coupled_pair(coherence, round(N_WINDOWS * duration * SFREQ), rng)
            pair = with_bursts(pair, rng) if has_bursts else pair
            row.append(f"{error_ratio(pair, duration):.2f}")
        rows.append(row)
    print_table(["Signals", "Window", *(f"r = {r:g}" for r in COHERENCES)], rows)
