"""All three readers accept the same separators and encodings."""

import numpy as np
import pytest

from mne_rpplv.clinical import read_electrodes, read_onset_zone, read_stimulation_events

from .tables import ELECTRODES, EVENTS


def shout_header(text):
    header, _, rest = text.partition("\n")
    return f"{header.upper()}\n{rest}"


DIALECTS = {
    "clean": lambda text: text.encode(),
    "commas": lambda text: text.replace("\t", ",").encode(),
    "decimal commas": lambda text: text.replace("\t", ";").replace(".", ",").encode(),
    "byte-order mark": lambda text: text.encode("utf-8-sig"),
    "UTF-16": lambda text: text.replace("\n", "\r\n").encode("utf-16"),
    "UTF-16 with no mark": lambda text: text.encode("utf-16-be"),
    "capitals": lambda text: shout_header(text).encode(),
    "spaces": lambda text: text.replace("\t", " \t ").replace("\n", " \n").encode(),
    "empty rows": lambda text: text.replace("\n", "\n\n\t\t\n").encode(),
    "title": lambda text: f"Exported by the lab, 2020\n\n{text}".encode(),
}


@pytest.mark.parametrize("dialect", DIALECTS.values(), ids=DIALECTS)
def test_every_dialect_reads_like_the_clean_file(save, dialect):
    montage = read_electrodes(save(dialect(ELECTRODES)), unit="mm")
    positions = montage.get_positions()["ch_pos"]
    assert list(positions) == ["A1", "A2"]
    np.testing.assert_allclose(positions["A1"], [4.5e-3, -60e-3, 1.25e-3])

    pulses = read_stimulation_events(save(dialect(EVENTS)))
    assert list(pulses.description) == ["A1-A2", "A2-A3"]
    assert (list(pulses.onset), list(pulses.duration)) == ([1.5, 4.25], [0.002, 0])

    marked = "name\tsoz\nA1\tyes\nA2\tno\nB'3\t1\nB'4\tn/a\n"
    for text in (marked, "name\nA1\nB'3\n"):
        assert read_onset_zone(save(dialect(text))) == ["A1", "B'3"]


@pytest.mark.parametrize(("code_page", "letter"), [("cp1252", "É"), ("cp1251", "Б")])
def test_a_code_page_is_never_guessed(save, code_page, letter):
    def saved(text):
        return save(text.encode(code_page))

    assert read_onset_zone(saved(f"name;note\nB’2;{letter}")) == ["B’2"]
    with pytest.raises(ValueError, match="not UTF-8"):
        read_onset_zone(saved(f"{letter}1"))
    with pytest.raises(ValueError, match="not UTF-8"):
        read_electrodes(saved(ELECTRODES.replace("A", letter)), unit="mm")
    with pytest.raises(ValueError, match="not UTF-8"):
        read_stimulation_events(saved(EVENTS.replace("A", letter)))


@pytest.mark.parametrize("cell", ["1,203.25", "1.203,25", "1 203,25", "１２０３．２５"])
def test_numbers_that_cannot_be_mistaken(tmp_path, cell):
    (tmp_path / "x.tsv").write_text(f"```\nonset\tsite\n{cell}\tA1-A2\n```", "utf-8")
    assert read_stimulation_events(tmp_path / "x.tsv").onset.tolist() == [1203.25]


@pytest.mark.parametrize(("delimiter", "last"), [(",", "x"), ("\t", "x"), ("\t", '"')])
def test_a_stray_quotation_mark_swallows_no_rows(tmp_path, delimiter, last):
    text = f'onset,site,note\n1,A1-A2,x\n2,A1-A2,"odd\n3,A1-A2,{last}\n4,A1-A2,x\n'
    (tmp_path / "x.csv").write_text(text.replace(",", delimiter))
    with pytest.raises(ValueError, match="line 3: a quotation mark is not closed"):
        read_stimulation_events(tmp_path / "x.csv")
