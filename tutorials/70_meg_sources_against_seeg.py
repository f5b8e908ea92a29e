"""
MEG sources against sEEG
========================

Does the network that MEG shows from outside the head agree with the implanted
electrodes? We follow ElBehy et al. (2024): from epochs of spikes to active regions, to
their network, to its concordance with the sEEG. The patient is simulated, so we also
know the truth.
"""

# %%
# The recordings
# --------------
# Spikes and gamma bursts start in one patch of cortex and reach two more, about 20 ms
# later each. Three of the eight sEEG shafts pass through these patches.

import warnings

import matplotlib.pyplot as plt
import mne
import numpy as np

import mne_rpplv as rp

patient = rp.simulation.simulate_meg_seeg(n_epochs=15, rng=1)
meg, seeg = (epochs.copy().filter(10, 45, method="iir") for epochs in patient.spikes)
meg.crop(-0.1, 0.2)
seeg.crop(-0.1, 0.2)
print("Planted latencies (ms):", np.round(1e3 * patient.latencies, 1))

fig, axes = plt.subplots(1, 2, figsize=(9, 3), layout="constrained")
for ax, epochs, name, unit in zip(
    axes, (meg, seeg), ("MEG", "sEEG"), ("fT", "uV"), strict=True
):
    traces = epochs.average().get_data(units=unit)
    ax.plot(1e3 * epochs.times, traces.T, color="black", linewidth=0.4)
    ax.set(xlabel="Time (ms)", ylabel=f"Mean spike, {name} ({unit.replace('u', 'µ')})")

# %%
# From sensors to regions
# -----------------------
# We grow regions around the peaks of the sLORETA estimate that stand out from the rest
# of the cortex. An atlas from :func:`mne.read_labels_from_annot` would do as well. Each
# region then becomes one channel of ordinary epochs.

forward, noise_cov, src = patient.forward, patient.noise_cov, patient.forward["src"]
inverse = mne.minimum_norm.make_inverse_operator(
    meg.info, forward, noise_cov, fixed=True
)
stcs = mne.minimum_norm.apply_inverse_epochs(
    meg, inverse, 1 / 9, "sLORETA", return_generator=True
)
labels = rp.source.find_active_regions(stcs, src, threshold=0.25)
signals = rp.source.apply_inverse_labels(meg, inverse, labels, method="sLORETA")

# %%
# Maximum entropy on the mean (MEM) gives signals for the same regions. A linear inverse
# lets each source leak into the other regions, and two of these hold nothing else.
# MEM switches quiet parcels off. It also shrinks whatever is weak, so it keeps the
# spikes' timing but neither their shape nor their relative size.

mem_signals = rp.source.apply_mem_labels(meg, forward, noise_cov, labels)

fig, axes = plt.subplots(1, 2, figsize=(9, 3), sharey=True, layout="constrained")
for ax, epochs, name in zip(
    axes, (signals, mem_signals), ("sLORETA", "MEM"), strict=True
):
    traces = epochs.get_data().mean(axis=0)
    ax.plot(1e3 * epochs.times, traces.T / np.abs(traces).max(), label=epochs.ch_names)
    ax.set(xlabel="Time (ms)", title=name)
axes[0].set_ylabel("Mean spike (share of the largest)")
axes[1].legend(fontsize="small")

# %%
# The two networks
# ----------------
# Cross-correlation gives each pair a strength and a lag. A region's sign is arbitrary,
# so only the size of a correlation counts. For the sEEG we leave out edges under 20 mm,
# which volume conduction explains. The red rings mark the onset zone.

options = {"max_lag": 0.1, "output": ["peak", "lag"]}
meg_peak, meg_lags = rp.cross_correlation(signals, **options)
seeg_peak, seeg_lags = rp.cross_correlation(seeg, **options)

rp.viz.plot_network_on_brain(meg_peak, signals, src=src, n_edges=4)
rp.viz.plot_network_on_brain(
    seeg_peak, seeg, src=src, min_length=0.02, highlight=patient.onset_zone
)

# %%
# Concordance
# -----------
# A MEG node is concordant where a node of the sEEG network lies within 20 mm. The
# three true patches are, and the two regions of leakage are not. ``lead`` is a node's
# mean lag over its links: the node in the onset zone comes first.

table, summary = rp.clinical.concordance(
    meg_peak,
    seeg_peak,
    signals,
    seeg,
    min_length=0.02,
    onset_zone=patient.onset_zone,
    meg_lags=meg_lags,
    ieeg_lags=seeg_lags,
)
table.round(3)

# %%
# Every inverse and measure in one call
# -------------------------------------
# The paper's Table 3 crosses four inverses with two measures for spikes and two for
# oscillations. Distances are in metres and delays in seconds.

comparison = rp.clinical.compare_inverses(
    forward,
    noise_cov,
    spikes=patient.spikes,
    oscillations=patient.gamma,
    onset_zone=patient.onset_zone,
    tmin=-0.1,
    tmax=0.2,
)
shown = ["meg_nodes", "concordant_share", "distance", "meg_delay", "onset_zone_share"]
comparison.table[shown].round(3)

# %%
# Only the links that beat chance
# -------------------------------
# So far we have followed the paper, and some of the nodes were leakage. In a real head
# most of them can be leakage or noise, so use ``zero_lag="remove"`` on patients. It
# drops the regions that only repeat a stronger one, and keeps the links that have a
# delay and beat surrogate data. This test is too lenient for Granger causality, and a
# warning says so. We silence it, and draw the cross-correlation.

with warnings.catch_warnings():
    warnings.filterwarnings("ignore", "Surrogates lack the faint mixing")
    tested = rp.clinical.compare_inverses(
        forward,
        noise_cov,
        spikes=patient.spikes,
        methods="sLORETA",
        onset_zone=patient.onset_zone,
        tmin=-0.1,
        tmax=0.2,
        zero_lag="remove",
        rng=0,
    )
rp.viz.plot_network_on_brain(
    tested.networks["sLORETA", "cross_correlation"],
    tested.signals["sLORETA", "spikes"],
    src=src,
)
tested.table[shown].round(3)

# %%
# One simulated patient ranks no methods: see :doc:`/validation/meg` for ten. And in a
# real one, a MEG node far from every contact need not be wrong. It may lie where no
# electrode was put.
