"""The networks that 0.1.0 saved open, mean the same, and are computed again."""

import json
from io import StringIO

import pytest
from mne_connectivity import read_connectivity

import mne_rpplv as rp
from mne_rpplv._catalog.records import describe_values, find_record

from . import cases
from .compare import assert_same_network, assert_same_table, read_table

pytestmark = pytest.mark.parametrize("name", cases.NAMES)


@pytest.fixture
def con(stored, name):
    return read_connectivity(stored / f"results/{name}.nc")


def test_opens_whole_and_finds_its_record(stored, name, con):
    facts = json.loads((stored / "results/facts.json").read_bytes())[name]
    assert type(con).__name__ == facts["class"]
    assert set(facts["attrs"]) <= set(con.attrs)
    quantity = describe_values(con)
    assert {key: getattr(quantity, key) for key in facts["quantity"]} == facts[
        "quantity"
    ]
    assert name not in cases.MEASURED or find_record(con.method) is not None


@pytest.mark.filterwarnings("ignore:Nodes ranked by this phase transfer entropy")
def test_gives_the_same_tables(stored, name, con):
    for kind, table in cases.tables(con).items():
        if (path := stored / f"results/{name}-{kind}.tsv").exists():
            assert table is not None
            text = StringIO(table.to_csv(sep="\t", index=False))
            assert_same_table(read_table(path), read_table(text), 1e-12)


def test_is_drawn(name, con):
    where = cases.first_cell(con) | {"show": False}
    figure = rp.viz.plot_matrix(con, **where)
    assert describe_values(con).label in [ax.get_ylabel() for ax in figure.axes]
    if "times" in con.xarray.dims:
        rp.viz.plot_edges_over_time(con, **where)
    if describe_values(con).directed and describe_values(con).is_strength:
        rp.viz.plot_directed(con, **where)
    if name == "partial_plv_auto":
        rp.viz.plot_penalty_selection(con, show=False)


def test_is_computed_again(stored, name, con, tmp_path):
    cases.compute(name, stored).save(tmp_path / "again.nc")
    assert_same_network(con, read_connectivity(tmp_path / "again.nc"))
