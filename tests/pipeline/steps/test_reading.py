import json

import mne
import pytest
from numpy.testing import assert_allclose

from mne_rpplv._adapters.input.rates import at_own_rate
from mne_rpplv.pipeline import Settings, run_recording
from mne_rpplv.pipeline._steps.period import choose_period
from mne_rpplv.pipeline._steps.preprocessing import preprocess
from mne_rpplv.pipeline._steps.reading import open_recording, read_input

from ...adapters.input.formats import files
from ..conftest import make_raw

QUICK = {"measure": "partial_correlation", "duration": 2, "overlap": 0, "n_states": 1}


@pytest.fixture
def edit(tmp_path):
    """Give an EDF file of twelve 1 s records, with some of its bytes replaced."""
    path = tmp_path / "Quixote.edf"
    make_raw().set_annotations(mne.Annotations(4, 0, "debut")).export(path)

    def edit(old, new):
        assert path.read_bytes().count(old) == 1
        path.write_bytes(path.read_bytes().replace(old, new))
        return path

    return edit


@pytest.mark.usefixtures("no_figures")
@pytest.mark.parametrize("as_raw", [False, True])
def test_a_seizure_after_a_pause_is_found_in_its_place(tmp_path, as_raw):
    stamps = [*range(5), *range(65, 72)]
    path = files.write_paused_edf(tmp_path / "x.edf", stamps, [(68, 0, "onset")])
    recording = mne.io.read_raw(path, verbose="error") if as_raw else path
    settings = Settings(**QUICK, around="onset", tmin=-8, tmax=4)
    con = run_recording(recording, tmp_path / "out", settings)
    assert con.attrs["annotation_time"] == 8
    assert con.times == [1, 3, 7, 9, 11]


@pytest.mark.usefixtures("no_figures")
@pytest.mark.parametrize("how", ["path", "lazy", "loaded"])
def test_other_inputs_of_the_file_do_not_change_the_network(tmp_path, how):
    contacts = [("A1",), ("A2",), ("A3",), ("A4",)]
    settings = Settings(**QUICK, tmin=1.3, reference="average")
    alone = files.write_edf(tmp_path / "alone.edf", contacts)
    expected = run_recording(alone, tmp_path / "alone", settings)
    path = files.write_edf(tmp_path / "x.edf", [*contacts, ("EKG", 250), ("X", 1, "")])
    recording = (
        path if how == "path" else mne.io.read_raw(path, preload=how == "loaded")
    )
    con = run_recording(recording, tmp_path / "out", settings)
    assert con.times == expected.times
    assert_allclose(con.get_data(), expected.get_data(), atol=1e-9)


def test_a_fast_trigger_does_not_slow_the_recording_down(tmp_path):
    path = files.write_edf(tmp_path / "x.edf", [("A1",), ("A2",), ("Trigger", 200)])
    raw = at_own_rate(open_recording(path), ["A1", "A2"])
    assert (raw.info["sfreq"], raw.n_times) == (100, 1200)


def test_nihon_kohden_is_read_across_its_blocks_with_its_midline(tmp_path):
    blocks = [files.noise(500, 3), files.noise(300, 3, seed=1)]
    path = files.write_nihon_kohden(tmp_path / "x.EEG", blocks)
    raw = open_recording(path)
    assert not raw.preload
    assert raw.get_channel_types() == ["eeg"] * 3
    assert len(raw.annotations) == 2
    expected = mne.io.read_raw(path, preload=True).get_data(start=100, stop=700)
    assert_allclose(raw.get_data(start=100, stop=700), expected)


def test_persyst_with_a_repeated_placeholder_and_no_birth_date(tmp_path):
    path = files.write_persyst(
        tmp_path / "x.lay", ["A1", "NC", "NC", "A2", "NC"], born=""
    )
    raw = open_recording(path)
    assert raw.ch_names == ["A1", "NC-0", "NC-1", "A2", "NC-2"]
    assert raw.get_channel_types() == ["eeg", "misc", "misc", "eeg", "misc"]
    assert_allclose(raw.get_data(), 1e-6 * files.noise(1200, 5).astype(int).T)


def test_nicolet_and_every_nsx_suffix_open(tmp_path):
    files.noise(100, 2).astype("<i2").tofile(tmp_path / "x.data")
    (tmp_path / "x.head").write_text(
        "start_ts=2020-01-02 10:00:00.000\nnum_samples=100\nsample_freq=100\n"
        "conversion_factor=1\nelec_names=[A1,A2]\n"
    )
    for path in (tmp_path / "x.data", files.write_nsx(tmp_path / "x.ns2", [(0, 100)])):
        assert open_recording(path).get_data().shape == (2, 100)


def test_around_prefers_the_whole_text_of_a_brainvision_comment():
    texts = ["Comment/onset", "Comment/clinical onset"]
    raw = make_raw().set_annotations(mne.Annotations([3, 5], 0, texts))
    assert choose_period(raw, Settings(around="onset")).anchor == 3


def test_annotations_in_latin_1_are_read(edit):
    with pytest.warns(RuntimeWarning, match="Latin-1"):
        raw = open_recording(edit(b"debut", "début".encode("latin1")))
    assert list(raw.annotations.description) == ["début"]


@pytest.mark.usefixtures("no_figures")
def test_the_report_says_that_the_file_was_cut_short(edit, tmp_path):
    path = edit(b"debut", b"onset")
    path.write_bytes(path.read_bytes()[:-2000])
    with pytest.warns(RuntimeWarning, match="does not match the file size"):
        run_recording(path, tmp_path / "out")
    (note,) = json.loads((tmp_path / "out/settings.json").read_text())["Warnings"]
    assert "does not match the file size" in note
    assert "does not match" in (tmp_path / "out/report.html").read_text("utf-8")


def test_nihon_kohden_contacts_are_not_typed_by_a_letter_of_their_name(tmp_path):
    path = files.write_nihon_kohden(tmp_path / "x.EEG", [files.noise(500, 3)])
    for names, types in [
        (["Z1", "LINA1", "X'1"], ["eeg"] * 3),
        (["DC01", "$A1", "X1"], ["misc", "misc", "bio"]),
    ]:
        text = "[ELECTRODE]\n0000={}\n0001={}\n0017={}\n".format(*names)
        path.with_suffix(".21E").write_text(text)
        assert open_recording(path).get_channel_types() == types


def test_a_paused_files_mark_on_an_unused_contact_goes_to_no_pair(tmp_path):
    stamps, marks = [*range(4), *range(70, 78)], [(72, 1, "BAD_x@@A4")]
    path = files.write_paused_edf(tmp_path / "x.edf", stamps, marks, n_channels=4)
    raw = open_recording(path)
    assert (6, 7, "BAD_x") in preprocess(raw, Settings(reference="bipolar")).marks
    recording = preprocess(raw, Settings(reference="bipolar", exclude=["A4"]))
    assert "BAD_x" not in recording.raw.annotations.description


def test_a_damaged_header_is_called_so(tmp_path):
    (tmp_path / "x.edf").write_text("0       cut off")
    with pytest.raises(ValueError, match="header is damaged"):
        open_recording(tmp_path / "x.edf")


def test_around_lists_the_names_as_they_are_written():
    raw = make_raw().set_annotations(mne.Annotations([3, 5], 0, ["Sz Onset", "Sz END"]))
    for wanted in ("spike", "sz"):
        with pytest.raises(ValueError, match="'Sz END' and 'Sz Onset'"):
            choose_period(raw, Settings(around=wanted))


def test_a_fif_file_without_trials_says_what_to_give(tmp_path):
    epochs = mne.make_fixed_length_epochs(make_raw(), 1)
    epochs.average().save(tmp_path / "x-ave.fif")
    with pytest.raises(ValueError, match="averaged responses.*file of epochs"):
        read_input(tmp_path / "x-ave.fif")
    mne.make_ad_hoc_cov(epochs.info).save(tmp_path / "x-cov.fif")
    with pytest.raises(ValueError, match="no signals. Give the recording"):
        read_input(tmp_path / "x-cov.fif")


def test_a_neuralynx_clock_that_runs_backward_is_refused(tmp_path):
    with pytest.raises(ValueError, match="A1.ncs runs backward by 0.124 s"):
        open_recording(files.write_neuralynx(tmp_path / "x", [0, 512, 900]))


@pytest.mark.filterwarnings("ignore:The channels differ in sampling rate")
@pytest.mark.parametrize("picks", [["A1", "A2"], ["A1", "A2", "B1"]])
def test_a_period_of_a_long_file_never_needs_all_its_times(
    tmp_path, monkeypatch, picks
):
    path = files.write_edf(tmp_path / "x.edf", [("A1",), ("A2",), ("B1", 200)])
    raw = open_recording(path)
    for name in ("crop", "load_data"):
        monkeypatch.delattr(mne.io.BaseRaw, name)
    recording = preprocess(raw, Settings(picks=picks, tmin=2, tmax=8))
    step = round(recording.raw.info["sfreq"] / 100)
    expected = mne.io.read_raw(path, exclude=["B1"]).get_data(None, 200, 801)
    assert_allclose(recording.raw.get_data([0, 1])[:, ::step], expected, atol=1e-12)


def test_a_file_too_long_for_mnes_reader_gets_a_remedy(tmp_path, monkeypatch):
    def exhaust(path):
        raise MemoryError

    monkeypatch.setattr("mne_rpplv.pipeline._steps.reading._read", exhaust)
    (path := tmp_path / "week.edf").touch()
    with pytest.raises(ValueError, match="needs more memory to open.*Update MNE"):
        open_recording(path)
