import json

import mne
import pytest

from mne_rpplv.pipeline import run_recording
from mne_rpplv.pipeline._steps.reading import open_recording

from ..conftest import make_raw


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


def test_only_real_pauses_of_a_discontinuous_edf_are_refused(edit):
    assert open_recording(edit(b"EDF+C", b"EDF+D")).n_times == 12 * 128
    edit(b"+11\x14\x14", b"+71\x14\x14")
    with pytest.raises(ValueError, match="paused after 10 s of signal"):
        open_recording(edit(b"+10\x14\x14", b"+70\x14\x14"))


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
