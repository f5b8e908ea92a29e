"""The folders that 0.1.0 wrote are read and rerun, also once settings are added.

A fingerprint covers the version, so a later release computes each result of a
derivative once more. It must do so unasked, in silence and with the same outcome.
"""

import functools
import inspect
import json
from dataclasses import dataclass, replace

import pytest
from mne_connectivity import read_connectivity

from mne_rpplv import measures
from mne_rpplv.pipeline import Settings, run_bids, run_recording
from mne_rpplv.pipeline._bids import derivatives
from mne_rpplv.pipeline._command_line import arguments
from mne_rpplv.pipeline._command_line.main import main

from . import cases
from .compare import assert_same_folder, assert_same_network

OUT = "derivatives/mne-rpplv"
PLV = {"measure": "phase_locking_value", "bands": [(8, 40)]}


@dataclass(frozen=True, kw_only=True)
class LaterSettings(Settings):
    added: tuple[float, ...] = (1.0, 2.0)


def add_option(monkeypatch, name):
    measure = getattr(measures, name)

    @functools.wraps(measure)
    def later(data, *, added_option=3, **options):
        return measure(data, **options)

    signature = inspect.signature(measure)
    added = inspect.Parameter("added_option", inspect.Parameter.KEYWORD_ONLY, default=3)
    later.__signature__ = signature.replace(
        parameters=[*signature.parameters.values(), added.replace(annotation=int)]
    )
    monkeypatch.setattr(measures, name, later)


def dates(root):
    return {path: path.stat().st_mtime_ns for path in (root / OUT).glob("sub-*/*/*")}


def test_the_command_writes_the_same_folder(stored, tmp_path):
    assert main(cases.run_command(stored, tmp_path)) == 0
    assert_same_folder(stored / "run", tmp_path)


def test_saved_settings_give_the_same_network(stored, tmp_path):
    saved = json.loads((stored / "run/settings.json").read_bytes())["Settings"]
    run_recording(stored / "rest_raw.fif", tmp_path, Settings(**saved))
    files = (folder / "network-con.nc" for folder in (stored / "run", tmp_path))
    assert_same_network(*map(read_connectivity, files))


@pytest.mark.parametrize("grown", [False, True])
def test_the_derivative_is_rerun_without_complaint(
    stored, root, grown, monkeypatch, capsys
):
    if grown:
        monkeypatch.setattr(arguments, "Settings", LaterSettings)
        add_option(monkeypatch, "partial_plv")
        add_option(monkeypatch, "phase_locking_value")
    command = [*cases.bids_command(root), "--quiet"]
    assert main(command) == 0
    assert capsys.readouterr().err == ""
    assert_same_folder(stored / "bids" / OUT, root / OUT)
    for sidecar in root.rglob("*_con.json"):
        assert ("added" in json.loads(sidecar.read_bytes())["Settings"]) == grown
    before = dates(root)
    assert main(command) == 0
    assert dates(root) == before


def test_old_results_stay_in_the_summary_beside_new_ones(root):
    before = dates(root)
    summary = (root / OUT / "summary.tsv").read_text()
    run_bids(root, root / OUT, LaterSettings(**PLV, label="new"), subjects=["01"])
    assert before.items() < dates(root).items()
    now = (root / OUT / "summary.tsv").read_text().splitlines()
    assert len(now) == len(summary.splitlines()) + 1


def test_old_results_are_found_whole(root):
    sidecars = list(root.rglob("*_con.json"))
    assert len(sidecars) == 4
    assert all(map(derivatives.read_finished, sidecars))


@pytest.mark.parametrize("change", [{"duration": 4.0}, {"added": (3.0,)}])
def test_old_results_are_not_replaced_by_other_settings(root, change):
    with pytest.raises(FileExistsError, match=f"other {next(iter(change))}"):
        run_bids(root, root / OUT, replace(LaterSettings(**PLV), **change))
