"""``mne-rpplv stimulation``, against the same calls in Python."""

import json

import mne
import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import mne_rpplv as rp
from mne_rpplv.pipeline._command_line.main import main

from .steps.test_epochs import assert_same

BOTH = {"output": ["amplitude", "latency"]}


@pytest.fixture(scope="module")
def pulses():
    return rp.simulation.simulate_stimulation(
        n_contacts=4, density=0.7, rest_duration=2, n_pulses=5, sfreq=500, rng=0
    )[0]


def run(file, out, *flags):
    return main(["stimulation", str(file), "--out", str(out), *map(str, flags)])


def write_table(raw, path, shift=0.0):
    notes = raw.annotations
    table = {"onset": notes.onset + shift, "site": notes.description.tolist()}
    pd.DataFrame(table).to_csv(path, index=False)
    return path


def test_annotations_give_the_map_and_each_sites_responses(pulses, tmp_path):
    pulses.save(tmp_path / "Quixote_raw.fif", fmt="double")
    assert run(tmp_path / "Quixote_raw.fif", out := tmp_path / "out") == 0
    amplitude, latency = rp.clinical.evoked_potential_map(pulses, **BOTH)
    assert_same(out / "network-con.nc", amplitude)
    assert_same(out / "network-latency.nc", latency)
    table = pd.read_csv(out / "responses.tsv", sep="\t")
    rows = [[amplitude.names.index(n) for n in table[at]] for at in ("site", "channel")]
    assert len(table) == 12 and (table["amplitude"] > 3).any()
    assert_allclose(table["latency"], latency.get_data("dense")[*rows])
    page = (out / "report.html").read_text()
    assert "Sites 1 to 4" in page and "could not be made" not in page
    assert all(b"Quixote" not in path.read_bytes() for path in out.iterdir())


def test_traces_peak_where_the_table_says(pulses):
    table, traces = rp.clinical.evoked_potential_map(pulses, output=["table", "traces"])
    for site, channel, amplitude, latency, _ in table.dropna().to_numpy():
        trace = traces[site].get_data(channel)[0]
        assert_allclose(abs(np.interp(latency, traces[site].times, trace)), amplitude)


@pytest.mark.usefixtures("no_figures")
def test_a_table_counts_from_the_first_sample(pulses, tmp_path):
    bare = mne.io.RawArray(pulses.get_data(), pulses.info, first_samp=777)
    events = write_table(pulses, tmp_path / "events.csv")
    amplitude, _ = rp.pipeline.run_stimulation(bare, tmp_path / "out", events=events)
    expected = rp.clinical.evoked_potential_map(pulses)
    assert_allclose(amplitude.get_data(), expected.get_data())
    assert not len(bare.annotations)


@pytest.mark.usefixtures("no_figures")
@pytest.mark.parametrize("has_table", [False, True])
def test_the_real_recording_gets_wider_windows(shared, tmp_path, capsys, has_table):
    folder = shared / "data/stimulation"
    flags = ["--events", folder / "events.tsv"] * has_table
    assert run(folder / "stimulation_ieeg.fif", tmp_path, *flags) == 0
    assert "100 Hz is too low" in capsys.readouterr().err
    assert "so they were widened" in (tmp_path / "report.html").read_text()
    raw = mne.io.read_raw_fif(folder / "stimulation_ieeg.fif")
    if has_table:
        raw.set_annotations(rp.clinical.read_stimulation_events(folder / "events.tsv"))
    timing = {"baseline": (-0.5, -0.1), "window": (0.015, 0.3)}
    amplitude, latency = rp.clinical.evoked_potential_map(raw, **timing, **BOTH)
    assert_same(tmp_path / "network-con.nc", amplitude)
    assert_same(tmp_path / "network-latency.nc", latency)
    resolved = json.loads((tmp_path / "settings.json").read_text())["Resolved"]
    assert resolved["baseline"] == [-0.5, -0.1]


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        ("", "list them with --events"),
        ("--events DIR/none.csv", "There is no events table"),
        ("--events DIR/late.csv", "lie outside the recording"),
        ("--events DIR/events.csv --baseline -0.004 0", "for --baseline -0.004 0"),
        ("--events DIR/events.csv --window 10 100", "--window are in seconds"),
        ("--events DIR/events.csv --trans a.fif", "give --mri too"),
    ],
)
def test_missing_or_wrong_pulses_are_refused(pulses, tmp_path, capsys, flags, words):
    pulses.copy().set_annotations(None).save(tmp_path / "bare_raw.fif")
    write_table(pulses, tmp_path / "events.csv")
    write_table(pulses, tmp_path / "late.csv", shift=1000)
    flags = flags.replace("DIR", str(tmp_path)).split()
    assert run(tmp_path / "bare_raw.fif", tmp_path / "out", *flags) == 1
    (line,) = capsys.readouterr().err.splitlines()
    assert words in line
    assert not (tmp_path / "out").exists()
