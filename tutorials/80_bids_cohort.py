"""
==========================================
From a BIDS cohort to networks and reports
==========================================

A study asks the same question of many patients: here, which contacts gain connections
when a seizure begins? We write a small sEEG cohort in BIDS, analyse it with one call,
and pool the results. The patients are simulated, so the answer is known: at the onset a
discharge spreads from contact ``A1`` through ``B1`` to ``C1``, and on these three
shafts the link between the second and the third contact breaks.

Writing the dataset needs ``mne-bids`` and ``pybv``. Analysing it needs neither.
"""

# %%
# The cohort
# ----------
# Three patients have four shafts of five contacts, and seizures that begin at different
# times. One contact is marked as bad, which BIDS keeps in ``channels.tsv``.

import tempfile
from pathlib import Path

import matplotlib.pyplot as plt
import mne
import mne_bids
import pandas as pd
from mne_connectivity import read_connectivity

import mne_rpplv as rp

mne.set_log_level("warning")
folder = tempfile.TemporaryDirectory()
root = Path(folder.name)

for number, onset in enumerate([25, 32, 38], start=1):
    raw, _ = rp.simulation.simulate_seizure(
        n_shafts=4, n_contacts=5, duration=60, onset=onset, rng=number
    )
    raw.info["bads"] = ["C4"] if number == 2 else []
    path = mne_bids.BIDSPath(f"0{number}", task="seizure", datatype="ieeg", root=root)
    mne_bids.write_raw_bids(
        raw.set_montage(None),
        path,
        format="BrainVision",
        allow_preload=True,
        verbose="error",
    )

# %%
# One call for all recordings
# ---------------------------
# The settings take 20 s to each side of the annotated onset. The time before it becomes
# the baseline. From a shell, the same is::
#
#     mne-rpplv bids ROOT --out ROOT/derivatives/mne-rpplv --band 4 40 \
#         --around onset --tmin -20 --tmax 20
#
# ``n_jobs`` would run several recordings at a time, and ``scheduler`` would send them
# to a Dask cluster.

out = root / "derivatives" / "mne-rpplv"
settings = rp.pipeline.Settings(bands=[(4, 40)], around="onset", tmin=-20, tmax=20)
summary = rp.pipeline.run_bids(root, out, settings)
summary[["participant_id", "status", "n_nodes", "n_states", "strongest_node"]]

# %%
# Each recording has its network, tables, a report, and a sidecar with the settings and
# versions. A second call finds them finished, so an interrupted run is simply repeated.

print(*sorted(file.name for file in (out / "sub-01" / "ieeg").iterdir()), sep="\n")
summary = rp.pipeline.run_bids(root, out, settings, verbose="info")

# %%
# One patient
# -----------
# The saved network is a plain mne-connectivity object. Its times are those of the
# recording: this patient's seizure begins at 25 s.

con = read_connectivity(next(out.glob("sub-01/ieeg/*_con.nc")))
fig = rp.viz.plot_edges_over_time(con, n_edges=20, order="time")
con.xarray.close()

# %%
# The cohort's answer
# -------------------
# The node tables give each contact's change of strength from the baseline.

changes = pd.DataFrame(
    {
        file.name.split("_")[0]: pd.read_csv(file, sep="\t", index_col="name")["change"]
        for file in sorted(out.glob("sub-*/ieeg/*_nodes.tsv"))
    }
).sort_index()

fig, ax = plt.subplots(figsize=(8, 3.5), layout="constrained")
changes.plot.bar(ax=ax, width=0.8, rot=0)
ax.set(xlabel="Contact", ylabel="Change of strength (sum of partial PLV)")
plt.show()

# %%
# In every patient the three contacts of the discharge gain, and the third contacts of
# their shafts lose. But the source, ``A1``, does not gain the most: strength describes
# the network, and does not by itself locate the onset.
#
# The mean network of regions
# ---------------------------
# Real implants differ between patients, so there one averages by region. Many datasets
# name each contact's region in ``electrodes.tsv``, and
# :func:`mne_rpplv.clinical.label_contacts` finds it in an atlas. Here we give each
# shaft a region, and only the first patient has one for shaft ``D``.

regions = {"A": "hippocampus", "B": "amygdala", "C": "insula", "D": "cingulate"}
for file in root.glob("sub-*/ieeg/*_electrodes.tsv"):
    table = pd.read_csv(file, sep="\t")
    table["region"] = table["name"].str[0].map(regions)
    if not file.name.startswith("sub-01"):
        table["region"] = table["region"].mask(table["region"] == "cingulate")
    table.to_csv(file, sep="\t", index=False, na_rep="n/a")

seizure = rp.pipeline.Settings(
    bands=[(4, 40)], duration=None, around="onset", tmin=0, tmax=20, label="Ictal"
)
rp.pipeline.run_bids(root, out, seizure, average_by="region")
edges = pd.read_csv(next(out.glob("group/ieeg/*_edges.tsv")), sep="\t")
folder.cleanup()
edges[["source", "target", "weight", "n_subjects"]]

# %%
# The strongest edges follow the discharge, from the hippocampus through the amygdala to
# the insula. They are small, since each is the mean over all pairs of contacts of two
# regions, of which one pair is linked. ``n_subjects`` tells how many patients have both
# regions. The cingulate takes no part, and has no edge.
