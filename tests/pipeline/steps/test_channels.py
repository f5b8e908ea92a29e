import mne
import pandas as pd
import pytest

from mne_rpplv._nodes.channel_roles import find_roles
from mne_rpplv.pipeline._steps.channels import choose_channels, describe_left_out

AUXILIARY = ["EKG", "EKG1", "EKGL", "ECG+", "POL EKG2", "ECG1-ECG2", "EEG EKG-Ref"]
AUXILIARY += ["LEOG", "EOG ROC", "vEOG", "Chin EMG", "EMG1", "DC1", "POL DC01", "TRIG"]
AUXILIARY += ["Trigger Event", "STI 014", "MKR1+", "SpO2", "PR", "POL E", "POL $A1"]
AUXILIARY += [
    "thor+",
    "abdo+-abdo-",
    "Tr-",
    "Tr+",
    "R1+",
    "POL $G13",
    "$AST1",
    "SaO2 X9",
]
AUXILIARY += ["Resp oro-nasal", "Thorax", "LOC", "EEG Rate-Ref", "REF", "el065", "xxx3"]
AUXILIARY += ["-", "....", "--0", "--1", ".-0", ".-1", "Input-0", "Input-1", "EMPTY"]
AUXILIARY += ["Patient Event", "PTAF", "IBI"]
CONTACTS = [
    "E1",
    "POL E2",
    "E'3",
    "EC1",
    "EG2",
    "ECoG1",
    "ADC1",
    "DCA1",
    "DC'1",
    "TRI1",
]
CONTACTS += ["STI1", "PR1", "ROC1", "LOC2", "CO2", "EM1", "D1", "C3", "Cz", "MEG 0111"]
CONTACTS += ["Fz-", "EL1", "X1", "7", "PIFG-1", "PIFG-2", "T8-P8-0", "T8-P8-1"]


def choose(names, kinds="eeg", picks=(), exclude=(), bads=(), strict=True):
    info = mne.create_info(names, 100, kinds)
    info["bads"] = list(bads)
    return choose_channels(info, picks, exclude, strict=strict)


def test_auxiliary_names_are_left_out_and_similar_ones_are_not():
    kept, left_out = choose(AUXILIARY + CONTACTS)
    assert kept == CONTACTS
    assert left_out["EKG1"] == "named like an ECG channel"


def test_a_type_or_a_position_shows_that_dc_is_a_shaft():
    names = ["DC1", "DC2", "EKG1"]
    assert choose(names, "seeg")[0] == names[:2]
    info = mne.create_info(names, 100, "eeg")
    for channel in info["chs"]:
        channel["loc"][:3] = 0.01
    assert choose_channels(info, (), (), strict=True)[0] == names[:2]


@pytest.mark.parametrize(
    ("options", "expected"),
    [
        ({}, "A1 A2"),
        ({"picks": ["eeg"]}, "A1 A2"),
        ({"picks": ["eeg", "DC*"]}, "A1 A2 DC1 DC2"),
        ({"picks": ["A*"]}, "A1 A2"),
        ({"picks": ["a3,EKG", "X"]}, "A3 EKG X"),
        ({"picks": ["*"], "exclude": ["DC?", "stim"]}, "A1 A2 EKG"),
    ],
)
def test_picks_override_the_rule(options, expected):
    names = ["A1", "A2", "A3", "DC1", "DC2", "EKG", "X"]
    kept, left_out = choose(names, 6 * ["eeg"] + ["stim"], bads=["A3"], **options)
    assert kept == expected.split()
    assert sorted([*kept, *left_out]) == names


@pytest.mark.parametrize(
    "names", [["EEG-0", "EEG-1", "EEG-2"], ["el1", "el2", "el3"], list("ABCDE")]
)
def test_placeholders_are_electrodes_where_nothing_else_is(names):
    assert choose([*names, "EKG1", "EKG2"])[0] == names


@pytest.mark.parametrize("name", ["A,B", "A[1]", "A*", "eeg", " ", "T8-P8"])
def test_any_name_can_be_excluded(name):
    for given in ([name], [f"{name}-0", f"{name}-1"])[: 1 if name == "eeg" else 2]:
        kept, left_out = choose(["A1", "A2", *given], exclude=[name])
        assert kept == ["A1", "A2"]
        assert set(left_out.values()) == {"excluded on request"}


def test_hardly_a_good_contact_of_the_real_cohorts_is_lost(shared):
    table = pd.read_csv(
        shared / "data/names/channel_names.tsv", sep="\t", na_filter=False
    )
    n_lost, is_good = (
        0,
        table["type"].isin(["SEEG", "ECOG"]) & (table["status"] == "good"),
    )
    for _, patient in table.groupby(["dataset", "subject"]):
        roles = find_roles(dict.fromkeys(patient["name"], "eeg"), ())
        n_lost += (patient["name"].isin(roles) & is_good[patient.index]).sum()
    assert n_lost < 0.001 * is_good.sum()


def test_names_that_match_nothing():
    for argument in ("picks", "exclude"):
        with pytest.raises(ValueError, match=f"{argument} names Z9"):
            choose(["A1", "A2"], **{argument: ["Z9"]})
    with pytest.warns(RuntimeWarning, match="exclude names Z9"):
        assert choose(["A1", "A2"], exclude=["Z9"], strict=False)[0] == ["A1", "A2"]
    with pytest.raises(ValueError, match="1 of 2 are left. Left out DC1"):
        choose(["A1", "DC1"])


def test_the_real_implant_keeps_its_dc_shaft(shared):
    info = mne.io.read_info(shared / "data/implant/implant_ieeg.fif")
    assert "DC1" in info.ch_names
    assert choose_channels(info, (), (), strict=True)[1] == {}


def test_many_reasons_make_a_short_message():
    sentences = describe_left_out({f"B{n}": f"a copy of A{n}" for n in range(200)})
    assert sentences[0] == "Left out B0: a copy of A0."
    assert len(sentences) == 13 and "188 more" in sentences[-1]
