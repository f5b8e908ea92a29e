import json
import os
import shutil
import signal
import subprocess
import sys
import time
from dataclasses import replace

import mne
import mne_bids
import numpy as np
import pandas as pd
import pytest
from distributed import LocalCluster
from mne_connectivity import read_connectivity

import mne_rpplv as rp
from mne_rpplv.pipeline import Settings, run_bids
from mne_rpplv.pipeline._bids import derivatives
from mne_rpplv.pipeline._bids.dataset import find_recordings
from mne_rpplv.pipeline._bids.recording import open_source
from mne_rpplv.pipeline._command_line.main import main

from ..conftest import make_raw, skip_figures
from .files import NAMES, write_recording, write_tsv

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
    assert [path.name for path in out.rglob(".*")] == [".bidsignore"]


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


def test_every_recording_is_in_the_summary(tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "mne_bids", None)
    root = tmp_path / "derivatives" / "sub-[all]"
    good = write_recording(root, "sub-1_task-a")
    shutil.copy(good, good.with_suffix(".set"))
    link = write_recording(root, "sub-2_task-a")
    link.unlink()
    link.symlink_to("../../.git/annex/objects/absent.edf")
    (root / "sub-3/ieeg/sub-3_task-a_ieeg.mefd/A1.timd").mkdir(parents=True)
    write_recording(root, "sub-4_task-a").with_name("sub-4_ieeg.json").write_text("[")
    write_recording(root, "sub-5_task-a_split-02")
    write_recording(root, "sub-6_task-not_valid")
    write_recording(root / "sourcedata", "sub-7_task-a")
    with pytest.warns(RuntimeWarning, match="failed"):
        summary = run_bids(root, tmp_path / "out", SETTINGS)
    causes = ["none", "same name", "datalad get", "mefd", "JSON", "later part", "none"]
    for error, cause in zip(summary["error"].fillna("none"), causes, strict=True):
        assert cause in error
    assert (summary["status"] == "finished").sum() == 2


def test_a_change_in_any_split_or_inherited_file_is_noticed(tmp_path):
    root = tmp_path / "root"
    (folder := root / "sub-1/ieeg").mkdir(parents=True)
    raw = make_raw(seconds=500)
    raw.save(folder / "sub-1_task-a_ieeg.fif", split_size="2MB", split_naming="bids")
    (source,) = find_recordings(root)
    assert open_source(source).n_times == raw.n_times
    digests = [derivatives.fingerprint(source, SETTINGS)]
    os.utime(folder / "sub-1_task-a_split-02_ieeg.fif", ns=(0, 0))
    digests.append(derivatives.fingerprint(source, SETTINGS))
    for name in ("task-a_ieeg.json", "task-b_ieeg.json"):
        (root / name).write_text('{"PowerLineFrequency": 50}')
        digests.append(derivatives.fingerprint(source, SETTINGS))
    assert len(set(digests)) == 3
    assert digests[2] == digests[3]


def test_names_are_valid_and_the_rest_is_ignored(tmp_path):
    root, out = tmp_path / "root", tmp_path / "out"
    write_recording(root, "sub-1_task-a_desc-clean")
    out.mkdir()
    (out / ".bidsignore").write_text("notes.txt")
    run_bids(root, out, SETTINGS)
    patterns = (out / ".bidsignore").read_text().splitlines()
    assert patterns[:2] == ["notes.txt", "/summary.tsv"]
    assert len(set(patterns)) == len(patterns)
    files = list(out.glob("sub-1/ieeg/*"))
    assert len(files) == 6
    for path in files:
        assert path.name.startswith("sub-1_task-a_desc-cleanPhaseLockingValue_")
        assert any(map(path.match, patterns))


def test_a_warning_is_given_once_for_the_cohort(tmp_path):
    root = tmp_path / "root"
    for subject in "12":
        write_recording(root, f"sub-{subject}_task-a")
    types = ["SEEG", "SEEG", "OTHER", "GRID", "GRID"]
    write_tsv(root / "channels.tsv", ["name", "type"], *zip(NAMES, types, strict=True))
    with pytest.warns(RuntimeWarning) as caught:
        run_bids(root, tmp_path / "out", [SETTINGS, replace(SETTINGS, label="again")])
    (message,) = [str(w.message) for w in caught if w.category is RuntimeWarning]
    assert message.startswith("sub-1_task-a_ieeg and sub-2_task-a_ieeg: channels.tsv")
    assert "type GRID," in message


def test_mistakes_are_refused_before_any_work(root, tmp_path, monkeypatch):
    out = tmp_path / "out"
    with pytest.raises(ValueError, match="no iEEG, EEG or MEG recording"):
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
    assert not out.exists()


@pytest.mark.parametrize("flag", ["--epochs", "--around"])
def test_an_annotation_that_none_has_writes_nothing(tmp_path, capsys, flag):
    root, out = tmp_path / "root", tmp_path / "out"
    paths = [write_recording(root, f"sub-{subject}_task-a") for subject in "123"]
    command = ["bids", str(root), "--out", str(out), *FLAGS, "--static", flag, "spike"]
    command += ["--tmin", "-2", "--tmax", "2"]
    assert main(command) == 1
    (line,) = capsys.readouterr().err.splitlines()
    assert "error: No recording can be analysed" in line and f"{flag} 'spike'" in line
    assert not out.exists()

    events = paths[-1].with_name("sub-3_events.tsv")
    write_tsv(events, ["onset", "duration", "trial_type"], [6, 0, "spike"])
    assert main(command) == 1
    assert capsys.readouterr().err.count("'spike'") == 1
    summary = pd.read_csv(out / "summary.tsv", sep="\t")
    assert summary["status"].tolist() == ["failed", "failed", "finished"]
    assert [path.name for path in out.glob("sub-*")] == ["sub-3"]


def test_a_name_in_around_is_not_saved_and_reruns_are_skipped(tmp_path):
    raw = make_raw().set_annotations(mne.Annotations([6], [0], ["Quixote falls"]))
    raw.info["subject_info"] = {"first_name": "Alonso", "last_name": "Quixote"}
    write_recording(tmp_path / "root", raw=raw)
    out, settings = tmp_path / "out", replace(SETTINGS, around="Quixote falls")
    run_bids(tmp_path / "root", out, settings)
    assert all(b"Quixote" not in path.read_bytes() for path in out.rglob("*.*"))
    before = dates(out)
    run_bids(tmp_path / "root", out, settings)
    assert dates(out) == before
