"""
Copula networks of motor-task EEG
=================================

A graphical model reads direct links off the inverse of the cross-spectral matrix. That
is exact for Gaussian signals, which EEG is not: blinks and muscle give it heavy tails.
Following Gao et al. (2019), we replace each channel by the normal scores of its ranks,
and then compare the beta and gamma networks of movement and rest.

The data are two runs of one subject of the PhysioNet motor imagery set (Schalk et al.
2004; Goldberger et al. 2000). MNE downloads them once (5 MB).
"""

# %%
# The recording
# -------------
# The subject opens and closes a fist, or imagines it, for about 4 s at a time, with as
# much rest between. We remove slow drifts, which would otherwise govern the ranks.

import matplotlib.pyplot as plt
import mne
import numpy as np

import mne_rpplv as rp

paths = mne.datasets.eegbci.load_data(1, [3, 4], update_path=False)
raw = mne.concatenate_raws([mne.io.read_raw_edf(path, preload=True) for path in paths])
mne.datasets.eegbci.standardize(raw)
raw.set_montage("spherical_1005").filter(1, None)
raw.annotations.rename({"T0": "rest", "T1": "task/left", "T2": "task/right"})
epochs = mne.Epochs(raw, tmin=0.5, tmax=4, baseline=None, preload=True)

# %%
# How far from Gaussian?
# ----------------------
# Plotted against its normal scores, a Gaussian channel is a straight line. The frontal
# channel, which records the blinks, is far from one.

fig, ax = plt.subplots(figsize=(5, 3.5), layout="constrained")
for name in ["Fp1", "T7", "C3"]:
    samples = np.sort(epochs.get_data(name, units="uV").ravel())
    ax.plot(rp.kernels.normal_scores(samples), samples, label=name)
ax.set(xlabel="Normal score (standard deviations)", ylabel="Amplitude (µV)")
ax.legend()

# %%
# Three ways to regularise
# ------------------------
# The graphical lasso sets weak partial coherences to zero, and Ledoit-Wolf shrinks them
# all. SPCOV instead thins the ordinary coherence, so it keeps the indirect links, which
# volume conduction makes plentiful. By default the extended BIC sets the penalty.

fig, axes = plt.subplots(1, 3, figsize=(13, 4), layout="constrained")
for ax, method in zip(axes, ["glasso", "ledoit_wolf", "spcov"], strict=True):
    con = rp.copula_glasso(epochs["task"], method=method, fmin=13, fmax=30)
    rp.viz.plot_matrix(con, ax=ax, show=False)
    ax.set_title(f'method="{method}"')

# %%
# Task against rest
# -----------------
# The penalty shrinks the values, so two conditions are comparable only under the same
# one. The strongest direct links join neighbouring electrodes, in both bands and both
# conditions.

bands = {"fmin": [13, 30], "fmax": [30, 55]}
networks = {
    condition: rp.copula_glasso(epochs[condition], sparsity=0.05, **bands)
    for condition in ["task", "rest"]
}

fig, axes = plt.subplots(2, 2, figsize=(9, 8), layout="constrained")
for row, (condition, con) in zip(axes, networks.items(), strict=True):
    for band, name in enumerate(["beta", "gamma"]):
        rp.viz.plot_network_on_brain(
            con,
            epochs.info,
            band=band,
            n_edges=80,
            views="top",
            vlim=(0, 0.6),
            ax=row[band],
            show=False,
        )
        row[band].set_title(f"{condition.capitalize()}, {name}")

# %%
# Does the task change the network more than chance does? As a yardstick we split each
# condition into its odd and even epochs, and correlate the four networks' edges.

halves = {
    f"{condition} {half + 1}": rp.copula_glasso(
        epochs[condition][half::2], sparsity=0.05, fmin=13, fmax=30
    )
    for condition in ["task", "rest"]
    for half in range(2)
}
for first, second in [
    ("task 1", "task 2"),
    ("rest 1", "rest 2"),
    ("task 1", "rest 1"),
    ("task 2", "rest 2"),
]:
    scores = rp.stats.compare_maps(halves[first], halves[second], n_permutations=2)
    print(f"{first} and {second}: r = {scores.correlation:.3f}")

# %%
# Task and rest are almost as alike as two halves of one condition. On the scalp, the
# network is governed by volume conduction, and a single subject shows little else. To
# ask about the motor cortex, estimate sources first and pass their label signals to the
# same function.
