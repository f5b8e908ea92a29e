import datetime

import mne
import numpy as np
import pytest
import scipy.io

from mne_rpplv.pipeline._privacy import identifiers, redact

from ..adapters.input.formats import files
from .conftest import make_raw


def shown(path, text):
    return redact(text, identifiers(mne.io.read_raw(path, verbose="error")))


@pytest.mark.parametrize(
    "patient",
    [
        "Givenname Familyname",
        "Familyname, Givenname",
        "FAMILYNAME^GIVENNAME",
        "P12 M X Givenname_Familyname",
        "Mr Givenname von Familyname male",
    ],
)
def test_every_word_of_an_edf_patient_field(tmp_path, patient):
    path = files.write_edf(
        tmp_path / "x.edf", [("A1",)], local_patient_identification=patient
    )
    text = shown(path, "Givenname Fámilyname is awake, A1")
    assert text == "[removed] [removed] is awake, A1"


def test_numbers_dates_and_the_recording_field(tmp_path):
    path = files.write_edf(
        tmp_path / "x.edf",
        [("A1",)],
        local_patient_identification="MRN:8812345 born 02.05.1961",
        local_recording_identification="Seizure EEG of Familyname after waking",
    )
    text = shown(path, "8812345 1961-05-02 familyname: seizure after waking")
    assert text == "[removed] [removed] [removed]: seizure after waking"


def test_persyst_patient_section(tmp_path):
    patient = ["Last=Familyname", "Physician=Doctorname", "Comments1=Called Nickname"]
    path = files.write_persyst(tmp_path / "x.lay", patient=patient)
    assert shown(path, "Familyname Doctorname Nickname") == " ".join(["[removed]"] * 3)


def test_nihon_kohden_patient_file_and_the_names_of_sidecars(tmp_path):
    path = tmp_path / "DA0012.EEG"
    files.write_nihon_kohden(path, [files.noise(100, 3)], name="Familyname")
    assert shown(path, "Familyname wakes") == "[removed] wakes"
    assert shown(path, str(path.with_suffix(".21E")))[10:] == "[removed]"


def test_what_mne_reads_itself():
    raw = make_raw()
    birthday = datetime.date(1961, 5, 2)
    raw.info["subject_info"] = {"last_name": "患者名", "birthday": birthday}
    raw.info["description"] = "recorded from Familyname"
    text = redact("患者名さん, 02 May 1961, from Familyname", identifiers(raw))
    assert text == "[removed]さん, [removed], from [removed]"


@pytest.mark.parametrize(
    ("name", "spellings"),
    [
        ("Givenname Fämilyname", "Faemilyname FAMILYNAME Familynames"),
        ("Givenname Faemilyname", "Fämilyname Fæmilyname"),
        ("Givenname Familyname", "GivennameFamilyname familynamegivenname gfamilyname"),
        ("GivennameFamilyname", "Givenname Familyname FamilynameG"),
        ("Großname Nåme Førename", "GROSSNAME Naame Foerename Forename"),
        ("Grossname Łastname PX4711-B", "Großname Lastname 4711"),
    ],
)
def test_other_spellings_of_a_name(name, spellings):
    raw = make_raw()
    raw.info["subject_info"] = {"last_name": name}
    assert set(redact(spellings, identifiers(raw)).split()) == {"[removed]"}


def test_short_names_leave_other_words_and_contacts_alone():
    text = "due AMY1-AMY2 amygdala szFamilynameOnset Familyname2"
    expected = "due AMY1-AMY2 amygdala sz[removed]Onset [removed]2"
    assert redact(text, ["Du", "Amy", "Familyname"]) == expected


@pytest.mark.parametrize("is_nested", [False, True])
def test_eeglabs_own_fields(tmp_path, is_nested):
    content = {"nbchan": 2, "pnts": 100, "trials": 1, "srate": 100.0, "xmin": 0.0}
    content |= {"data": files.noise(2, 100), "event": [], "subject": "familyname"}
    content |= {"chanlocs": np.array([("A1",), ("A2",)], [("labels", "O")])}
    content |= {"setname": "Givenname filtered", "comments": ["MRN 881234", "Doctor"]}
    scipy.io.savemat(tmp_path / "x.set", {"EEG": content} if is_nested else content)
    text = shown(tmp_path / "x.set", "Familyname Givenname 881234 Doctor filtered")
    assert text == "[removed] " * 4 + "filtered"
