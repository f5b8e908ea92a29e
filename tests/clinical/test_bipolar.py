import mne
import numpy as np
import pytest

from mne_rpplv._nodes.contact_names import match_names
from mne_rpplv.clinical import bipolar_montage, bipolar_pairs


def make_info(names, bads=()):
    info = mne.create_info(names, 100, "seeg")
    info["bads"] = list(bads)
    return info


@pytest.mark.parametrize(
    ("names", "expected"),
    [
        (["A1", "A'1", "A2", "A’2"], ["A1-A2", "A'1-A'2"]),
        (["POL LA10", "POL LA9", "POL LA11"], ["LA9-LA10", "LA10-LA11"]),
        (["EEG B'2-Ref", "POL B'3", "EEG B'04-REF"], ["B'2-B'3", "B'3-B'4"]),
        (["A1", "A2", "A4", "A5", "A7"], ["A1-A2", "A4-A5"]),
        (["a1", "a2", "A1", "A2"], ["a1-a2", "A1-A2"]),
        (["L1_1", "L1_2", "L2_3", "R 1", "R 2"], ["L1_1-L1_2", "R1-R2"]),
        (["EEG A1-G2", "EEG A2-G2"], ["A1-A2"]),
        (["A1-A2", "A2-A3"], []),
    ],
)
def test_pairs_follow_the_shafts(names, expected):
    assert list(bipolar_pairs(make_info(names))) == expected


def test_scalp_electrodes_are_not_paired_but_contacts_of_their_name_are():
    def pairs(scalp, contacts=""):
        kinds = ["eeg"] * len(scalp.split()) + ["seeg"] * len(contacts.split())
        info = mne.create_info(f"{scalp} {contacts}".split(), 100, kinds)
        return list(bipolar_pairs(info))

    assert pairs("Fp1 Fp2 C3 Cz C4 H1 H2") == ["H1-H2"]
    assert pairs("Fp1 Fp2 F3 F4 C3 C4 O1 O2") == []
    assert pairs("Fpz Fz Cz Pz Oz", "T1 T2 T3") == ["T1-T2", "T2-T3"]


def test_signals_are_differences_placed_midway():
    info = make_info(["A2", "A1", "A3", "A4", "A5"], bads=["A3"])
    for channel, x in zip(info["chs"], [2, 1, 3, 4, np.nan], strict=True):
        channel["loc"][:3] = [x / 100, 0, 0]
    data = np.random.default_rng(0).normal(size=(5, 200))
    raw = mne.io.RawArray(data.copy(), info)
    bipolar = bipolar_montage(raw)
    assert bipolar.ch_names == ["A1-A2", "A4-A5"]
    np.testing.assert_allclose(bipolar.get_data(), data[[1, 3]] - data[[0, 4]])
    assert bipolar.info["chs"][0]["loc"][0] == pytest.approx(0.015)
    assert np.isnan(bipolar.info["chs"][1]["loc"][0])
    np.testing.assert_array_equal(raw.get_data(), data)
    epochs = bipolar_montage(mne.make_fixed_length_epochs(raw, 1))
    np.testing.assert_allclose(epochs.get_data()[1], bipolar.get_data()[:, 100:])


def test_rows_of_a_grid_are_not_joined():
    info = make_info([f"G{number}" for number in range(1, 25)])
    with pytest.warns(RuntimeWarning, match="grid"):
        assert "G6-G7" in bipolar_pairs(info)
    for index, channel in enumerate(info["chs"]):
        channel["loc"][:3] = np.r_[divmod(index, 6), 1] / 100
    pairs = bipolar_pairs(info)
    assert len(pairs) == 4 * 5
    assert "G6-G7" not in pairs


def test_a_small_grid_is_told_from_a_shaft_with_long_steps():
    info = make_info([f"G{number}" for number in range(1, 17)])
    for index, channel in enumerate(info["chs"]):
        channel["loc"][:3] = np.r_[divmod(index, 4), 1] / 100
    assert list(bipolar_pairs(info)) == [f"G{n}-G{n + 1}" for n in range(16) if n % 4]
    for index, channel in enumerate(info["chs"]):
        channel["loc"][:3] = [0.0035 * index + 0.009 * (index // 4), 0.01, 0]
    assert len(bipolar_pairs(info)) == 15


def test_names_that_give_no_montage():
    with pytest.raises(ValueError, match="both contact A1"):
        bipolar_pairs(make_info(["A1", "POL A01"]))
    raw = mne.io.RawArray(np.ones((2, 9)), make_info(["A1-A2", "A2-A3"]))
    with pytest.raises(ValueError, match="bipolar already"):
        bipolar_montage(raw)


def test_letter_case_is_ignored_only_where_it_tells_nothing():
    assert match_names(["a1", "A1", "b2"], ["A1", "POL B02"]) == [None, "A1", "POL B02"]
