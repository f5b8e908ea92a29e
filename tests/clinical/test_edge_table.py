import numpy as np

import mne_rpplv as rp
from mne_rpplv._adapters import make_connectivity

NAMES = ["A", "B", "C", "D"]


def test_undirected_edges_are_listed_once():
    values = np.zeros((2, 4, 4))
    values[:, 0, 1] = values[:, 1, 0] = [0.25, 0.75]
    values[1, 1, 2] = values[1, 2, 1] = -0.5
    con = make_connectivity(values, NAMES, method="m", directed=False, times=[1, 2])
    assert rp.clinical.edge_table(con).values.tolist() == [
        ["A", "B", 0.5],
        ["B", "C", -0.25],
    ]
    listed = rp.clinical.edge_table(con, tmin=2, average=False)
    assert listed.values.tolist() == [[2, "A", "B", 0.75], [2, "B", "C", -0.5]]
