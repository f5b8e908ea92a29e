"""
Direction, delay and significance
=================================

Synchrony says that two regions work together, but not which one leads. This
tutorial asks that question of signals whose answer is known, with three measures:
Granger causality for waveforms, cross-correlation for delays and phase transfer
entropy for rhythms. Each can mislead, and we show how.
"""

# %%
# A chain of four contacts
# ------------------------
# Each contact drives the next one 12 ms later, and no other.

import matplotlib.pyplot as plt
import mne

import mne_rpplv as rp

mne.set_log_level("warning")
chain = rp.simulation.simulate_lagged_chain(4, duration=60, lag=0.012, rng=0)

# %%
# Granger causality asks whether the past of one signal improves the prediction of
# another. Pair by pair, N1 also helps to predict N3, by way of N2. Conditioning on
# all other contacts leaves the direct links alone. We draw the edges whose F test
# survives a Bonferroni correction for the 12 that are possible.

fig, axes = plt.subplots(1, 2, figsize=(9, 3.8), layout="constrained")
for ax, conditional in zip(axes, [False, True], strict=True):
    gc, pvalues = rp.granger_causality(
        chain, conditional=conditional, output=["gc", "pvalue"]
    )
    rp.viz.plot_directed(gc, pvalues=pvalues, alpha=0.05 / 12, ax=ax, show=False)
    kind = "Conditional" if conditional else "Pairwise"
    ax.set_title(f"{kind}, order {gc.attrs['order']}")

# %%
# The data is not filtered, on purpose: after a band-pass, unrelated signals predict
# each other, and :func:`~mne_rpplv.granger_causality` warns that its F test fails.
#
# How long does it take?
# ----------------------
# The lag of the cross-correlation's peak is the propagation delay. Every pair has
# such a lag, related or not, so we first test the peaks against surrogates in which
# each contact is shifted in time by its own amount. ``correction="max"`` holds the
# chance of any false edge to 5%.

pvalues = rp.stats.surrogate_test(
    rp.cross_correlation, chain, n_surrogates=200, correction="max", rng=0
)
peaks, lags = rp.cross_correlation(chain, output=["peak", "lag"])
print("Milliseconds from N1 to each contact:", 1000 * lags.get_data("dense")[0])
fig = rp.viz.plot_directed(lags, strength=peaks, pvalues=pvalues)

# %%
# An arrow's colour is its lag, and its width is the peak correlation.
# The delays add up along the chain. Beyond the first link they run a little over
# the planted 12 ms for each link, because each contact also smooths what it passes on.
# The indirect links are significant as well: surrogates test whether two signals are
# independent, not whether their link is direct.
#
# Which rhythm leads?
# -------------------
# Phase transfer entropy uses the phases alone. Its directed form, dPTE, is above 0.5
# from the leader to the follower. Here one 10 Hz oscillator pulls another.

pair = rp.simulation.simulate_coupled_oscillators(rng=0)
options = {"fmin": 6, "fmax": 14, "output": "dpte"}
dpte = rp.phase_transfer_entropy(pair, **options)
pvalues = rp.stats.surrogate_test(
    rp.phase_transfer_entropy, pair, n_surrogates=200, rng=0, **options
)
print(
    f"Driver to follower: dPTE = {dpte.get_data('dense')[0, 1]:.2f}, "
    f"p = {pvalues.get_data('dense')[0, 1]:.3f}, at a delay of {dpte.attrs['delay']} s"
)

# %%
# Noise can turn the arrow around
# -------------------------------
# A clean channel helps to predict a noisy one, whichever drives. We add more and more
# noise to the driver's electrode, and leave the coupling as it is.

levels = [0.1, 0.2, 0.3, 0.5, 1.0, 1.5, 2.0, 2.5, 3.0]
recordings = [
    rp.simulation.simulate_coupled_oscillators(noise=[level, 0.2], rng=0)
    for level in levels
]
fig, ax = plt.subplots(figsize=(6, 3.6), layout="constrained")
for label, band in {"6-14 Hz": {"fmin": 6, "fmax": 14}, "Unfiltered": {}}.items():
    results = [
        rp.phase_transfer_entropy(raw, output="dpte", **band) for raw in recordings
    ]
    ax.plot(levels, [con.get_data("dense")[0, 1] for con in results], "o-", label=label)
ax.axhline(0.5, color="0.5", linestyle="--", label="No direction")
ax.set_xlabel("Noise on the driver (SD / amplitude of the rhythm)")
ax.set_ylabel("dPTE, driver to follower")
ax.legend()
plt.show()

# %%
# Unfiltered, the direction reverses soon after the driver becomes the noisier
# channel. In the band of the rhythm it holds much longer, but not for ever. So give
# the band, and distrust an arrow that runs from a clean channel to a noisy one.
#
# The mathematics is in :doc:`/methods/directed` and :doc:`/methods/surrogates`.
