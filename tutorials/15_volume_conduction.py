"""
A false network made by mixing, and its cure
============================================

Every contact records its neighbours' sources as well as its own, and all contacts share
a reference. This mixing links signals whose sources have nothing to do with each other.
Here we simulate it, see the false network that it makes, and remove it.
"""

# %%
import matplotlib.pyplot as plt
import numpy as np

import mne_rpplv as rp

# %%
# Mixing draws the electrodes
# ---------------------------
#
# We take the second half of a simulated seizure, in which each contact also records 40%
# of its neighbour's signal. The true links have a delay, and the mixing has none.

raw, truth = rp.simulation.simulate_seizure(duration=120, volume_conduction=0.4, rng=0)
options = {"fmin": 4, "fmax": 40, "tmin": 60, "verbose": False}
kept = rp.partial_plv(raw, **options)
print(f"{kept.attrs['zero_lag_share']:.0%} of this network lies at zero lag.")

# %%
# A share that high is the warning sign, and real recordings usually give over 90%. With
# ``zero_lag="remove"`` the signals are unmixed, and only lagged coupling counts. We
# also test each edge, and keep those that are significant.

removed, pvalues = rp.partial_plv(
    raw, zero_lag="remove", output=["pplv", "pvalue"], **options
)
removed = rp.stats.keep_significant(removed, pvalues)

fig, axes = plt.subplots(1, 3, figsize=(13, 4.2), layout="constrained")
rp.viz.plot_matrix(truth, tmin=60, ax=axes[0], show=False)
rp.viz.plot_matrix(kept, ax=axes[1], show=False)
rp.viz.plot_matrix(removed, ax=axes[2], show=False)
for ax, title in zip(axes, ["True network", "keep", "remove"], strict=True):
    ax.set_title(title)

# %%
# With "keep", every contact is linked to the next one on its shaft, whether or not
# their sources are. We count the false edges among the strongest ones.

is_pair = np.tri(len(raw.ch_names), k=-1, dtype=bool)
is_link = truth.get_data("dense")[..., -1][is_pair] > 0
for name, con in {"keep": kept, "remove": removed}.items():
    strongest = np.argsort(-con.get_data("dense")[is_pair])[: is_link.sum()]
    print(f"{name}: {np.sum(~is_link[strongest])} of {is_link.sum()} edges are false.")

# %%
# What it costs
# -------------
#
# Sources that really are synchronous with no delay look exactly like mixing, and they
# are removed with it. :doc:`../guide/zero_lag` says when to use the option, and what it
# finds in real recordings.
