import numpy as np
import pandas as pd
import pytest

from mne_rpplv.clinical import read_electrodes

from .tables import ELECTRODES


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


def test_real_table_agrees_with_pandas(shared):
    folder = shared / "data/stimulation"
    table = pd.read_csv(folder / "electrodes.tsv", sep="\t").dropna(subset="x")
    positions = read_electrodes(folder / "electrodes.tsv").get_positions()["ch_pos"]
    np.testing.assert_allclose(list(positions.values()), table[list("xyz")] / 1e3)
