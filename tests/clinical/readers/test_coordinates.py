import json

import pytest

from mne_rpplv.clinical import read_electrodes

from .tables import ELECTRODES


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
