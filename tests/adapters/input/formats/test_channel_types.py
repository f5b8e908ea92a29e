import mne
import pytest

from mne_rpplv._adapters.input.formats.channel_types import header_types

from . import files

CONTACTS = [("A1",), ("A2",), ("A3",)]


@pytest.fixture
def types(tmp_path):
    def types(channels):
        path = files.write_edf(tmp_path / "x.edf", channels, seconds=1)
        return header_types(mne.io.read_raw(path, verbose="error"))

    return types


@pytest.mark.parametrize(
    ("channel", "kind"),
    [
        (("ECG II",), "ecg"),
        (("SEEG B1",), "seeg"),
        (("Resp oro-nasal",), "resp"),
        (("X1", 100, "uV", "Piezo belt"), "resp"),
        (("X1", 100, "uV", "Depth electrode"), "seeg"),
        (("X1", 100, "%"), "misc"),
        (("X1", 100, ""), "misc"),
        (("X1", 100, "nV"), "misc"),  # MNE reads it as volts.
        (("--",), "misc"),
        (("X1", 100, "mV"), None),
        (("X1", 100, "uV", "EEG/ECG electrode"), None),
        (("Temp 1",), None),
        (("MCG 2-Ref",), None),
    ],
)
def test_one_channel_beside_contacts(types, channel, kind):
    assert types([*CONTACTS, channel]) == ({channel[0]: kind} if kind else {})


def test_a_repeated_placeholder_is_no_contact(types):
    found = types([*CONTACTS, *[("EMPTY",)] * 3, *[("B1",)] * 2])
    assert found == {f"EMPTY-{number}": "misc" for number in range(3)}


@pytest.mark.parametrize("rest", [(100, ""), (100, "UV"), (100, "uV", "ECG cable")])
def test_what_is_said_of_all_channels_sets_none_aside(types, rest):
    assert types([(name, *rest) for (name,) in CONTACTS]) == {}


def test_contacts_without_a_unit_outweigh_an_input_with_one(types):
    assert types([*[(name, 100, "") for (name,) in CONTACTS], ("DC1", 100, "mV")]) == {}


def test_the_users_own_types_stand(tmp_path):
    path = files.write_edf(tmp_path / "x.edf", [*CONTACTS, ("X1", 100, "")])
    assert header_types(mne.io.read_raw(path).set_channel_types({"X1": "ecog"})) == {}
