import edfio
import numpy as np
import pytest

from ..conftest import make_raw
from .files import NAMES, read, write_recording, write_tsv

HEADER = ["name", "type", "units", "status"]
ROWS = [
    ["A1", "SEEG", "µV", "good"],
    ["A2", "ecog", "uV", "BAD"],
    ["A3", "OTHER", "uV", "n/a"],
    ["B1", "EEG", "%", "good"],
    ["B2", "ECG", "mV", "good"],
]
TYPES = ["seeg", "ecog", "misc", "misc", "ecg"]


@pytest.fixture
def table(tmp_path):
    return write_recording(tmp_path).with_name("sub-1_channels.tsv")


def test_rows_are_matched_by_name_in_any_order(tmp_path, table):
    write_tsv(table, HEADER, ["EDF Annotations", "MISC", "n/a", "good"], *ROWS[::-1])
    raw = read(tmp_path)
    assert (raw.ch_names, raw.get_channel_types()) == (NAMES, TYPES)
    assert raw.info["bads"] == ["A2"]
    np.testing.assert_allclose(raw.get_data(), make_raw().get_data(), atol=1e-7)


def test_a_table_from_a_spreadsheet_is_read(tmp_path, table):
    rows = [["Exported today"], [name.title() for name in HEADER], *ROWS]
    table.write_text("\r\n".join(map(";".join, rows)), encoding="utf-16")
    raw = read(tmp_path)
    assert (raw.get_channel_types(), raw.info["bads"]) == (TYPES, ["A2"])


def test_a_blanket_type_does_not_hide_what_the_header_says(tmp_path, table):
    labels = {"A1": "uV", "A2": "uV", "A3": "", "ECG I": "uV", "Belt": "Ohm"}
    signals = [
        edfio.EdfSignal(x, 128, label=label, physical_dimension=labels[label])
        for label, x in zip(labels, 1e6 * make_raw().get_data(), strict=True)
    ]
    edfio.Edf(signals).write(next(table.parent.glob("*.edf")))
    types = ["SEEG", "EEG", "SEEG", "EEG", "SEEG"]
    write_tsv(table, ["name", "type"], *zip(labels, types, strict=True))
    assert read(tmp_path).get_channel_types() == ["seeg", "eeg", "misc", "ecg", "misc"]


def test_an_unlisted_channel_is_named(tmp_path, table):
    write_tsv(table, HEADER, *ROWS[1:])
    with pytest.warns(RuntimeWarning, match="does not list A1"):
        assert read(tmp_path).get_channel_types() == ["eeg", *TYPES[1:]]


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ([HEADER, ["X9", "SEEG", "uV", "bad"], *ROWS[2:]], "A1 and A2 .* X9 instead"),
        ([HEADER, *ROWS, ROWS[0]], "A1 is listed twice"),
        ([["name"], ["A1"]], "needs a header with name and type"),
    ],
)
def test_a_table_that_does_not_fit_is_refused(tmp_path, table, rows, message):
    write_tsv(table, *rows)
    with pytest.raises(ValueError, match=message):
        read(tmp_path)
