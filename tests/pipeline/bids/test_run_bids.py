import json
import os
import shutil
import signal
import subprocess
import sys
import time

import mne
import mne_bids
import numpy as np
import pandas as pd
import pytest
from distributed import LocalCluster
from mne_connectivity import read_connectivity

import mne_rpplv as rp
from mne_rpplv.pipeline import Settings, run_bids
from mne_rpplv.pipeline._bids.dataset import (
    find_recordings,
    read_montage,
    read_recording,
)
from mne_rpplv.pipeline._command_line.main import main
from mne_rpplv.pipeline._steps.preprocessing import preprocess
from mne_rpplv.pipeline.executors import run_locally

from ..conftest import make_raw, skip_figures

pytestmark = pytest.mark.usefixtures("no_figures")

SETTINGS = Settings(measure="phase_locking_value", bands=[(8, 40)])
FLAGS = ["--measure", "phase_locking_value", "--band", "8", "40"]


def source(root, subject, datatype="ieeg"):
    return mne_bids.BIDSPath(subject, task="rest", datatype=datatype, root=root)


@pytest.fixture(scope="module")
def dataset(tmp_path_factory):
    root = tmp_path_factory.mktemp("bids")
    for subject, kind in enumerate(["seeg", "seeg", "eeg"], start=1):
        raw = make_raw(kind=4 * [kind] + ["ecg"], seed=subject)
        raw.info["bads"] = ["A3"]
        path = source(root, f"0{subject}", "ieeg" if kind == "seeg" else "eeg")
        mne_bids.write_raw_bids(
            raw, path, format="BrainVision", allow_preload=True, verbose="error"
        )
    return root


@pytest.fixture
def root(dataset, tmp_path):
    return shutil.copytree(dataset, tmp_path / "root")


def networks(out):
    found = {}
    for file in sorted(out.rglob("*_con.nc")):
        con = read_connectivity(file)
        con.xarray.close()
        found[file.relative_to(out).as_posix()] = con.get_data()
    return found


def dates(out):
    return {file.name: file.stat().st_mtime_ns for file in out.rglob("*_con.nc")}


@pytest.fixture(scope="module")
def serial(dataset, tmp_path_factory):
    out = tmp_path_factory.mktemp("serial")
    with pytest.MonkeyPatch.context() as patch:
        skip_figures(patch)
        run_bids(dataset, out, SETTINGS)
    return out


def assert_same(out, expected):
    np.testing.assert_equal(networks(out), networks(expected))
    assert (out / "summary.tsv").read_text() == (expected / "summary.tsv").read_text()
    assert not list(out.rglob(".*"))


def test_the_derivative_honours_types_and_status(dataset, serial):
    raw = mne_bids.read_raw_bids(source(dataset, "01"), verbose="error")
    expected = rp.phase_locking_value(
        raw, picks=["A1", "A2", "B1"], fmin=8, fmax=40, duration=2, overlap=1
    )
    stem = "sub-01/ieeg/sub-01_task-rest_desc-PhaseLockingValue_con"
    np.testing.assert_allclose(networks(serial)[f"{stem}.nc"], expected.get_data())
    sidecar = json.loads((serial / f"{stem}.json").read_text())
    assert sidecar["LeftOut"] == {"A3": "marked as bad", "B2": "of type ecg"}
    assert sidecar["Versions"]["mne-rpplv"] == rp.__version__
    description = json.loads((serial / "dataset_description.json").read_text())
    assert description["DatasetType"] == "derivative"
    summary = pd.read_csv(serial / "summary.tsv", sep="\t")
    assert summary["participant_id"].tolist() == ["sub-01", "sub-02", "sub-03"]
    assert all((serial / report).is_file() for report in summary["report"])


def test_positions_come_in_their_stated_unit_or_not_at_all(root):
    (recording,) = find_recordings(root, subject=["01"])
    (table,) = recording.directory.glob("*electrodes.tsv")
    (system,) = recording.directory.glob("*coordsystem.json")
    table.write_text("name\tx\ty\tz\nA1\t10\t20\t30\nA2\t14\t20\t30\n")

    def positions(unit):
        stated = {"iEEGCoordinateSystem": "Other", "iEEGCoordinateUnits": unit}
        system.write_text(json.dumps(stated))
        raw = read_recording(recording)
        montage = read_montage(recording, raw)
        return preprocess(raw, SETTINGS, montage=montage).montage

    placed = positions("mm").get_positions()
    assert placed["coord_frame"] == "unknown"
    assert placed["ch_pos"]["A2"] == pytest.approx([0.014, 0.02, 0.03])
    for unit in ("m", "n/a"):
        with pytest.warns(RuntimeWarning, match="positions are not used"):
            assert positions(unit) is None


def test_a_rerun_computes_only_what_has_changed(root):
    out = root / "derivatives/mne-rpplv"

    def recomputed(settings=SETTINGS, **options):
        before = dates(out)
        summary = run_bids(root, out, settings, **options)
        assert len(summary) == (1 if "subjects" in options else 3)
        assert len(pd.read_csv(out / "summary.tsv", sep="\t")) == 3
        return sorted(name[4:6] for name, _ in dates(out).items() - before.items())

    assert recomputed() == ["01", "02", "03"]
    assert recomputed() == []
    mne_bids.mark_channels(source(root, "02"), ch_names="A3", status="good")
    next(out.glob("sub-03/eeg/*.nc")).write_bytes(b"cut short")
    assert recomputed() == ["02", "03"]
    other = Settings(measure="phase_locking_value", bands=[(8, 30)])
    before = dates(out)
    with pytest.raises(FileExistsError, match=r"3 result.*other bands.*label"):
        run_bids(root, out, other)
    assert dates(out) == before
    assert recomputed(other, subjects=["sub-01"], overwrite=True) == ["01"]
    assert recomputed(overwrite=True, subjects=["02"]) == ["02"]


def test_a_bad_recording_is_reported_and_stops_nothing(root, tmp_path, capsys):
    next(root.glob("sub-01/ieeg/*.eeg")).unlink()
    out = tmp_path / "out"
    measures = [*FLAGS, "--measure", "cross_correlation", "--max-lag", "0.1"]
    assert main(["bids", str(root), "--out", str(out), *measures]) == 1
    assert "sub-01_task-rest_ieeg, cross_correlation failed" in capsys.readouterr().err
    summary = pd.read_csv(out / "summary.tsv", sep="\t")
    assert summary["status"].tolist() == 2 * ["failed"] + 4 * ["finished"]
    assert ".eeg" in summary["error"][0]
    assert str(tmp_path) not in summary["error"][0]
    assert len(networks(out)) == 4
    before = (out / "summary.tsv").read_text()
    assert main(["bids", str(root), "--out", str(out), *FLAGS, "--subjects", "02"]) == 0
    assert (out / "summary.tsv").read_text() == before


@pytest.mark.parametrize(
    ("table", "text"),
    [
        ("electrodes", "name;x;y;z\nA1;1;2;3"),
        ("channels", "Exported today\nname\ttype\nA1\tSEEG"),
        ("channels", "name\ttype\tStatus\nA1\tSEEG\tbad"),
        ("events", "onset\tduration\tTrial_Type\n1\t2\tBAD_x"),
    ],
)
def test_a_table_that_mne_bids_would_misread_is_named(root, table, text):
    (recording,) = find_recordings(root, subject=["01"])
    (recording.directory / f"sub-01_task-rest_{table}.tsv").write_text(text)
    with pytest.raises(ValueError, match=f"rest_{table}.tsv is not a BIDS table"):
        read_recording(recording)


def test_what_mne_bids_drops_is_kept(tmp_path):
    raw = make_raw(kind="seeg")
    raw.info["subject_info"] = {"first_name": "Alonso", "last_name": "Quixote"}
    raw.set_annotations(mne.Annotations([3, 5], [0, 1], ["EDGE boundary", "BAD_x"]))
    raw.export(tmp_path / "a.edf")
    path = source(tmp_path / "root", "01", "eeg")
    mne_bids.write_raw_bids(mne.io.read_raw(tmp_path / "a.edf"), path, verbose="error")
    (recording,) = find_recordings(path.root)
    shutil.copy(tmp_path / "a.edf", recording.fpath)
    (events,) = path.directory.glob("*events.tsv")
    events.write_text("onset\tduration\ttrial_type\n5\t1\tBAD_x\n8\t0\tQuixote wakes\n")
    found = preprocess(read_recording(recording), SETTINGS)
    marks = [(3, 3, "EDGE boundary"), (5, 6, "BAD_x"), (8, 8, "[removed] wakes")]
    assert found.marks == marks


def test_a_killed_parallel_run_is_completed_by_its_rerun(dataset, serial, tmp_path):
    out = tmp_path / "out"
    arguments = ["bids", str(dataset), "--out", str(out), *FLAGS]
    command = [sys.executable, "-m", "mne_rpplv", *arguments, "--n-jobs", "2"]
    with subprocess.Popen(command, start_new_session=True) as process:
        while not list(out.glob("sub-*/*/*_con.json")):
            assert process.poll() is None
            time.sleep(0.02)
        os.killpg(process.pid, signal.SIGKILL)
    first = next(out.glob("sub-*/*/*_con.json"))
    date = first.stat().st_mtime_ns
    assert main(arguments) == 0
    assert first.stat().st_mtime_ns == date
    assert_same(out, serial)


def test_a_dask_cluster_gives_the_same(dataset, serial, tmp_path):
    options = {"host": "127.0.0.1", "protocol": "tcp://", "dashboard_address": None}
    options["scheduler_kwargs"] = {
        "dashboard_address": "127.0.0.1:0",
        "dashboard": False,
    }
    options["worker_dashboard_address"] = "127.0.0.1:0"
    with LocalCluster(
        n_workers=1, threads_per_worker=2, processes=False, **options
    ) as cluster:
        address = cluster.scheduler_address
        run_bids(dataset, tmp_path / "out", SETTINGS, scheduler=address)
    assert_same(tmp_path / "out", serial)


def test_a_process_that_dies_takes_only_its_own_task():
    def work(task, _):
        return os._exit(1) if task == 1 else task

    outcomes = dict(run_locally(work, range(3), 2))
    assert "died" in str(outcomes.pop(1))
    assert outcomes == {0: 0, 2: 2}


def test_mistakes_are_refused_before_any_work(root, tmp_path, monkeypatch):
    out = tmp_path / "out"
    with pytest.raises(ValueError, match="no iEEG or EEG recording"):
        run_bids(root / "sub-01", out)
    with pytest.raises(ValueError, match="the dataset itself"):
        run_bids(root, root)
    with pytest.raises(ValueError, match="subject 09"):
        run_bids(root, out, subjects=["09"])
    with pytest.raises(ValueError, match="different labels"):
        run_bids(root, out, [Settings(), Settings(notch=50)])
    with pytest.raises(FileExistsError, match="another BIDS dataset"):
        run_bids(root, shutil.copytree(root, tmp_path / "other"))
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(ImportError, match=r'pip install "dask\[distributed\]"'):
        run_bids(root, out, scheduler="never reached")
    monkeypatch.setitem(sys.modules, "mne_bids", None)
    with pytest.raises(ImportError, match='pip install "mne-bids"'):
        run_bids(root, out)
    assert not out.exists()
