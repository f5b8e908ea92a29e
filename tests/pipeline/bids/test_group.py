import json
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from mne_connectivity import read_connectivity

from mne_rpplv.pipeline import Settings, run_bids

from ..conftest import make_raw
from .files import NAMES, write_recording, write_tsv

pytestmark = pytest.mark.usefixtures("no_figures")

SETTINGS = Settings(measure="phase_locking_value", bands=[(8, 20), (20, 40)])
REGIONS = {
    "1": ["amygdala", "insula", "insula", "n/a", "pole"],
    "2": ["insula", "amygdala", "amygdala", "amygdala", "n/a"],
}
STEM = "group/ieeg/task-a_desc-PhaseLockingValueByAtlasLabel"


def write_regions(root, subject, regions):
    write_tsv(
        root / f"sub-{subject}/ieeg/sub-{subject}_electrodes.tsv",
        ["name", "x", "y", "z", "atlas_label"],
        *[[n, "n/a", "n/a", "n/a", r] for n, r in zip(NAMES, regions, strict=True)],
    )


def dense(path):
    con = read_connectivity(path)
    con.xarray.close()
    return con.get_data("dense"), list(con.names)


def test_subjects_weigh_the_same_and_tasks_stay_apart(tmp_path):
    root, out = tmp_path / "root", tmp_path / "out"
    stems = ["1_task-a_run-1", "1_task-a_run-2", "2_task-a", "2_task-b", "3_task-a"]
    for seed, stem in enumerate(stems):
        write_recording(root, f"sub-{stem}", make_raw(seconds=8 + seed, seed=seed))
    for subject, regions in REGIONS.items():
        write_regions(root, subject, regions)
    with pytest.warns(RuntimeWarning, match="leaves out sub-3.*no electrodes.tsv"):
        run_bids(root, out, SETTINGS, average_by="atlas_label")

    first, second, other = (
        dense(next(out.rglob(f"sub-{stem}_*.nc")))[0].mean(axis=-1)
        for stem in stems[:3]
    )
    own = (first + second) / 2
    shared = (own[0, 1:3].mean(axis=0) + other[0, 1:4].mean(axis=0)) / 2
    mean, names = dense(out / f"{STEM}_con.nc")
    assert names == ["amygdala", "insula", "pole"]
    np.testing.assert_allclose(mean[0, 1], shared)
    np.testing.assert_allclose(mean[0, 2], own[0, 4])

    edges = pd.read_csv(out / f"{STEM}_edges.tsv", sep="\t").query("fmin == 20")
    edges.index = [frozenset(pair) for pair in edges[["source", "target"]].values]
    assert edges["weight"][frozenset(names[:2])] == pytest.approx(shared[1])
    assert edges["n_subjects"][frozenset(names[:2])] == 2
    assert sorted(edges["n_subjects"]) == [1, 1, 2]
    nodes = pd.read_csv(out / f"{STEM}_nodes.tsv", sep="\t").query("fmin == 20")
    counts = nodes.set_index("name")["n_subjects"].to_dict()
    assert counts == {"amygdala": 2, "insula": 2, "pole": 1}
    sidecar = json.loads((out / f"{STEM}_con.json").read_text())
    assert sidecar["Subjects"] == ["sub-1", "sub-2"]
    assert list(sidecar["LeftOut"]) == ["sub-3/ieeg/sub-3_task-a_ieeg.edf"]
    assert len(list(out.glob("group/ieeg/task-b_*"))) == 4


def test_a_bipolar_pair_needs_both_contacts_in_a_region(tmp_path):
    root, out = tmp_path / "root", tmp_path / "out"
    path = write_recording(root)
    write_tsv(root / "channels.tsv", ["name", "type"], *[[n, "SEEG"] for n in NAMES])
    write_regions(root, "1", ["amygdala", "amygdala", "insula", "pole", "pole"])
    settings = replace(SETTINGS, bands=[(8, 40)], reference="bipolar")
    run_bids(root, out, settings, average_by="atlas_label")
    own, pairs = dense(next(out.glob("sub-1/ieeg/*.nc")))
    mean, names = dense(out / f"{STEM}_con.nc")
    assert (pairs, names) == (["A1-A2", "A2-A3", "B1-B2"], ["amygdala", "pole"])
    assert mean[0, 1] == pytest.approx(own[0, 2].mean())

    path.with_suffix(".json").write_text("damaged")
    with pytest.warns(RuntimeWarning, match="failed"):
        run_bids(root, out, settings, average_by="atlas_label")
    assert not list(out.glob("group/ieeg/*"))


def test_a_wrong_column_is_refused_before_any_work(tmp_path):
    write_recording(tmp_path)
    write_regions(tmp_path, "1", REGIONS["1"])
    with pytest.raises(ValueError, match="No recording has regions.*'lobe'"):
        run_bids(tmp_path, tmp_path / "out", SETTINGS, average_by="lobe")
    assert not (tmp_path / "out").exists()


def test_two_spellings_of_a_region_are_told(tmp_path):
    write_recording(tmp_path)
    write_regions(tmp_path, "1", ["Insula", "insula", "pole", "pole", "n/a"])
    with pytest.warns(RuntimeWarning, match="different regions: 'Insula' and 'insula'"):
        run_bids(tmp_path, tmp_path / "out", SETTINGS, average_by="atlas_label")
