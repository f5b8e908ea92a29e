import pytest

from mne_rpplv.clinical import read_onset_zone

from .tables import ELECTRODES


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


def test_marks_without_names_are_no_contacts(save):
    with pytest.raises(ValueError, match="names no contact"):
        read_onset_zone(save("soz\nyes\nno\n"))
