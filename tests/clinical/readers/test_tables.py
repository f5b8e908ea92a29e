import json

import numpy as np
import pandas as pd
import pytest

from mne_rpplv.clinical import read_electrodes, read_onset_zone, read_stimulation_events

ELECTRODES = "name\tx\ty\tz\nA1\t4.5\t-60\t1.25\nA2\t8.5\t-60\t1.5\nA3\tn/a\tn/a\tn/a\n"
EVENTS = (
    "onset\tduration\telectrical_stimulation_site\tstatus\n1.5\t0.002\tA1-A2\tgood\n"
    "2.5\t0.002\tA1-A2\tbad\n3\tn/a\tn/a\tgood\n4.25\tn/a\tA2-A3\tn/a\n"
)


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


@pytest.fixture
def save(tmp_path):
    def save(content, name="table.tsv"):
        content = content.encode() if isinstance(content, str) else content
        (tmp_path / name).write_bytes(content)
        return tmp_path / name

    return save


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


def test_unit_and_frame_come_from_the_sidecar_or_the_header(save):
    stated = {"iEEGCoordinateUnits": "mm", "iEEGCoordinateSystem": "ACPC"}
    save(json.dumps(stated), "sub-1_coordsystem.json")
    path = save(ELECTRODES, "sub-1_electrodes.tsv")
    found = read_electrodes(path, names=["POL A02", "EKG"]).get_positions()
    assert found["coord_frame"] == "ras"
    assert found["ch_pos"] == {"POL A02": pytest.approx([8.5e-3, -60e-3, 1.5e-3])}
    with pytest.raises(ValueError, match="says cm, coordsystem.json says mm"):
        read_electrodes(path, unit="cm")
    headed = save("Contact;X (cm);Y (cm);Z (cm)\nA1;1;2;3\nA2;1,5;2;3")
    assert read_electrodes(headed).get_positions()["ch_pos"]["A2"][0] == 0.015


@pytest.mark.parametrize(
    ("text", "unit", "cause"),
    [
        (ELECTRODES, None, "not stated"),
        (ELECTRODES, "m", "more than a head"),
        (ELECTRODES, "cm", "from the origin"),
        (ELECTRODES, "inch", "must be one of"),
        ("name,x,y,z\nA1,0.01,0,0\nA2,0.014,0,0", "mm", "only 0.004 mm apart"),
        ("name,x,y,z\nA1,0,0,0\nA2,0,0,0", "mm", "one point"),
        ("name,x,y,z\nA1,4,5,6,1,2,2", "mm", "line 2: 7 cells"),
        ("name,x,y,z\nA1,4,5,", "mm", "line 2: .* all of x, y and z"),
        ("name,x,y,z\nA1,4,5,6\nA1,8,5,6", "mm", "line 3: A1 is listed twice"),
        ("name,x,y,z\nA1,4,five,6", "mm", "line 2: y is 'five'"),
        ("name;x;y;z\nA1;4.5;5;6\nA2;1,200;5;6", "mm", "line 3: .* decimal mark"),
        ("name,x,x,y,z\nA1,1,2,3,4", "mm", "two columns"),
        ("name,x,y\nA1,4,5", "mm", "needs a header"),
        (b"PK\x03\x04", "mm", "workbook"),
    ],
)
def test_faulty_electrode_tables_name_the_cause(save, text, unit, cause):
    with pytest.raises(ValueError, match=cause):
        read_electrodes(save(text), unit=unit)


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


def test_a_mistyped_frame_is_not_read_as_unknown_in_silence(save):
    def frame(system, **options):
        stated = {"iEEGCoordinateUnits": "mm", "iEEGCoordinateSystem": system}
        save(json.dumps(stated), "coordsystem.json")
        montage = read_electrodes(save(ELECTRODES), **options)
        return montage.get_positions()["coord_frame"]

    assert frame("MNI152NLin2009cAsym") == "unknown"
    with pytest.warns(RuntimeWarning, match="'apcc', which BIDS does not name"):
        assert frame("APCC") == "unknown"
    with pytest.raises(ValueError, match="coord_frame"):
        frame("ACPC", coord_frame="mir")


@pytest.mark.parametrize(
    "text",
    [
        "A1\nB’2\nA1\n",
        "a1, b'2",
        "A1 B'2",
        "Patient 12\nA01;B'2;",
        "SOZ\nA1\nB'2",
        "SOZ: A1, B'2",
        "# from the conference\nPOL A1\nEEG B'2-Ref",
    ],
)
def test_onset_zone_lists(save, text):
    names = ["POL A1", "POL A2", "POL B'2"]
    assert read_onset_zone(save(text), names=names) == ["POL A1", "POL B'2"]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("Z9\nA1", "lists Z9"),
        (ELECTRODES, "table of all contacts"),
        ("name,ictal\nA1,yes\nA2,no", "table of all contacts"),
        ("Contacts\t\nA1\tyes\nA2\tno", "table of all contacts"),
        ("name,soz\nA1,maybe", "line 2: .*'maybe'"),
        ("", "no contact"),
    ],
)
def test_faulty_onset_zones_name_the_cause(save, text, cause):
    with pytest.raises(ValueError, match=cause):
        read_onset_zone(save(text), names=["A1", "A2"])


@pytest.mark.parametrize(
    "text",
    [
        "Onset (ms);Anode;Cathode\n1500;A1;A2",
        "time,trial_type\n0.5,sleep\n1.5,A1 – A2",
    ],
)
def test_other_layouts_of_events(save, text):
    (pulse,) = read_stimulation_events(save(text))
    assert (pulse["onset"], pulse["description"]) == (1.5, "A1-A2")


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("onset,site\n#REF!,A1-A2", "line 2: onset is '#REF!'"),
        ("onset,site\n,A1-A2", "needs an onset"),
        ("onset (samples),site\n1,A1-A2", "in samples"),
        ("onset,trial_type\n1,sleep", "no good pulse"),
        ("onset\tsite\n950\tA1-A2\n1,200\tA1-A2", "line 3: .*thousands"),
    ],
)
def test_faulty_events_name_the_cause(save, text, cause):
    with pytest.raises(ValueError, match=cause):
        read_stimulation_events(save(text))


def test_real_tables_agree_with_pandas(shared):
    folder = shared / "data/stimulation"
    table = pd.read_csv(folder / "electrodes.tsv", sep="\t").dropna(subset="x")
    positions = read_electrodes(folder / "electrodes.tsv").get_positions()["ch_pos"]
    np.testing.assert_allclose(list(positions.values()), table[list("xyz")] / 1e3)
    events = pd.read_csv(folder / "events.tsv", sep="\t")
    pulses = read_stimulation_events(folder / "events.tsv")
    np.testing.assert_allclose(pulses.onset, events["onset"])
    assert list(pulses.description) == list(events["electrical_stimulation_site"])
