"""
Choosing the penalties
======================

``sparsity`` decides which edges exist, and ``smoothness`` how fast they may change. The
right values depend on the band, the windows and the recording. Here we let the data
choose them, check the choice against a known network, remove the bias that sparsity
leaves, and divide the result into states.
"""

# %%
import matplotlib.pyplot as plt
import numpy as np

import mne_rpplv as rp

# %%
# Too little and too much
# -----------------------
#
# We simulate 20 sEEG contacts with a strong common mode. Their network changes when a
# seizure starts at 30 s. The F1 score compares the non-zero edges of every window with
# the true ones, and is 1 if they are the same.

raw, truth = rp.simulation.simulate_seizure(
    n_shafts=4, n_contacts=5, common_mode=0.8, rng=0
)
options = {"fmin": 4, "fmax": 40, "duration": 2, "overlap": 1, "verbose": False}
pairs = np.triu_indices(len(raw.ch_names), 1)


def f1_score(con):
    period = (np.array(con.times) > truth.attrs["onset"]).astype(int)
    true = truth.get_data("dense")[pairs][:, period] != 0
    found = con.get_data("dense")[pairs] != 0
    return 2 * (true & found).sum() / (true.sum() + found.sum())


con = rp.partial_plv(raw, sparsity="auto", smoothness="auto", **options)
chosen = {name: con.attrs[name] for name in ("sparsity", "smoothness")}
print(chosen)

sparsities = np.linspace(0.1, 0.8, 15)
fig, ax = plt.subplots(figsize=(5.5, 3.5), layout="constrained")
for smoothness in (0, 1, 10):
    scores = [
        f1_score(rp.partial_plv(raw, sparsity=value, smoothness=smoothness, **options))
        for value in sparsities
    ]
    ax.plot(sparsities, scores, label=f"smoothness={smoothness}")
ax.plot(chosen["sparsity"], f1_score(con), "k*", markersize=12, label='"auto"')
ax.set(xlabel="Sparsity λ", ylabel="F1 against the true edges", ylim=(0, 1))
ax.legend()
plt.show()

# %%
# Sparsity matters most. At the default of 0.3 the common mode leaves many false edges.
# The automatic choice lands near the top without seeing the truth.
#
# How the choice was made
# -----------------------
#
# The smoothness minimises an estimate of the error, which allows for the samples that
# overlapping windows share. The sparsity is the one whose edges agree best with a
# *pilot*: the partial coherences that are statistically significant.

fig = rp.viz.plot_penalty_selection(con)

# %%
# Look at this plot on your own data. A low or flat agreement means that no sparsity
# separates the edges cleanly: then trust the strong edges, not the pattern of zeros.
#
# Values that can be compared
# ---------------------------
#
# Sparsity shrinks the edges that it keeps, so values under two different penalties, as
# from two patients, cannot be compared. ``refit=True`` estimates the chosen edges again
# without that penalty. We follow the mean of the true edges before the seizure.

was_linked = truth.get_data("dense")[..., 0] > 0
sparsities = np.linspace(0.1, 0.5, 5)
fig, ax = plt.subplots(figsize=(5.5, 3.5), layout="constrained")
for refit in (False, True):
    means = [
        rp.partial_plv(raw, sparsity=value, refit=refit, tmax=30, **options)
        .get_data("dense")[was_linked]
        .mean()
        for value in sparsities
    ]
    ax.plot(sparsities, means, "o-", label=f"refit={refit}")
ax.set(xlabel="Sparsity λ", ylabel="Mean partial PLV of true edges", ylim=(0, None))
ax.legend()
plt.show()

# %%
# States
# ------
#
# :func:`~mne_rpplv.stats.find_states` looks for the times at which the network changes,
# and gives annotations for ``raw.set_annotations`` and each state's mean network.

states, networks = rp.stats.find_states(con)
fig, axes = plt.subplots(1, len(states), figsize=(9, 4), layout="constrained")
for ax, state, network in zip(axes, states, networks, strict=True):
    rp.viz.plot_matrix(network, ax=ax, vlim=(0, con.get_data().max()), show=False)
    ax.set_title(f"{state['description']}, from {state['onset']:g} s")
plt.show()

# %%
# At onset the deepest contacts of shafts A, B and C join, as simulated.
# :doc:`/methods/penalty_choice` gives the method and its limits, and
# :doc:`/validation/auto_penalties` its accuracy.
