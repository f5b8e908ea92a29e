"""
A seizure's network, step by step
=================================

Which contacts of an sEEG implant are directly coupled, and how does that change when a
seizure starts? We answer on a simulated recording, whose true network we know. For your
own data, start from :func:`mne.io.read_raw` instead.
"""

# %%
# The recording
# -------------
# Six shafts of six contacts share a reference. After 30 s, a rhythm spreads from
# contact A1 to B1, then C1, then D1.

import matplotlib.pyplot as plt
import numpy as np

import mne_rpplv as rp

raw, truth = rp.simulation.simulate_seizure(rng=0)
onset = truth.attrs["onset"]

times = slice(*raw.time_as_index([onset - 3, onset + 3]))
fig, ax = plt.subplots(figsize=(8, 4), layout="constrained")
shown = ["A1", "A2", "B1", "B2", "C1", "F6"]
traces = raw.get_data(shown, units="uV")[:, times]
spacing = 100 * np.ceil(np.ptp(traces, axis=1).max() / 100)
offsets = -spacing * np.arange(len(shown))
ax.plot(raw.times[times], traces.T + offsets, color="black", linewidth=0.6)
ax.axvline(onset, color="C3")
ax.set_yticks(offsets, shown)
ax.set(xlabel="Time (s)", ylabel=f"Contact ({spacing:.0f} µV apart)")

# %%
# Pairwise and partial phase locking
# ----------------------------------
# We estimate a network every second from 2 s of data in 4-40 Hz. The PLV links every
# contact that the rhythm reaches to every other, and the shared reference lifts all its
# values. The partial PLV asks what locking remains once the other contacts are
# accounted for.

windows = {"fmin": 4, "fmax": 40, "duration": 2, "overlap": 1}
plv = rp.phase_locking_value(raw, **windows)
con = rp.partial_plv(raw, **windows)

fig, axes = plt.subplots(1, 2, figsize=(12, 5.5), layout="constrained")
for ax, network in zip(axes, [plv, con], strict=True):
    rp.viz.plot_matrix(network, tmin=onset + 1, ax=ax, show=False)

# %%
# How many of the strongest edges during the seizure are true ones?

is_true = np.triu(truth.get_data("dense")[..., -1]) != 0
for network in (plv, con):
    ictal = network.get_data("dense")[..., np.array(network.times) > onset + 1]
    strongest = np.argsort(-np.triu(ictal.mean(axis=-1)).ravel())[: is_true.sum()]
    print(
        f"{network.method}: {is_true.ravel()[strongest].mean():.0%} of {is_true.sum()}"
    )

# %%
# The network over time
# ---------------------
# Each row is a pair of contacts. ``sparsity`` sets most pairs to exactly zero, and
# ``smoothness`` ties each window to its neighbours.

rp.viz.plot_edges_over_time(con)

# %%
# States and nodes
# ----------------
# :func:`~mne_rpplv.stats.find_states` finds the times at which the network changes.
# Pass its annotations to ``raw.set_annotations`` to see them in ``raw.plot()``.

annotations, states = rp.stats.find_states(con)
print(annotations.onset)

# %%
# The nodes that gain most strength over the baseline lie on the rhythm's path. In
# patients, strength alone is a weak guide to the onset zone.

nodes = rp.clinical.node_table(con, baseline=(None, onset - 1))
nodes.nlargest(6, "change")[["name", "baseline_strength", "strength", "change"]].round(
    2
)

# %%
# The contacts have coordinates, so the network can be drawn on the implant.

rp.viz.plot_network_on_brain(con, raw, tmin=onset + 1)

# %%
# Artefacts
# ---------
# Mark an artefact as BAD. Only the windows that touch it are lost, and neither the
# filter nor the smoothing crosses the gap.

raw.annotations.append(10, 2, "BAD_movement")
print(rp.partial_plv(raw, **windows).attrs["n_windows_dropped"], "windows dropped")
