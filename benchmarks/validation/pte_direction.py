"""How often dPTE finds the driver, for each rule of delay and bins."""

from functools import partial
from itertools import product

import numpy as np
from scipy.signal import lfilter

import mne_rpplv as rp
from benchmarks.harness import print_table
from mne_rpplv._adapters import prepare

SFREQ = 250.0
N_RUNS = 50
RULES = list(product(["half_period", "quarter_period"], [8, 12, 16, "scott", "otnes"]))


def oscillators(rng, **settings):
    return rp.simulation.simulate_coupled_oscillators(rng=rng, **settings).get_data()


def delayed_rhythm(rng, *, duration, frequency, lag, share, noise):
    """Give a noisy resonance, and a mix of its delayed copy with an independent one."""
    n_samples = round(duration * SFREQ)
    radius = np.exp(-np.pi * rng.uniform(0.5, 3) / SFREQ)
    poles = [1, -2 * radius * np.cos(2 * np.pi * frequency / SFREQ), radius**2]
    signals = lfilter([1], poles, rng.standard_normal((2, n_samples + 500)))
    delayed = np.roll(signals[0], round(lag * SFREQ))
    signals[1] = share * delayed + np.sqrt(1 - share**2) * signals[1]
    signals = signals[:, 500:] / signals.std()
    return signals + np.c_[noise] * rng.standard_normal(signals.shape)


# Each model, with its duration in seconds and whether it is filtered.
SCENARIOS = {
    "Oscillators": (oscillators, 60, True),
    "Oscillators, 4 s": (oscillators, 4, True),
    "Weak coupling": (partial(oscillators, coupling=2), 60, True),
    "Tight locking": (
        partial(oscillators, coupling=30, phase_noise=0.5, noise=0.01),
        60,
        True,
    ),
    "Tight locking, 4 s": (
        partial(oscillators, coupling=30, phase_noise=0.5, noise=0.01),
        4,
        True,
    ),
    "Delayed rhythm": (partial(delayed_rhythm, share=0.5, noise=[0.2, 0.2]), 60, True),
    "Delayed copy": (partial(delayed_rhythm, share=1, noise=[0.05, 0.05]), 60, True),
    "Noisy follower": (partial(oscillators, noise=[0.2, 0.6]), 60, True),
    "Noisy driver": (partial(oscillators, noise=[0.6, 0.2]), 60, True),
    "Very noisy driver": (partial(oscillators, noise=[1.0, 0.1]), 60, True),
    "Noisy driver, unfiltered": (partial(oscillators, noise=[0.6, 0.2]), 60, False),
}


def is_right(data, **options):
    dpte = rp.phase_transfer_entropy(data, output="dpte", **options)
    return dpte.get_data("dense")[0, 1] > 0.5


def percent_right(model, duration, is_filtered):
    """Score every rule on the same runs, with random frequencies and lags."""
    hits = []
    for seed in range(1000, 1000 + N_RUNS):
        rng = np.random.default_rng(seed)
        frequency = rng.uniform(6, 30)
        lag = rng.uniform(0.1, 0.5) / frequency
        signals = model(rng, duration=duration, frequency=frequency, lag=lag)
        band = {"fmin": 0.6 * frequency, "fmax": 1.4 * frequency} if is_filtered else {}
        analysis = prepare(signals, sfreq=SFREQ, **band)
        hits.append([is_right(analysis, delay=d, n_bins=n) for d, n in RULES])
    return 100 * np.mean(hits, axis=0)


def main():
    recordings = [
        rp.simulation.simulate_coupled_oscillators(rng=seed) for seed in range(100)
    ]
    bands = {"unfiltered": {}, "6-14 Hz": {"fmin": 6, "fmax": 14}}
    print_table(
        ["Default dPTE", "Right of 100"],
        [
            [name, sum(is_right(raw, **band) for raw in recordings)]
            for name, band in bands.items()
        ],
    )
    scores = {name: percent_right(*scenario) for name, scenario in SCENARIOS.items()}
    scores["Mean"] = np.mean(list(scores.values()), axis=0)
    print_table(
        ["Percent right", *(f"{d.split('_')[0]}, {n}" for d, n in RULES)],
        [[name, *map(round, row)] for name, row in scores.items()],
    )
