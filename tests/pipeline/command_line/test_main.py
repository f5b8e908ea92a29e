import json
import warnings

import mne
import numpy as np
import pandas as pd
import pytest
from mne_connectivity import read_connectivity

import mne_rpplv as rp
from mne_rpplv._catalog.options import own_options
from mne_rpplv._catalog.records import MEASURES
from mne_rpplv.pipeline._command_line.main import main

from ..conftest import make_raw

pytestmark = pytest.mark.usefixtures("no_figures")

FLAGS = {
    "phase_locking_value": {"estimator": "gaussian"},
    "partial_plv": {"sparsity": 0.1, "smoothness": 0, "penalty": "l1"},
    "partial_correlation": {"sparsity": 0.2},
    "phase_transfer_entropy": {"delay": 0.02, "n_bins": 5, "output": "dpte"},
    "granger_causality": {"order": 2, "output": "pvalue"},
    "cross_correlation": {"max_lag": 0.05, "output": "lag"},
    "copula_glasso": {"method": "ledoit_wolf", "segment_duration": 0.5},
    "graph_learning": {"order": 2, "density": 0.5, "segment_duration": 0.5},
}


@pytest.fixture
def path(tmp_path):
    make_raw(["A1", "A2", "A3", "B1", "B2", "EKG"]).save(tmp_path / "a_raw.fif")
    return tmp_path / "a_raw.fif"


def run(path, *flags):
    try:
        return main(["run", str(path), "--out", str(path.parent / "out"), *flags])
    except SystemExit as stop:
        return stop.code


def saved(path):
    (file,) = (path.parent / "out").glob("*-con.nc")
    con = read_connectivity(file)
    con.xarray.close()
    return con


@pytest.mark.parametrize("measure", MEASURES)
def test_every_measure_gives_what_its_function_gives(path, measure, capsys):
    options = FLAGS.get(measure, {})
    flags = [f"--{name.replace('_', '-')}={value}" for name, value in options.items()]
    band = {} if measure == "granger_causality" else {"fmin": 4, "fmax": 40}
    flags += ["--band", "4", "40"] if band else []
    assert run(path, "--measure", measure, *flags) == 0
    printed = capsys.readouterr()
    assert "Left out EKG" in printed.out
    assert "could not be made" not in printed.err
    raw = mne.io.read_raw(path).drop_channels("EKG")
    expected = getattr(rp, measure)(raw, duration=2, overlap=1, **band, **options)
    np.testing.assert_allclose(saved(path).get_data(), expected.get_data(), atol=1e-9)
    assert all(option.kind for option in own_options(measure).values())


def test_bands_switches_and_a_static_network(path):
    bands = ["--band", "4", "13", "--band", "13", "40"]
    flags = ["--static", "--measure", "phase_transfer_entropy", "--bias-correction"]
    assert run(path, *bands, *flags) == 0
    con = saved(path)
    assert con.get_data("dense").shape == (5, 5, 2)
    assert con.attrs["bias_correction"]
    nodes = pd.read_csv(path.parent / "out/nodes.tsv", sep="\t")
    assert nodes["fmin"].tolist() == 5 * [4] + 5 * [13]


def test_a_period_keeps_the_times_of_the_file(path):
    assert run(path, "--tmin", "3", "--tmax", "9", "--duration", "1") == 0
    raw = mne.io.read_raw(path).drop_channels("EKG")
    expected = rp.partial_plv(raw, tmin=3, tmax=9, duration=1, overlap=0.5)
    np.testing.assert_allclose(saved(path).times, expected.times)
    np.testing.assert_allclose(saved(path).get_data(), expected.get_data(), atol=1e-9)


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        ("--band 4", "expected 2 arguments"),
        ("--band 4 90", "edge of --band (90 Hz)"),
        ("--band nan 9", "finite"),
        ("--measure plv", "invalid choice"),
        ("--order 3", "--order cannot be used with partial_plv"),
        ("--sparsity much", "--sparsity"),
        ("--duration 99", "use --static"),
        ("--picks Z9", "--picks names Z9"),
        ("--n-jobs 0", "--n-jobs must"),
        ("--split 1", "--split 1 s is shorter"),
        ("--significant 5", "--significant must"),
        ("--epochs a b c", "--epochs takes"),
        ("--tmin -1", "with --around or with --epochs"),
        ("--baseline 50 60", "holds no window"),
        ("--baseline 0 60", "leaves no window"),
        ("--electrodes absent.tsv", "absent.tsv"),
    ],
)
def test_a_bad_option_gets_one_line_and_leaves_nothing(path, capsys, flags, cause):
    assert run(path, *flags.split()) != 0
    (line,) = capsys.readouterr().err.splitlines()
    assert cause in line
    assert not (path.parent / "out").exists()


@pytest.mark.parametrize("name", ["a.edf", "a.vhdr", "b_raw.fif", "a.xyz", "absent"])
def test_a_bad_file_gets_a_short_message(tmp_path, capsys, name):
    if name != "absent":
        (tmp_path / name).write_text("not a recording")
    assert run(tmp_path / name) == 1
    assert name in capsys.readouterr().err.splitlines()[-1]
    assert not (tmp_path / "out").exists()


def test_an_interruption_leaves_nothing(path, capsys, monkeypatch):
    def interrupt(*_, **__):
        raise KeyboardInterrupt

    monkeypatch.setattr(mne.Report, "save", interrupt)
    assert run(path) == 130
    assert "interrupted" in capsys.readouterr().err
    assert not list(path.parent.glob("out/*"))


def test_results_are_replaced_only_on_request_and_only_whole(path, capsys, monkeypatch):
    def contents():
        return {
            file.name: file.read_bytes() for file in (path.parent / "out").iterdir()
        }

    def fail(*_, **__):
        raise OSError(28, "No space left on device")

    assert run(path) == 0
    before = contents()
    assert run(path, "--static") == 1
    assert "--overwrite" in capsys.readouterr().err
    with monkeypatch.context() as patch:
        patch.setattr(mne.Report, "save", fail)
        assert run(path, "--static", "--overwrite") == 1
    assert contents() == before
    assert run(path, "--static", "--overwrite") == 0
    assert set(before) - set(contents()) == {"states.tsv"}
    assert json.loads(contents()["settings.json"])["Settings"]["duration"] is None


def test_the_demo_finds_the_simulated_onset(tmp_path, monkeypatch, capsys):
    monkeypatch.undo()  # With its figures, which must not warn either
    monkeypatch.chdir(tmp_path)
    with warnings.catch_warnings():
        warnings.simplefilter("always", UserWarning)
        assert main(["demo"]) == 0
    assert "warning" not in capsys.readouterr().err
    assert 'alt="On the electrodes"' in (tmp_path / "demo/report.html").read_text(
        "utf-8"
    )
    states = pd.read_csv(tmp_path / "demo/states.tsv", sep="\t")
    assert states["onset"].tolist() == pytest.approx([0, 30], abs=1.5)


def test_the_real_seizure_joins_neighbours(shared, tmp_path):
    file = shared / "data/seizure/seizure.edf"
    assert main(["run", str(file), "--band", "4", "40", "--out", str(tmp_path)]) == 0
    con = read_connectivity(tmp_path / "network-con.nc")
    assert con.n_nodes == 76
    pairs = np.transpose(np.triu_indices(64, 1))
    strongest = pairs[np.argsort(-con.get_data("dense").mean(-1)[*pairs.T])[:112]]
    steps = np.abs(np.diff(np.divmod(strongest, 8))).sum(axis=0)
    assert np.mean(steps == 1) >= 0.7


@pytest.mark.parametrize(
    "flags", [["--exclude", "-0", "--", "-A", "--x"], ["--exclude=--", "--exclude=-A"]]
)
def test_names_that_look_like_flags_can_be_excluded(tmp_path, flags):
    path = tmp_path / "a_raw.fif"
    make_raw(["A1", "A2", "-0", "--", "-A", "--x"]).save(path)
    assert run(path, *flags, "--static", "--band", "8", "30") == 0
    settings = (tmp_path / "out/settings.json").read_text()
    assert settings.count("excluded on request") == max(len(flags) - 1, 2)
    assert "-A" not in saved(path).names


def test_a_dead_channel_and_mains_are_told_in_the_commands_terms(tmp_path, capsys):
    raw = make_raw()
    raw.apply_function(lambda x: x + 1e-3 * np.sin(100 * np.pi * raw.times))
    raw[2, :] = 0
    raw.save(path := tmp_path / "a_raw.fif")
    assert run(path, "--static", "--band", "30", "48") == 0
    assert saved(path).names == ["A1", "A2", "B1", "B2"]
    said = capsys.readouterr().err
    assert "Left out A3: flat" in said
    assert "first with --notch 50, or" in said
    assert "first with --notch 50, or" in (tmp_path / "out/report.html").read_text()


@pytest.mark.parametrize("flags", [[], ["--full-rate"]])
def test_full_rate_uses_every_sample(tmp_path, flags):
    path = tmp_path / "fast_raw.fif"
    rp.simulation.simulate_lagged_chain(duration=12, sfreq=2048, rng=0).save(path)
    assert run(path, "--band", "4", "13", *flags) == 0
    assert (saved(path).attrs["sfreq_used"] == 2048) == bool(flags)
