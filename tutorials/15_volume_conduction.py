"""
A false network made by mixing, and its cure
============================================

Every contact records its neighbours' sources as well as its own, and all contacts share
a reference. This mixing links signals whose sources have nothing to do with each other.
Here we make such a false network, and then remove it.
"""

# %%
import matplotlib.pyplot as plt
import mne
import numpy as np

import mne_rpplv as rp

# %%
# Mixing draws the electrodes
# ---------------------------
#
# Twelve sources form a chain, in which each drives the next after 20 ms. We scatter
# them along a shaft, so that the chain joins distant contacts. Each contact also
# records half as much of the next source, a quarter of the one after it, and so on.

chain = rp.simulation.simulate_lagged_chain(12, rng=0)
place = 5 * np.arange(12) % 12  # The contact at which each source lies
blur = 0.5 ** np.abs(np.arange(12)[:, None] - place)
info = mne.create_info([f"A{n}" for n in range(1, 13)], chain.info["sfreq"], "seeg")
raw = mne.io.RawArray(blur @ chain.get_data(), info)

kept = rp.partial_plv(raw, fmin=8, fmax=30)
print(f"{kept.attrs['zero_lag_share']:.0%} of this network lies at zero lag.")

# %%
# A share that high is the warning sign, and real recordings usually give over 90%. With
# ``zero_lag="remove"`` the signals are unmixed, and only lagged coupling counts.

removed = rp.partial_plv(raw, fmin=8, fmax=30, zero_lag="remove")

fig, axes = plt.subplots(1, 2, figsize=(10, 4.2), layout="constrained")
for ax, con in zip(axes, [kept, removed], strict=True):
    rp.viz.plot_matrix(con, ax=ax, show=False)
    ax.set_title(f'zero_lag="{con.attrs["zero_lag"]}"')
    for ends in ([place[:-1], place[1:]], [place[1:], place[:-1]]):
        ax.scatter(*ends, s=160, facecolors="none", edgecolors="tab:red")

# %%
# Red rings mark the true links. On the left the strong edges only join each contact to
# the next one, which looks plausible and is entirely false. On the right they are the
# links of the chain.
#
# Ghosts around a true link
# -------------------------
#
# Mixing also copies each true link to the neighbours of its two ends. In this simulated
# seizure the first contacts of four shafts are linked, and nothing else joins two
# shafts. We list the strongest edges between shafts.

raw, _ = rp.simulation.simulate_seizure(duration=120, volume_conduction=0.4, rng=0)
for zero_lag in ("keep", "remove"):
    con = rp.partial_plv(raw, fmin=4, fmax=40, tmin=60, zero_lag=zero_lag)
    edges = rp.clinical.edge_table(con)
    between = edges[edges["source"].str[0] != edges["target"].str[0]]
    strongest = between.nlargest(6, "weight")[["source", "target", "weight"]]
    print(f"With {zero_lag}:", strongest.round(2).to_string(index=False), sep="\n")

# %%
# With "keep" the ghosts at the second contacts are nearly as strong as the true links.
# With "remove" the three true links stand clear of all others.
#
# What it costs
# -------------
#
# Sources that really are synchronous with no delay look exactly like mixing, and they
# are removed with it. :doc:`../guide/zero_lag` says when to use the option, and what it
# finds in real recordings.
