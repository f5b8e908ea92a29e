"""Going on after a failure or a full disk, a cluster, and the overview."""

import errno
import gc
import json
import re
import tracemalloc

import mne
import numpy as np
import pandas as pd
import pytest

from mne_rpplv.pipeline import Settings, run_bids, run_recording
from mne_rpplv.pipeline._command_line.main import main
from mne_rpplv.pipeline._saving import result_files
from mne_rpplv.pipeline._split import part

from .recordings import changing_raw, joined, read_parts

SETTINGS = Settings(bands=[(8, 30)], reference="bipolar", notch=50, split=30)


@pytest.fixture
def file(tmp_path):
    changing_raw(seconds=60).save(tmp_path / "long_raw.fif")
    return tmp_path / "long_raw.fif"


def stamps(out):
    return [path.stat().st_mtime_ns for path in sorted(out.glob("**/part-*/*.nc"))]


@pytest.mark.parametrize(
    ("stop", "raised", "message"),
    [
        (OSError(errno.ENOSPC, "No space left"), OSError, "Make room.*parts are kept"),
        (ValueError("Odd data"), RuntimeError, "Part 2 failed.*Odd data"),
    ],
)
def test_a_rerun_keeps_finished_parts(
    no_reports, file, tmp_path, stop, raised, message
):
    out, write = tmp_path / "out", result_files.write_table

    def write_until_stopped(table, path):
        if "part-0002" in path.parts:
            raise stop
        write(table, path)

    with pytest.MonkeyPatch.context() as patch, pytest.raises(raised, match=message):
        patch.setattr(result_files, "write_table", write_until_stopped)
        run_recording(file, out, SETTINGS, n_jobs=1)
    (kept,) = stamps(out)
    run_recording(file, out, SETTINGS, n_jobs=1)
    assert stamps(out)[0] == kept
    run_recording(file, tmp_path / "once", SETTINGS, n_jobs=1)
    expected = joined(read_parts(tmp_path / "once"))
    np.testing.assert_array_equal(joined(read_parts(out)), expected)


def test_other_results_are_replaced_only_on_request(no_reports, tmp_path):
    raw = changing_raw(seconds=60)
    run_recording(raw, tmp_path, SETTINGS, n_jobs=1)
    before = stamps(tmp_path)
    with pytest.raises(FileExistsError, match="parts of other data"):
        run_recording(raw.copy().rescale(2), tmp_path, SETTINGS, n_jobs=1)
    longer = Settings(bands=[(8, 30)], split=60)
    for other in (longer, Settings(bands=[(8, 30)])):
        with pytest.raises(FileExistsError, match="overwrite=True"):
            run_recording(raw, tmp_path, other, n_jobs=1)
    assert stamps(tmp_path) == before
    (tmp_path / "parts/part-0002/notes.txt").write_text("mine")
    run_recording(raw, tmp_path, longer, n_jobs=1, overwrite=True)
    assert len(read_parts(tmp_path)) == 1
    run_recording(raw, tmp_path, Settings(bands=[(8, 30)]), overwrite=True)
    assert [p.name for p in tmp_path.glob("parts*/*/*")] == ["notes.txt"]
    assert not (tmp_path / "parts.tsv").exists()


def test_dask_gives_the_same_parts(no_reports, file, tmp_path):
    distributed = pytest.importorskip("distributed")
    run_recording(file, tmp_path / "here", SETTINGS, n_jobs=1)
    with distributed.LocalCluster(
        n_workers=2,
        threads_per_worker=2,
        processes=False,
        host="127.0.0.1",
        protocol="tcp://",
        dashboard_address="127.0.0.1:0",
        scheduler_kwargs={"dashboard": False},
        worker_dashboard_address="127.0.0.1:0",
    ) as cluster:
        address = cluster.scheduler_address
        run_recording(file, tmp_path / "there", SETTINGS, scheduler=address)
    here, there = (joined(read_parts(tmp_path / name)) for name in ("here", "there"))
    np.testing.assert_array_equal(there, here)


def test_the_command_s_overview_links_to_the_parts(no_figures, file, tmp_path):
    raw = mne.io.read_raw(file)
    raw.annotations.append(raw.first_time + 41, 0, "<b>spike")
    raw.save(marked := tmp_path / "marked_raw.fif")
    flags = "--band 8 30 --reference bipolar --notch 50 --split 30 --n-jobs 1 --quiet"
    assert (
        main(
            ["run", str(marked), "--out", str(out := tmp_path / "out"), *flags.split()]
        )
        == 0
    )
    page = (out / "report.html").read_text(encoding="utf-8")
    links = re.findall(r'href="(parts/[^"]+)"', page)
    assert len(links) == 2 and "&lt;b&gt;spike" in page and "<b>spike" not in page
    assert "zero lag was kept" in page and "--zero-lag remove" in page
    assert "Bipolar channels with a contact in common" in page
    pages = [(out / link).read_text(encoding="utf-8") for link in links]
    assert ["&lt;b&gt;spike" in each for each in pages] == [False, True]
    assert json.loads((out / "settings.json").read_text())["Warnings"] == []


def test_memory_does_not_grow_with_the_parts(no_reports, tmp_path, monkeypatch):
    held, run = [], part._run

    def note_memory(*arguments):
        held.append(tracemalloc.get_traced_memory()[0])
        run(*arguments)

    monkeypatch.setattr(part, "gc", gc)
    monkeypatch.setattr(part, "_run", note_memory)
    noise = np.random.default_rng(0).normal(size=(30, 64 * 300))
    raw = mne.io.RawArray(noise, mne.create_info(30, 64, "eeg"))
    settings = Settings(measure="phase_locking_value", bands=[(8, 20)], split=100)
    tracemalloc.start()
    try:
        run_recording(raw, tmp_path, settings, n_jobs=1)
    finally:
        tracemalloc.stop()
    assert len(held) == 3 and held[2] - held[1] < 100 * 30**2 * 8 / 2


def test_bids_goes_on_from_its_parts(no_reports, tmp_path):
    root, out = tmp_path / "study", tmp_path / "out"
    (root / "sub-01/ieeg").mkdir(parents=True)
    (root / "dataset_description.json").write_text('{"Name": "x"}')
    changing_raw(seconds=60).export(root / "sub-01/ieeg/sub-01_task-a_ieeg.edf")
    summary = run_bids(root, out, SETTINGS, n_jobs=1)
    assert summary[["status", "n_windows"]].values.tolist() == [["finished", 59]]
    first, _ = stamps(out)
    next(out.glob("**/part-0002/network-con.nc")).unlink()
    run_bids(root, out, SETTINGS, n_jobs=1)
    assert len(stamps(out)) == 2 and stamps(out)[0] == first
    parts = pd.read_csv(next(out.glob("**/*_parts.tsv")), sep="\t")
    assert parts["n_windows"].tolist() == [30, 29]
    ignored = (out / ".bidsignore").read_text().split()
    assert {"*_parts", "*_parts.tsv", "*_pvalues.nc", "*_untested.nc"} <= {*ignored}


@pytest.mark.parametrize(
    ("wrong", "message"),
    [
        ({"split": 0}, "split"),
        ({"split": 1}, "shorter than a window"),
        ({"split": 60, "duration": None}, "static"),
        ({"split": 60, "baseline": (0, 9)}, "baseline"),
    ],
)
def test_settings_that_cannot_be_split(wrong, message):
    with pytest.raises(ValueError, match=message):
        Settings(**wrong)
