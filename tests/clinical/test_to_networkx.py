import numpy as np

import mne_rpplv as rp
from mne_rpplv._adapters import make_connectivity

NAMES = ["A", "B", "C", "D"]


def test_undirected_edges_are_listed_once():
    values = np.zeros((2, 4, 4))
    values[:, 0, 1] = values[:, 1, 0] = [0.25, 0.75]
    values[1, 1, 2] = values[1, 2, 1] = -0.5
    con = make_connectivity(values, NAMES, method="m", directed=False, times=[1, 2])
    graph = rp.clinical.to_networkx(con, tmax=1)
    assert not graph.is_directed() and list(graph) == NAMES
    assert list(graph.edges(data="weight")) == [("A", "B", 0.25)]


def test_directed_edges_run_from_row_to_column():
    values = np.zeros((4, 4))
    values[2, 0], values[3] = 0.5, np.nan
    graph = rp.clinical.to_networkx(
        make_connectivity(values, NAMES, method="m", directed=True)
    )
    assert list(graph.edges(data="weight")) == [("C", "A", 0.5)]
