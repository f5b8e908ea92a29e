"""Source networks from ``run`` and ``bids``, against the same calls in Python."""

import json
import shutil

import mne
import numpy as np
import pytest
from mne.minimum_norm import apply_inverse_epochs, make_inverse_operator

import mne_rpplv as rp
from mne_rpplv.pipeline import Settings, run_bids, run_recording
from mne_rpplv.pipeline._command_line.main import main

from ..conftest import make_raw
from .test_epochs import assert_same, saved

pytestmark = [
    pytest.mark.usefixtures("no_figures"),
    pytest.mark.filterwarnings("ignore:The filter for"),  # Spikes are short.
]
PLV = "--measure phase_locking_value --band 15 45 --n-jobs 1"
BAND = {"fmin": 15, "fmax": 45}


@pytest.fixture(scope="module")
def patient(tmp_path_factory):
    """A folder with simulated spikes, as epochs and continuous, and their model."""
    folder = tmp_path_factory.mktemp("Quixote")
    sim = rp.simulation.simulate_meg_seeg(n_epochs=4, n_shafts=3, sfreq=200, rng=0)
    epochs = sim.spikes[0]
    epochs.save(folder / "spikes-epo.fif", fmt="double")
    raw = mne.io.RawArray(np.hstack(list(epochs.get_data())), epochs.info)
    raw.save(folder / "spikes_raw.fif", fmt="double")
    sim.forward.save(folder / "own-fwd.fif", verbose="error")
    sim.noise_cov.save(folder / "own-cov.fif")
    return folder


def run(folder, out, flags, file="spikes-epo.fif"):
    model = f"--forward {folder}/own-fwd.fif --noise-cov {folder}/own-cov.fif"
    return main(f"run {folder / file} --out {out} {PLV} {model} {flags}".split())


def read(folder):
    return (
        mne.read_epochs(folder / "spikes-epo.fif"),
        mne.read_forward_solution(folder / "own-fwd.fif"),
        mne.read_cov(folder / "own-cov.fif"),
    )


def in_band(epochs):
    return epochs.copy().apply_baseline((None, None)).filter(15, 45, method="iir")


@pytest.mark.parametrize("method", ["MNE", "eLORETA"])
def test_active_regions_of_simulated_spikes(patient, tmp_path, method):
    assert run(patient, tmp_path, f"--inverse {method.lower()} --n-regions 4") == 0
    epochs, forward, noise = read(patient)
    inverse = make_inverse_operator(epochs.info, forward, noise, fixed=True)
    stcs = apply_inverse_epochs(in_band(epochs), inverse, 1 / 9, method)
    labels = rp.source.find_active_regions(stcs, inverse["src"])[:4]
    signals = rp.source.apply_inverse_labels(epochs, inverse, labels, method=method)
    assert_same(tmp_path / "network-con.nc", rp.phase_locking_value(signals, **BAND))
    centres = json.loads((tmp_path / "settings.json").read_text())["RegionCentres"]
    np.testing.assert_allclose(
        centres[labels[0].name], signals.info["chs"][0]["loc"][:3]
    )
    page = (tmp_path / "report.html").read_text()
    assert "4 regions that are most active" in page and "recorded reference" not in page
    assert all(b"Quixote" not in path.read_bytes() for path in tmp_path.iterdir())


def test_mem_gets_the_band_alone(patient, tmp_path):
    epochs, forward, noise = read(patient)
    epochs = epochs[:1].crop(-0.1, 0.15)
    settings = Settings(
        measure="cross_correlation", bands=[(15, 45)], inverse="MEM", n_regions=3
    )
    con = run_recording(epochs, tmp_path, settings, forward=forward, noise_cov=noise)
    stcs = rp.source.apply_mem(in_band(epochs), forward, noise)
    labels = rp.source.find_active_regions(stcs, forward["src"])[:3]
    signals = rp.source.extract_labels(stcs, labels, forward["src"], like=epochs)
    expected = rp.cross_correlation(signals, **BAND)
    np.testing.assert_allclose(con.get_data(), expected.get_data(), atol=1e-5)


def test_two_conditions_of_eeg_in_a_volume(tmp_path):
    montage = mne.channels.make_standard_montage("biosemi16")
    raw = make_raw(montage.ch_names, seconds=26).set_montage(montage)
    raw.set_annotations(mne.Annotations(np.arange(1, 25, 2), 0, ["a", "b"] * 6))
    sphere = mne.make_sphere_model((0, 0, 0.04), 0.09)
    src = mne.setup_volume_source_space(pos=20, sphere=sphere, exclude=15)
    forward = mne.make_forward_solution(raw.info, None, src, sphere)
    noise = mne.make_ad_hoc_cov(raw.info)
    settings = Settings(
        measure="phase_locking_value",
        bands=[(15, 45)],
        epochs=["a", "b"],
        tmin=0,
        tmax=1.5,
        n_permutations=39,
        inverse="sLORETA",
        n_regions=3,
    )
    run_recording(raw, tmp_path, settings, forward=forward, noise_cov=noise)
    assert not raw.info["projs"]
    events, codes = mne.events_from_annotations(raw.set_eeg_reference(projection=True))
    epochs = mne.Epochs(raw, events, codes, 0, 1.5, baseline=None, preload=True)
    inverse = make_inverse_operator(epochs.info, forward, noise)
    stcs = apply_inverse_epochs(in_band(epochs), inverse, 1 / 9, "sLORETA")
    labels = rp.source.find_active_regions(stcs, inverse["src"])[:3]
    signals = rp.source.apply_inverse_labels(epochs, inverse, labels, method="sLORETA")
    expected = rp.phase_locking_value(signals["b"], **BAND)
    assert_same(tmp_path / "network-second.nc", expected)


def test_an_atlas_on_real_meg(shared, tmp_path):
    data = shared / "data/meg"
    raw = mne.io.read_raw_fif(data / "sample_raw.fif").pick("meg", exclude="bads")
    where = {"subjects_dir": data / "subjects"}
    src = mne.setup_source_space("warped", "ico3", add_dist=False, **where)
    bem = mne.make_sphere_model((0, 0, 0.04), None)  # Quicker than solving the BEM
    forward = mne.make_forward_solution(
        raw.info, data / "sample-trans.fif", src, bem, eeg=False
    )
    forward.save(tmp_path / "own-fwd.fif")
    shutil.copy(data / "sample-cov.fif", tmp_path / "own-cov.fif")
    flags = f"--inverse dSPM --subjects-dir {data}/subjects --parcellation aparc"
    assert run(tmp_path, tmp_path / "out", flags, data / "sample_raw.fif") == 0
    inverse = make_inverse_operator(
        raw.info,
        mne.read_forward_solution(tmp_path / "own-fwd.fif"),
        mne.read_cov(data / "sample-cov.fif"),
        fixed=True,
    )
    names = saved(tmp_path / "out/network-con.nc").names
    labels = mne.read_labels_from_annot("warped", "aparc", **where)
    labels = [label for label in labels if label.name in names]
    assert len(labels) > 60
    signals = rp.source.apply_inverse_labels(raw, inverse, labels)
    expected = rp.phase_locking_value(signals, **BAND, duration=2, overlap=1)
    assert_same(tmp_path / "out/network-con.nc", expected)
    for path in (tmp_path / "out").iterdir():
        assert bytes(data) not in path.read_bytes()


@pytest.fixture(scope="module")
def mismatched(patient):
    epochs, forward, noise = read(patient)
    noise.copy().pick_channels(noise.ch_names[2:]).save(patient / "few-cov.fif")
    forward["info"]["dev_head_t"]["trans"][2, 3] += 0.03
    forward.save(patient / "moved-fwd.fif", verbose="error")
    epochs.rename_channels(lambda name: f"X{name}").save(patient / "other-epo.fif")
    return patient


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        ("", "give --inverse too"),
        ("--inverse MNE --forward DIR/none-fwd.fif", "There is no forward model"),
        ("--inverse MNE --forward DIR/own-cov.fif", "not be read as a forward model"),
        ("--inverse MNE --noise-cov DIR/own-fwd.fif", "not be read as a noise cov"),
        ("--inverse MNE --noise-cov DIR/few-cov.fif", "covariance lacks 2 of"),
        ("--inverse MNE --forward DIR/moved-fwd.fif", "30 mm on average"),
        ("--inverse MNE --reference average", "Leave out --reference"),
        ("--inverse MNE --split 60", "Leave out --split"),
        ("--inverse MNE --parcellation aparc", "both --subjects-dir and"),
        ("--inverse MNE --onset-zone zone.txt", "not contacts"),
    ],
)
def test_a_wrong_model_is_refused(mismatched, tmp_path, capsys, flags, words):
    assert run(mismatched, tmp_path / "out", flags.replace("DIR", str(mismatched))) == 1
    (line,) = capsys.readouterr().err.splitlines()
    assert words in line
    assert not (tmp_path / "out").exists()


def test_a_diagonal_covariance_from_a_file(patient, tmp_path):
    epochs, forward, _ = read(patient)
    noise = mne.make_ad_hoc_cov(epochs.info)
    noise.save(tmp_path / "own-cov.fif")
    flags = f"--inverse MNE --n-regions 2 --noise-cov {tmp_path}/own-cov.fif"
    assert run(patient, tmp_path / "out", flags) == 0
    evoked = epochs.average().crop(0, 0.005)
    from_file = rp.source.apply_mem(
        evoked, forward, mne.read_cov(tmp_path / "own-cov.fif")
    )
    np.testing.assert_allclose(
        from_file.data, rp.source.apply_mem(evoked, forward, noise).data
    )


def test_another_compensation_grade_is_refused(patient, tmp_path):
    epochs, forward, noise = read(patient)
    for channel in epochs.info["chs"]:
        channel["coil_type"] = mne.io.constants.FIFF.FIFFV_COIL_CTF_GRAD + (3 << 16)
    with pytest.raises(ValueError, match="grade 3, and the forward model the grade 0"):
        run_recording(
            epochs, tmp_path, Settings(inverse="MNE"), forward=forward, noise_cov=noise
        )


def test_a_model_of_other_sensors_is_refused(mismatched, tmp_path, capsys):
    assert run(mismatched, tmp_path / "out", "--inverse MNE", "other-epo.fif") == 1
    assert "Give the forward model of this recording" in capsys.readouterr().err


@pytest.fixture
def study(patient, tmp_path):
    """Two subjects' MEG, of whom the derivative knows the first."""
    for subject in ("sub-01", "sub-02"):
        (folder := tmp_path / "bids" / subject / "meg").mkdir(parents=True)
        shutil.copy(patient / "spikes_raw.fif", folder / f"{subject}_task-a_meg.fif")
        (folder / f"{subject}_acq-crosstalk_meg.fif").touch()
    (folder := tmp_path / "Quixote/sub-01/meg").mkdir(parents=True)
    shutil.copy(patient / "own-fwd.fif", folder / "sub-01_task-a_fwd.fif")
    (folder / "sub-01_task-b_fwd.fif").touch()
    shutil.copy(
        patient / "own-cov.fif", folder / "sub-01_task-noise_proc-clean_cov.fif"
    )
    return tmp_path


def test_bids_uses_a_derivative_and_notices_a_change(patient, study, capsys):
    out, flags = study / "out", "--static --inverse dSPM --n-regions 3"
    command = f"bids {study}/bids --out {out} {PLV} {flags} --forward {study}/Quixote"
    assert main(command.split()) == 1
    assert "sub-02_task-a_meg, phase_locking_value failed" in capsys.readouterr().err
    assert run(patient, study / "run", flags, "spikes_raw.fif") == 0
    network = out / "sub-01/meg/sub-01_task-a_desc-PhaseLockingValue_con.nc"
    assert_same(network, saved(study / "run/network-con.nc"))
    sidecar = json.loads(network.with_suffix(".json").read_text())
    assert sidecar["Forward"] == "sub-01/meg/sub-01_task-a_fwd.fif"
    assert "DERIVATIVE/sub-02/meg holds no forward" in (out / "summary.tsv").read_text()
    assert all(b"Quixote" not in path.read_bytes() for path in out.rglob("*.*"))

    again, written = f"{command} --subjects 01".split(), network.stat().st_mtime_ns
    assert main(again) == 0 and network.stat().st_mtime_ns == written
    path = study / "Quixote" / sidecar["Forward"]
    forward = mne.read_forward_solution(path)
    forward["info"]["dev_head_t"]["trans"][2, 3] += 0.001
    forward.save(path, overwrite=True, verbose="error")
    assert main(again) == 0 and network.stat().st_mtime_ns > written


def test_bids_refuses_before_it_writes(patient, mismatched, study):
    def attempt(**options):
        return run_bids(
            study / "bids", study / "out", Settings(inverse="MNE"), **options
        )

    with pytest.raises(ValueError, match="needs forward models"):
        attempt()
    with pytest.warns(RuntimeWarning, match="nothing is written.* no forward model"):
        attempt(forward=study / "Quixote", subjects=["02"])
    shutil.copy(
        mismatched / "few-cov.fif", study / "Quixote/sub-01/meg/sub-01_task-a_cov.fif"
    )
    with pytest.warns(RuntimeWarning, match="nothing is written.* covariance lacks 2"):
        summary = attempt(forward=study / "Quixote")
    assert summary["status"].tolist() == ["failed", "failed"]
    with pytest.raises(ValueError, match="cannot serve sub-01 and sub-02"):
        attempt(forward=patient / "own-fwd.fif", noise_cov=patient / "own-cov.fif")
    assert not (study / "out").exists()


def test_settings_for_electrodes_pass_over_meg(study):
    (folder := study / "bids/sub-01/eeg").mkdir()
    raw = rp.simulation.simulate_lagged_chain(duration=5, rng=0)
    raw.set_channel_types(dict.fromkeys(raw.ch_names, "eeg"), on_unit_change="ignore")
    raw.save(folder / "sub-01_task-a_eeg.fif")
    quick = {"measure": "cross_correlation", "duration": None}
    summary = run_bids(study / "bids", study / "out", Settings(**quick, picks="eeg"))
    assert summary["recording"].tolist() == ["sub-01/eeg/sub-01_task-a_eeg.fif"]
