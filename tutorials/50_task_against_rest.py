"""
Task against rest in motor EEG
==============================

Which connections change when a person moves a hand, or imagines it? The networks of
task and rest look alike, but a permutation test finds over a hundred edges that differ
in a single subject. We then ask how much of that is a change of coupling.

The data are two runs of one subject of the PhysioNet motor imagery set (Schalk et al.
2004; Goldberger et al. 2000). MNE downloads them once (5 MB).
"""

# %%
# The recording
# -------------
# The subject opens and closes a fist, or imagines it, for about 4 s at a time, with as
# much rest between. Since the conditions alternate, a slow drift touches both alike.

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
task, rest = epochs["task"], epochs["rest"]

# %%
# Two networks that look alike
# ----------------------------
# :func:`~mne_rpplv.stats.compare_conditions` takes any measure and its options. It
# gives the network of each condition, here the phase-locking value (PLV) in the beta
# band, and their difference. Volume conduction fills both networks, so that the
# difference is small beside them.

beta = {"fmin": 13, "fmax": 30}
result = rp.stats.compare_conditions(rp.phase_locking_value, task, rest, **beta, rng=0)

fig, axes = plt.subplots(1, 3, figsize=(14, 4.2), layout="constrained")
networks = {"Task": result.a, "Rest": result.b, "Task less rest": result.difference}
for ax, (title, con) in zip(axes, networks.items(), strict=True):
    rp.viz.plot_matrix(con, ax=ax, show=False)
    ax.set_title(title)

# %%
# Which edges differ?
# -------------------
# The test has dealt the epochs out to the two conditions at random, 1,000 times. An
# edge passes if it stands out more than the most extreme edge does in 95% of those
# deals, so the chance of even one false edge among the 2,016 is 5%.
# :func:`~mne_rpplv.stats.keep_significant` keeps the edges that pass.


def count_changes(result):
    changed = rp.stats.keep_significant(result.difference, result.pvalues)
    values = np.triu(changed.get_data("dense"))
    print(f"{np.sum(values > 0)} edges rise and {np.sum(values < 0)} fall.")
    return changed


changed = count_changes(result)
fig = rp.viz.plot_network_on_brain(changed, epochs.info, n_edges=None, views="top")

# %%
# Most of them join frontal and parietal electrodes, and are stronger during the task.
# As a control, we compare the odd and the even epochs of rest. Nothing should differ.

control = rp.stats.compare_conditions(
    rp.phase_locking_value, rest[::2], rest[1::2], **beta, rng=0
)
changed = count_changes(control)

# %%
# Is it a change of coupling?
# ---------------------------
# Not all of it. Beta power over the motor cortex falls during the task. When one source
# weakens, what the electrodes share from other sources and from the reference weighs
# more, and their PLV changes although no connection has.

task_power, rest_power = (
    one.compute_psd(**beta).get_data().mean(axis=(0, 2)) for one in (task, rest)
)
fig, ax = plt.subplots(figsize=(4.5, 3.5), layout="constrained")
image, _ = mne.viz.plot_topomap(
    100 * (task_power / rest_power - 1), epochs.info, axes=ax, show=False
)
fig.colorbar(image, label="Beta power, task against rest (%)")

# %%
# ``zero_lag="remove"`` leaves only the coupling that volume conduction cannot make.
# What remains is weaker, so we use the network-based statistic. It tests connected sets
# of edges, and vouches for a set as a whole and not for each of its edges.

lagged = rp.stats.compare_conditions(
    rp.phase_locking_value,
    task,
    rest,
    zero_lag="remove",
    correction="nbs",
    **beta,
    rng=0,
)
changed = count_changes(lagged)
fig = rp.viz.plot_network_on_brain(changed, epochs.info, n_edges=None, views="top")

# %%
# A much smaller set is left, and it falls during the task. A weaker rhythm lowers even
# this measure, since its phase is then read through more noise. To ask about the motor
# cortex itself, estimate sources first and pass their label signals to the same
# function. With several subjects, :func:`~mne_rpplv.stats.compare_groups` with
# ``paired=True`` tests what they have in common.
#
# Direct links of signals with heavy tails
# ----------------------------------------
# Blinks and muscle make EEG far from Gaussian. :func:`~mne_rpplv.copula_glasso`
# therefore replaces each channel by the normal scores of its ranks (Gao et al. 2019)
# before it seeks the direct links. Its penalty shrinks the values, so two conditions
# are comparable only under the same one. ``compare_conditions`` sees to that by
# choosing it on both together; here we set it by hand. On the scalp, the strongest
# direct links join neighbouring electrodes in both conditions.

fig, axes = plt.subplots(1, 2, figsize=(9, 4.2), layout="constrained")
for ax, condition in zip(axes, ["task", "rest"], strict=True):
    con = rp.copula_glasso(epochs[condition], sparsity=0.05, **beta)
    rp.viz.plot_network_on_brain(
        con, epochs.info, n_edges=80, views="top", vlim=(0, 0.6), ax=ax, show=False
    )
    ax.set_title(condition.capitalize(), loc="right")
