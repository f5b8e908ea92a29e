"""``--epochs`` and files of epochs, against the same calls in Python."""

import json

import mne
import numpy as np
import pytest
from mne_connectivity import read_connectivity
from numpy.testing import assert_allclose

import mne_rpplv as rp
from mne_rpplv.pipeline import Settings, run_recording
from mne_rpplv.pipeline._command_line.main import main

from ..conftest import make_raw

pytestmark = pytest.mark.usefixtures("no_figures")
PLV = ["--measure", "phase_locking_value", "--band", "15", "40"]
BAND = {"fmin": 15, "fmax": 40}


def saved(path):
    con = read_connectivity(path)
    con.xarray.close()
    return con


def assert_same(path, con):
    assert saved(path).names == con.names
    assert_allclose(saved(path).get_data("dense"), con.get_data("dense"), atol=1e-6)


@pytest.fixture
def task(tmp_path):
    """B1 drives B2 after each "move" alone. The file starts at a later sample."""
    raw = make_raw(seconds=64).crop(1)
    onsets = np.arange(2.0, 62, 2.5)
    texts = np.resize(["move/left", "rest", "move/right", "rest"], len(onsets))
    data = raw.get_data()
    for start in raw.time_as_index(onsets[::2]):
        data[4, start : start + 200] += 3 * data[3, start : start + 200]
    raw = mne.io.RawArray(data, raw.info, raw.first_samp)
    raw.set_annotations(mne.Annotations(onsets, 0, texts))
    raw.save(tmp_path / "task_raw.fif", fmt="double")
    return raw


def epochs_of(raw, tmin, tmax):
    events, codes = mne.events_from_annotations(raw)
    return mne.Epochs(raw, events, codes, tmin, tmax, baseline=None, preload=True)


def run(tmp_path, *flags, file="task_raw.fif"):
    return main(["run", str(tmp_path / file), "--out", str(tmp_path / "out"), *flags])


def test_simulated_spikes_are_pooled_as_in_python(tmp_path):
    spikes = rp.simulation.simulate_meg_seeg(n_epochs=6, n_shafts=3, rng=0).spikes[1]
    raw = mne.io.RawArray(np.hstack(list(spikes.get_data())), spikes.info)
    length = len(spikes.times) / raw.info["sfreq"]
    raw.set_annotations(mne.Annotations(np.arange(6) * length - spikes.tmin, 0, "Spk"))
    raw.save(tmp_path / "task_raw.fif", fmt="double")
    flags = "--epochs spk --tmin -0.125 --tmax 0.25 --measure cross_correlation"
    assert run(tmp_path, *flags.split()) == 0
    expected = rp.cross_correlation(spikes.crop(-0.125, 0.25))
    assert_same(tmp_path / "out/network-con.nc", expected)
    assert "6 of spk" in (tmp_path / "out/report.html").read_text()


def test_windows_count_from_the_event_and_bad_epochs_go(task, tmp_path, capsys):
    task.annotations.append(task.first_time + 2.2, 0.1, "BAD_cough")
    task.save(tmp_path / "task_raw.fif", fmt="double", overwrite=True)
    period = ["--tmin", "-1", "--tmax", "1.5", "--duration", "0.5"]
    assert run(tmp_path, *PLV, "--epochs", "move", *period) == 0
    assert "1 of the 12 epochs of 'move' touch" in capsys.readouterr().err
    epochs = epochs_of(task, -1, 1.5)["move"]
    expected = rp.phase_locking_value(epochs, **BAND, duration=0.5, overlap=0.25)
    assert_same(tmp_path / "out/network-con.nc", expected)
    assert_allclose(saved(tmp_path / "out/network-con.nc").times, expected.times)


def test_two_names_are_compared(task, tmp_path):
    flags = "--epochs move rest --tmin 0 --tmax 1.5 --n-permutations 99"
    assert run(tmp_path, *PLV, *flags.split()) == 0
    epochs = epochs_of(task, 0, 1.5)
    expected = rp.stats.compare_conditions(
        rp.phase_locking_value,
        epochs["move"],
        epochs["rest"],
        n_permutations=99,
        rng=0,
        **BAND,
    )
    files = {
        "untested": "difference",
        "pvalues": "pvalues",
        "first": "a",
        "second": "b",
    }
    for name, part in files.items():
        assert_same(tmp_path / f"out/network-{name}.nc", getattr(expected, part))
    kept = saved(tmp_path / "out/network-con.nc").get_data("dense")
    assert np.argwhere(np.nan_to_num(kept)).tolist() == [[3, 4], [4, 3]]
    page = (tmp_path / "out/report.html").read_text(encoding="utf-8")
    assert "move (n = 12) minus rest" in page and "zero lag was kept" in page


def test_an_unclear_name_is_answered_with_the_names_as_they_are_written(tmp_path):
    raw = make_raw().set_annotations(mne.Annotations([1, 2, 3], 0, ["T1", "T2", "x"]))
    with pytest.raises(ValueError, match=r"matches 'T1' and 'T2'\."):
        run_recording(raw, tmp_path, Settings(epochs=["t"]))


@pytest.mark.parametrize("resample", [None, 100])
def test_a_file_of_epochs_is_preprocessed(task, tmp_path, resample):
    epochs = epochs_of(task, -0.5, 1.5)
    epochs.save(tmp_path / "task-epo.fif", fmt="double")
    flags = "--epochs left --tmin -0.25 --exclude A3 --reference average"
    flags += f" --resample {resample}" if resample else ""
    assert run(tmp_path, *PLV, *flags.split(), file="task-epo.fif") == 0
    epochs = epochs["left"].crop(-0.25).drop_channels("A3").set_eeg_reference()
    expected = rp.phase_locking_value(epochs.resample(resample or 128), **BAND)
    assert_same(tmp_path / "out/network-con.nc", expected)


def test_trigger_codes_are_events(task, tmp_path):
    codes = np.zeros((1, task.n_times))
    codes[0, [300, 900]], codes[0, [1500, 2100]] = 1, 12
    trigger = mne.io.RawArray(codes, mne.create_info(["STI"], 128, "stim"))
    task.add_channels([trigger], force_update_info=True)
    con = run_recording(
        task, tmp_path / "out", Settings(measure="cross_correlation", epochs="1")
    )
    epochs = mne.Epochs(task, mne.find_events(task), 1, baseline=None)
    assert_allclose(con.get_data(), rp.cross_correlation(epochs).get_data())


@pytest.mark.parametrize("name", ["rests", "Quixote rests"])
def test_no_name_or_path_of_epochs_is_saved(task, tmp_path, name):
    task.info["subject_info"] = {"last_name": "Quixote"}
    task.annotations.rename({"rest": "Quixote rests"})
    epochs_of(task, 0, 1).save(tmp_path / "Quixote-epo.fif")
    assert run(tmp_path, *PLV, "--epochs", name, file="Quixote-epo.fif") == 0
    for path in (tmp_path / "out").iterdir():
        assert b"uixote" not in path.read_bytes()
        assert bytes(tmp_path) not in path.read_bytes()
    settings = json.loads((tmp_path / "out/settings.json").read_text())["Settings"]
    assert settings["epochs"] == [name.replace("Quixote", "[removed]")]


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        ("--epochs spike", "The recording has 'move/left', 'move/right' and 'rest'"),
        ("--epochs mov", "matches 'move/left' and 'move/right'"),
        ("--epochs move left", "belong both to"),
        ("--epochs left right rest", "two to compare"),
        ("--epochs rest --tmin -100", "All 12 epoch(s)"),
        ("--epochs rest --tmin 1", "Give both ends"),
        ("--epochs rest --split 30", "without --split"),
        ("--epochs rest --around rest", "one of the two"),
        ("--epochs rest --correction fdr", "two names"),
        ("--epochs rest --n-states 2", "no two windows"),
        ("--tmin -1", "lies before the recording"),
    ],
)
def test_what_makes_no_sense_is_refused(task, tmp_path, capsys, flags, words):
    assert run(tmp_path, *PLV, *flags.split()) == 1
    (line,) = capsys.readouterr().err.splitlines()
    assert words in line
    assert not (tmp_path / "out").exists()
