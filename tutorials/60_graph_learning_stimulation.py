"""
Graph learning against a stimulation map
========================================

A pulse at one contact evokes a response at those that it projects to, which gives a
physical map of a patient's connections. Can a recording at rest predict that map?
Tavildar et al. (2019) asked this of graph learning and of coherence. We repeat their
analysis on a simulated session, whose true network we know.
"""

# %%
# The session
# -----------
# A minute of rest is followed by 12 pulses at each of 15 contacts. Each pulse is
# annotated with its contact's name; a pair would read ``"G1-G2"``. As often happens,
# the session ends early: the last two contacts are never stimulated.

import matplotlib.pyplot as plt
import mne
from mne_connectivity import spectral_connectivity_epochs

import mne_rpplv as rp

raw, truth = rp.simulation.simulate_stimulation(rng=0)
raw.annotations.delete(range(13 * 12, 15 * 12))

trials = mne.Epochs(raw, event_id=["G1"], tmax=0.25, baseline=(None, -0.005))
others = trials.average().drop_channels(["G1"])
fig, ax = plt.subplots(figsize=(6, 3.5), layout="constrained")
ax.plot(others.times, others.get_data(units="uV").T, linewidth=0.8)
ax.axvspan(0.01, 0.1, color="0.9", zorder=0, label="Response window")
ax.set(
    xlabel="Time from the pulse at G1 (s)", ylabel="Amplitude (µV)", ylim=(-400, 250)
)
ax.legend()

# %%
# The evoked map
# --------------
# Each trial is z-scored by its baseline, and a response is the average's first peak
# beyond 3 standard deviations. We take a longer baseline than the paper's 20 ms, for a
# steadier scale. Grey cells are missing: not measured, which is not the same as zero.

amplitude, latency = rp.clinical.evoked_potential_map(
    raw, baseline=(-0.15, -0.005), output=["amplitude", "latency"]
)
fig, axes = plt.subplots(1, 3, figsize=(12, 3.6), layout="constrained")
maps = {"Truth": truth, "Amplitude": amplitude, "Latency": latency}
for ax, (title, con) in zip(axes, maps.items(), strict=True):
    rp.viz.plot_matrix(con, ax=ax, show=False)
    ax.set_title(title)

# %%
# Networks at rest
# ----------------
# The paper low-passes at 250 Hz and samples at 2000 Hz. In MNE that is
# ``raw.filter(None, 250).resample(2000)``. Graph learning then fits an autoregressive
# model to each channel in each second, and links the channels whose models are alike.
# A model spends its coefficients on all frequencies up to Nyquist. Our rhythms end at
# 40 Hz, so we resample to 100 Hz, and we ask for the density of the evoked map.

rest = raw.copy().crop(0, 60).resample(100)
learned = rp.graph_learning(rest, density=0.4)
print(f"Autoregressive order: {learned.attrs['order']}")

seconds = mne.make_fixed_length_epochs(rest, 1.0, overlap=0.5)
coherence = spectral_connectivity_epochs(
    seconds, method="coh", fmin=12, fmax=30, faverage=True
)

# %%
# Which is closer to the evoked map?
# ----------------------------------
# :func:`~mne_rpplv.stats.compare_maps` takes either result as it is. It symmetrises and
# scales both maps, skips what is missing, and repeats the comparison with the contacts
# permuted 10,000 times. η is the distance from those surrogates in standard deviations.

fig, axes = plt.subplots(2, 2, figsize=(9, 7), layout="constrained")
networks = {"Graph learning": learned, "Beta coherence": coherence}
for row, (title, con) in zip(axes, networks.items(), strict=True):
    comparison = rp.stats.compare_maps(con, amplitude, rng=0)
    rp.viz.plot_matrix(con, ax=row[0], show=False)
    rp.viz.plot_map_comparison(comparison, ax=row[1], show=False)
    row[0].set_title(title)
    print(f"{title}: r = {comparison.correlation:.2f}, RMSE = {comparison.rmse:.2f}")

# %%
# Both beat chance, and coherence is the closer. In this model linked contacts share
# their very signals, which is what coherence measures. Graph learning sees only whether
# spectra are alike, so it also joins unlinked contacts of similar rhythm. The paper
# found the opposite order in monkeys; :doc:`/validation/stimulation` has the figures
# for a patient.
