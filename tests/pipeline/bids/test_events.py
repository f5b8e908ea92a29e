import edfio
import mne
import mne_bids
import pytest

from mne_rpplv.pipeline import Settings, run_bids
from mne_rpplv.pipeline._privacy import identifiers

from ..conftest import make_raw
from .files import marks, read, write_json, write_recording, write_tsv

HEADER = ["onset", "duration", "trial_type"]
SETTINGS = Settings(
    measure="phase_locking_value", bands=[(8, 40)], overlap=0, n_states=1
)

ROOM = edfio.EdfAnnotation(0, 0, "Long enough to leave room in each record")


@pytest.fixture
def table(tmp_path):
    return write_recording(tmp_path).with_name("sub-1_task-a_events.tsv")


@pytest.mark.parametrize(
    "rows",
    [
        [HEADER, [1, "n/a", "none"], ["n/a", 0, "lost"], [3, 1, "n/a"], [4, 2, "01"]],
        [[*HEADER, "value"], [1, 0, "a", 1], [2, 0, "a", "n/a"], [3, 0, "b", 3]],
        [["onset", "duration", "value"], [1, 0, 7], [2.5, 0, 8]],
        [["onset", "duration"], [1, 0.5]],
    ],
)
def test_events_are_named_as_by_mne_bids(tmp_path, table, rows):
    write_tsv(table, *rows)
    path = mne_bids.BIDSPath("1", task="a", datatype="ieeg", root=tmp_path)
    expected = marks(mne_bids.read_raw_bids(path, verbose="error"))
    assert marks(read(tmp_path)) == expected != []


def test_onsets_count_from_the_first_sample_of_a_cropped_file(tmp_path):
    (folder := tmp_path / "sub-1/ieeg").mkdir(parents=True)
    raw = make_raw().set_annotations(mne.Annotations([5], [1], ["BAD_x"]))
    raw.crop(2).save(folder / "sub-1_task-a_ieeg.fif")
    write_tsv(tmp_path / "events.tsv", HEADER, [1, 0, "go"])
    assert marks(read(tmp_path)) == [(1, 0, "go"), (3, 1, "BAD_x")]


def test_the_files_own_gaps_and_patient_are_kept(tmp_path):
    raw = make_raw()
    raw.info["subject_info"] = {"first_name": "Alonso", "last_name": "Quixote"}
    own = mne.Annotations([3, 5, 7], [0, 1, 0], ["EDGE boundary", "BAD_x", "note"])
    write_recording(tmp_path, raw=raw.set_annotations(own))
    write_tsv(tmp_path / "events.tsv", HEADER, [5, 1, "BAD_x"], [8, 0, "Quixote wakes"])
    found = read(tmp_path)
    expected = [(3, 0, "EDGE boundary"), (5, 1, "BAD_x"), (8, 0, "Quixote wakes")]
    assert marks(found) == expected
    assert "Quixote" in identifiers(found)


@pytest.mark.parametrize(
    ("text", "is_bad"),
    [
        *[(text, True) for text in ("artefact", "Artifacts", "EMG_artifact", "9")],
        *[(text, True) for text in ("Artefakt", "Muskelartefakte", "artéfact")],
        *[(text, False) for text in ("kein Artefakt", "artefaktfrei", "NoArtifact")],
        *[(text, False) for text in ("artefact-free", "no artifact", "seizure", "8")],
    ],
)
def test_artefacts_become_bad_marks(tmp_path, table, text, is_bad):
    write_tsv(table, HEADER, [4, 1, text])
    levels = {"8": "A tone", "9": "Movement artefact"}
    write_json(tmp_path / "events.json", trial_type={"Levels": levels})
    assert marks(read(tmp_path)) == [(4, 1, "BAD_" * is_bad + text)]


def test_an_artefact_keeps_its_end_and_its_channels(tmp_path, table):
    write_tsv(
        table,
        [*HEADER, "offset", "electrodes_involved_onset", "electrodes_involved_offset"],
        [1, "n/a", "artefact", 2.5, "all", "all"],
        [3, 1, "artefact", 4, "A1,A02", "B1"],
        [5, 1, "artefact", 6, "A1,unknown", "n/a"],
    )
    notes = read(tmp_path).annotations
    assert notes.duration.tolist() == [1.5, 1, 1]
    assert list(map(sorted, notes.ch_names)) == [[], ["A1", "A2", "B1"], []]


@pytest.mark.parametrize(
    "row", [[1, "n/a", "artefact"], [1, "n/a", "BAD_x"], ["n/a", 0, "EDGE"]]
)
def test_a_gap_that_cannot_be_placed_is_told(tmp_path, table, row):
    write_tsv(table, HEADER, row, [6, "n/a", "BAD boundary"], [7, "n/a", "go"])
    with pytest.warns(RuntimeWarning, match="1 artefact.* no onset or duration"):
        read(tmp_path)


def test_a_shorter_row_does_not_replace_the_files_own_mark(tmp_path):
    raw = make_raw().set_annotations(mne.Annotations([5], [3], ["BAD_x"]))
    write_recording(tmp_path, raw=raw)
    write_tsv(tmp_path / "events.tsv", HEADER, [5, 0, "BAD_x"])
    assert (5, 3, "BAD_x") in marks(read(tmp_path))


def test_events_past_the_end_are_named(tmp_path, table):
    write_tsv(table, HEADER, [-1, 0, "before"], [4000, 0, "go"])
    with pytest.warns(RuntimeWarning, match="1 event.* after the recording's end"):
        assert marks(read(tmp_path)) == []


def test_names_in_a_code_page_are_not_garbled_in_silence(tmp_path, table):
    table.write_text("onset\tduration\ttrial_type\n1\t0\tréveil", encoding="cp1252")
    with pytest.warns(RuntimeWarning, match="not UTF-8"):
        assert read(tmp_path).annotations.onset.tolist() == [1]


def test_stated_milliseconds_are_converted(tmp_path, table):
    write_tsv(table, HEADER, [4, 500, "go"])
    write_json(tmp_path / "events.json", duration={"Units": "milliseconds"})
    assert marks(read(tmp_path)) == [(4, 0.5, "go")]


def write_paused(path, annotations):
    """Write 12 s of signal as EDF+D, with a pause of 4 s after the first 5."""
    signals = [
        edfio.EdfSignal(1e6 * x, 128, label=f"A{number}", physical_dimension="uV")
        for number, x in enumerate(make_raw().get_data(), start=1)
    ]
    edfio.Edf(signals, annotations=[*annotations, ROOM]).write(path)
    content = path.read_bytes().replace(b"EDF+C", b"EDF+D")
    for second in range(11, 4, -1):
        old, new = (b"+%d\x14\x14\x00" % at for at in (second, second + 4))
        content = content.replace(old + b"\x00" * (len(new) - len(old)), new)
    path.write_bytes(content)


@pytest.mark.parametrize("pause", [0, 4])
def test_events_after_a_pause_find_their_samples(tmp_path, table, pause):
    write_paused(next(table.parent.glob("*.edf")), [edfio.EdfAnnotation(10, 0, "go")])
    rows = [[2, 0, "early"], [4, 2 + pause, "BAD_x"], [6 + pause, 0, "go"]]
    write_tsv(table, HEADER, *rows, [11 + pause, 0.5, "late"])
    found = [mark for mark in marks(read(tmp_path)) if "boundary" not in mark[2]]
    assert found == [(2, 0, "early"), (4, 2, "BAD_x"), (6, 0, "go"), (11, 0.5, "late")]
    write_tsv(table, HEADER, [15, 0, "late"])
    with pytest.warns(RuntimeWarning, match="paused after 5 s"):
        found = marks(read(tmp_path))
    assert {(5, 0, "EDGE boundary"), (11, 0, "late")} <= set(found)


@pytest.mark.usefixtures("no_figures")
def test_the_windows_of_an_artefact_are_left_out(tmp_path, table):
    write_tsv(table, HEADER, [4.1, 1.8, "artefact"])
    assert run_bids(tmp_path, tmp_path / "out", SETTINGS)["n_windows"].item() == 5
