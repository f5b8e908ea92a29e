"""
Direct and indirect coupling
============================

Two regions can be synchronous because they interact, or because both follow a third.
The phase locking value (PLV) cannot tell which. Here we follow Frusque et al. (2020):
on three coupled oscillators, we see what the partial PLV removes, what each of its two
penalties adds, and when partial correlation would do as well.
"""

# %%
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from scipy.signal import hilbert

import mne_rpplv as rp

# %%
# A chain that is rewired twice
# -----------------------------
#
# Three noisy Roessler oscillators form a chain, so one pair has no direct link. That
# pair changes every 30 windows, and the coupling's strength changes in every window.
# The data is complex, which the measures take as already analytic.

raw, truth = rp.simulation.simulate_roessler(rng=0)

penalties = {
    "No penalty": {"sparsity": 0, "smoothness": 0},
    "Sparse": {"sparsity": 0.1, "smoothness": 0},
    "Sparse and smooth": {"sparsity": 0.1, "smoothness": 0.5, "penalty": "frobenius"},
}
networks = {"PLV": rp.phase_locking_value(raw, duration=1, verbose=False)}
for name, options in penalties.items():
    networks[name] = rp.partial_plv(raw, duration=1, verbose=False, **options)

pairs = np.triu_indices(3, 1)
labels = [f"{truth.names[i]}–{truth.names[j]}" for i, j in zip(*pairs, strict=True)]
fig, axes = plt.subplots(5, sharex=True, figsize=(7, 6.5), layout="constrained")
for ax, (name, con) in zip(
    axes, {"True coupling": truth, **networks}.items(), strict=True
):
    image = ax.imshow(
        con.get_data("dense")[pairs], aspect="auto", vmin=0, extent=(0, 90, 2.5, -0.5)
    )
    ax.set(title=name, yticks=range(3), yticklabels=labels)
    fig.colorbar(
        image, label={"True coupling": "ε", "PLV": "PLV"}.get(name, "pPLV"), pad=0.02
    )
axes[-1].set_xlabel("Time (s)")
plt.show()

# %%
# The PLV links all three pairs. The partial PLV weakens the indirect one, but is noisy.
# Sparsity sets many false values to zero, and some true ones as well. With smoothness,
# neighbouring windows lend each other evidence, and the three states stand out.
#
# The paper's Table 1
# -------------------
#
# *SumNeg* adds up the values of unlinked pairs: lower is better. *Contrast* is the gap
# between the linked and the unlinked pairs' means, less two standard deviations of
# each: if it is positive, one threshold separates them. We average 10 realisations;
# :doc:`/validation/table_1` has 100, beside the paper's figures.


def score(con, truth):
    values = np.abs(con.get_data("dense")[pairs])
    is_linked = truth.get_data("dense")[pairs] > 0
    linked, unlinked = values[is_linked], values[~is_linked]
    contrast = linked.mean() - unlinked.mean() - 2 * (linked.std() + unlinked.std())
    return {"SumNeg": unlinked.sum(), "Contrast": contrast}


models = {
    "Gaussian": rp.simulation.simulate_gaussian,
    "Roessler": rp.simulation.simulate_roessler,
}
rows = []
for model, simulate in models.items():
    for seed in range(10):
        data, links = simulate(rng=seed)
        for name, options in penalties.items():
            con = rp.partial_plv(data, duration=1, verbose=False, **options)
            rows.append({"Model": model, "Penalties": name, **score(con, links)})
print(pd.DataFrame(rows).groupby(["Model", "Penalties"], sort=False).mean().round(2))

# %%
# The contrast is positive only with both penalties.
#
# Why phases?
# -----------
#
# Partial correlation removes indirect links too, but it sees coupling at zero lag
# alone. We delay the second oscillator by a quarter of a cycle and the third by half.

signals = raw.get_data().real.reshape(3, 90, 500)
versions = {"No lag": (0, 0, 0), "Lagged": (0, 5, 10)}
fig, ax = plt.subplots(figsize=(5, 3.2), layout="constrained")
for shift, measure in [(-0.2, rp.partial_plv), (0.2, rp.partial_correlation)]:
    contrasts = []
    for lags in versions.values():
        windows = [
            signals[node, :, 10 - lag : 500 - lag] for node, lag in enumerate(lags)
        ]
        con = measure(
            hilbert(windows).reshape(3, -1),
            sfreq=490,
            duration=1,
            verbose=False,
            **penalties["Sparse and smooth"],
        )
        contrasts.append(score(con, truth)["Contrast"])
    ax.bar(np.arange(2) + shift, contrasts, width=0.4, label=measure.__name__)
ax.axhline(0, color="black", linewidth=0.8)
ax.set(xticks=range(2), xticklabels=list(versions), ylabel="Contrast (no unit)")
ax.legend(loc="lower left")
plt.show()

# %%
# Without lag, partial correlation is the better of the two, since it uses amplitudes as
# well. With lag it fails, and the partial PLV does not. Signals between brain regions
# take time to travel, so phases are the safer choice.
#
# Neither measure can remove a common driver that was not recorded.
