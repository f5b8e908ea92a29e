import pytest

from mne_rpplv.pipeline._bids.dataset import find_recordings
from mne_rpplv.pipeline._bids.electrodes import read_montage

from .files import NAMES, write_json, write_recording, write_tsv


@pytest.fixture
def folder(tmp_path):
    return write_recording(tmp_path, "sub-1_task-a_run-1").parent


def write_positions(folder, stem, z=30, n=5, system=None, unit="mm"):
    rows = [[name, 10 + 5 * i, 20, z] for i, name in enumerate(NAMES[:n])]
    write_tsv(folder / f"{stem}_electrodes.tsv", ["name", "x", "y", "z"], *rows)
    if system:
        fields = {"iEEGCoordinateSystem": system, "iEEGCoordinateUnits": unit}
        write_json(folder / f"{stem}_coordsystem.json", **fields)


def placed(root):
    montage, _ = read_montage(find_recordings(root)[0], NAMES)
    return montage and montage.get_positions()


def test_the_coordinate_system_is_inherited_key_by_key(tmp_path, folder):
    write_positions(folder, "sub-1_run-1")
    write_json(tmp_path / "coordsystem.json", iEEGCoordinateUnits="mm")
    write_json(folder / "sub-1_coordsystem.json", iEEGCoordinateSystem="ACPC")
    found = placed(tmp_path)
    assert found["coord_frame"] == "ras"
    assert found["ch_pos"]["A2"] == pytest.approx([0.015, 0.02, 0.03])


def test_the_fullest_usable_space_is_chosen_and_then_the_patients(tmp_path, folder):
    write_positions(folder, "sub-1_space-Pixels", "n/a", 5, "Pixels", "pixels")
    for space, z, n, expected in [
        ("fsaverage", 1, 4, 1),
        ("ACPC", 2, 3, 1),
        ("ScanRAS", 3, 4, 3),
    ]:
        write_positions(folder, f"sub-1_space-{space}", z, n, space)
        assert placed(tmp_path)["ch_pos"]["A1"][2] == pytest.approx(expected / 1000)


@pytest.mark.parametrize("unit", [None, "n/a", "m", "pixels"])
def test_positions_with_no_plausible_unit_are_dropped_aloud(tmp_path, folder, unit):
    write_positions(folder, "sub-1", system=unit and "Other", unit=unit)
    with pytest.warns(RuntimeWarning, match="positions are not used"):
        assert not placed(tmp_path)["ch_pos"]


def test_a_table_of_no_positions_is_no_fault(tmp_path, folder):
    rows = [[name, "n/a", "n/a", "n/a"] for name in NAMES]
    write_tsv(folder / "sub-1_electrodes.tsv", ["name", "x", "y", "z"], *rows)
    assert placed(tmp_path) is None
