import mne
import numpy as np
import pytest
from scipy.ndimage import gaussian_filter

from benchmarks.harness import MissingData, read_seizure
from benchmarks.validation.montage import count_pairings, score_all
from mne_rpplv._nodes.contact_names import match_names, parse_pair
from mne_rpplv.clinical import bipolar_montage, bipolar_pairs
from mne_rpplv.pipeline import Settings
from mne_rpplv.pipeline._steps.preprocessing import preprocess

from ..adapters.input.formats.files import write_paused_edf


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
        (["A1-Cz", "A2-Cz", "A3-Cz", "X1-X2"], ["A1-A2", "A2-A3"]),
        (["RF-A1", "RF-A2", "RF-B3", "RF-B4"], ["RF-A1-RF-A2", "RF-B3-RF-B4"]),
        (["F1-1", "F1-2", "F2-3", "F2-4"], ["F1_1-F1_2", "F2_3-F2_4"]),
        (["EEG F1-1-G2", "EEG F1-2-G2"], ["F1_1-F1_2"]),
        (["L Hip 1", "L Hip 2", "B.1", "B.2"], ["L Hip1-L Hip2", "B1-B2"]),
        (["A1-A2", "A2-A3"], []),
        (["A1-2", "A2-3", "A3-4"], []),
        (["Cz-A1", "Cz-A2", "Fz-C3", "Fz-C4"], []),
    ],
)
@pytest.mark.filterwarnings("ignore:1 of . good contacts")
def test_pairs_follow_the_shafts(names, expected):
    assert list(bipolar_pairs(make_info(names))) == expected


def test_scalp_electrodes_are_not_paired_but_contacts_of_their_name_are():
    def pairs(scalp, contacts=""):
        kinds = ["eeg"] * len(scalp.split()) + ["seeg"] * len(contacts.split())
        info = mne.create_info(f"{scalp} {contacts}".split(), 100, kinds)
        return list(bipolar_pairs(info))

    assert pairs("Fp1 Fp2 C3 Cz C4 H1 H2") == ["H1-H2"]
    assert pairs("Fp1 Fp2 F3 F4 C3 C4 O1 O2") == []
    assert pairs("F3 F4 C3 C4") == pairs("F3 F4 C3 C4 E1 E2 M1 M2") == []
    assert pairs("F3 F4 F7 F8 F9 F10 Cz H1 H2") == ["H1-H2"]
    assert pairs("C1 C2 C3 C4 O1 O2") == ["C1-C2", "C2-C3", "C3-C4", "O1-O2"]
    assert pairs("H1 H2 EKG1 EKG2 Chin1 Chin2", "EMG1 EMG2") == ["H1-H2"]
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


@pytest.mark.parametrize("shaft", ["RAF-A", "RAF1-", "EEG LA 0"])
def test_the_name_of_a_pair_leads_back_to_its_contacts(shaft):
    names = [f"{shaft}{number}" for number in (1, 2, 3)]
    pairs = bipolar_pairs(make_info(names))
    assert len(pairs) == 2
    for name, contacts in pairs.items():
        assert tuple(match_names([*map(str, parse_pair(name))], names)) == contacts
        assert match_names(["-".join(contacts)], list(pairs)) == [name]


def test_losing_more_than_a_tenth_gives_a_warning():
    names = [f"A{number}" for number in range(1, 11)] + ["B1"]
    assert len(bipolar_pairs(make_info(names, bads=["A5"]))) == 7  # 1 of 10 is lost.
    with pytest.warns(RuntimeWarning, match="2 of 10 good contacts.*A1.*B1"):
        bipolar_pairs(make_info(names, bads=["A2"]))


@pytest.mark.parametrize(
    ("shaft", "kind", "size", "may_be_grid"),
    [
        ("T", "ecog", 10, True),
        ("Gr", "eeg", 20, True),
        ("LGrid", "seeg", 16, True),
        ("T", "ecog", 8, False),
        ("G", "eeg", 18, False),
    ],
)
def test_what_may_be_a_grid_needs_positions(shaft, kind, size, may_be_grid, recwarn):
    bipolar_pairs(mne.create_info([f"{shaft}{n + 1}" for n in range(size)], 100, kind))
    assert any("may be a grid" in str(w.message) for w in recwarn) == may_be_grid


@pytest.mark.parametrize("width", [2, 3, 4, 5, 8])
def test_grids_of_any_width_are_paired_along_their_rows(width):
    size, rng = 16 // width * width, np.random.default_rng(0)
    info = mne.create_info([f"G{n + 1}" for n in range(size)], 100, "ecog")
    for index, channel in enumerate(info["chs"]):
        point = np.r_[divmod(index, width), 1] + rng.normal(0, 0.03, 3)
        channel["loc"][:3] = point / 100
    expected = [f"G{n}-G{n + 1}" for n in range(size) if n % width]
    assert list(bipolar_pairs(info)) == expected
    info["chs"][0]["loc"][:3] = np.nan
    with pytest.warns(RuntimeWarning, match="positions are missing"):
        bipolar_pairs(info)


@pytest.mark.parametrize("meas_date", [None, 1e9])
@pytest.mark.parametrize("as_epochs", [False, True])
def test_a_mark_on_a_contact_goes_to_its_pairs(meas_date, as_epochs):
    info = make_info(["A1", "A2", "A3", "A4", "A5"], bads=["A5"])
    raw = mne.io.RawArray(np.ones((5, 500)), info, 300).set_meas_date(meas_date)
    texts = ["BAD_unused", "BAD_pop", "seizure", "spike"]
    channels = [["A5"], ["A2"], [], ["A4", "A5"]]
    raw.set_annotations(mne.Annotations([0, 1, 2, 3], 0.5, texts, ch_names=channels))
    inst = raw
    if as_epochs:
        inst = mne.make_fixed_length_epochs(raw, 1, reject_by_annotation=False)
    marks = bipolar_montage(inst).annotations
    assert list(marks.description) == texts[1:]
    assert list(marks.ch_names) == [("A1-A2", "A2-A3"), (), ("A3-A4",)]
    np.testing.assert_array_equal(marks.onset, raw.annotations.onset[1:])
    assert list(map(list, inst.annotations.ch_names)) == channels


def test_real_patients_keep_their_contacts():
    try:
        scores = score_all(by_name=True)
    except MissingData as error:
        pytest.skip(str(error))
    assert len(scores) == 223 and scores["share"].min() >= 0.95
    assert scores["warned_of_loss"][scores["loses_a_tenth"]].all()


def test_other_inputs_of_an_export_are_no_lost_contacts():
    names = ["A1", "A2", "A3", "SpO2", "--0", "--1", "POL $A1", "emg1+"]
    assert len(bipolar_pairs(mne.create_info(names, 100, "eeg"))) == 2


def test_a_paused_files_marks_are_placed_before_they_go_to_the_pairs(tmp_path):
    stamps, marks = [*range(4), *range(70, 78)], [(72, 1, "BAD_x@@A3")]
    path = write_paused_edf(tmp_path / "x.edf", stamps, marks)
    notes = bipolar_montage(mne.io.read_raw(path, verbose="error")).annotations
    assert notes.onset.tolist() == [4, 4, 6]
    assert notes.ch_names[-1] == ("A2-A3",)


@pytest.mark.parametrize("form", ["{}", "EEG {}-Ref"])
def test_two_channels_with_one_label_are_no_neighbours(form):
    names = [f"{form.format(name)}-{copy}" for copy in (0, 1) for name in ("C3", "C4")]
    with pytest.warns(RuntimeWarning, match="4 of 6 good contacts are in no"):
        assert list(bipolar_pairs(make_info([*names, "A1", "A2"]))) == ["A1-A2"]
    assert len(bipolar_pairs(make_info([f"L1-{number}" for number in range(4)]))) == 3


def smooth_sheet(shape):
    """Signals that are alike in neighbours, with a common reference."""
    rng = np.random.default_rng(0)
    sheet = gaussian_filter(rng.normal(size=(*shape, 2000)), (0.6, 0.6, 0))
    info = mne.create_info([f"G{n + 1}" for n in range(np.prod(shape))], 100, "eeg")
    return mne.io.RawArray(sheet.reshape(-1, 2000) + rng.normal(size=2000), info)


@pytest.mark.parametrize("shape", [(2, 4), (4, 2), (4, 5), (3, 8)])
def test_the_signals_show_the_rows_of_a_grid(shape):
    raw = smooth_sheet(shape)
    expected = [f"G{n}-G{n + 1}" for n in range(np.prod(shape)) if n % shape[1]]
    with pytest.warns(RuntimeWarning, match=f"G may be .* rows of {shape[1]},"):
        assert bipolar_montage(raw).ch_names == expected
    with pytest.warns(RuntimeWarning, match="signals show rows"):
        assert list(preprocess(raw, Settings(reference="bipolar")).pairs) == expected


def test_the_signals_of_a_shaft_show_no_rows():
    raw = smooth_sheet((1, 16))
    raw[3, :], raw[8, 5] = 0, np.nan
    assert len(bipolar_pairs(raw.info, inst=raw)) == 15


def test_the_rows_of_the_real_grid():
    try:
        raw = read_seizure()
    except MissingData as error:
        pytest.skip(str(error))
    layout = np.reshape([f"C{number + 1}" for number in range(64)], (8, 8))
    with pytest.warns(RuntimeWarning, match="rows of 8"):
        assert count_pairings(raw, layout, [(1, 8), (8, 8)]) == {"right": 18}
