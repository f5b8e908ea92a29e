import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import mne_rpplv as rp
from mne_rpplv._adapters import make_connectivity

NAMES = ["EEG B'2-Ref", "A1-A2", "Cz"]
SIGNED = np.array([[0, -0.5, 0.1], [-0.5, 0, 0], [0.1, 0, 0]])


def result(values, method="partial_correlation", directed=False, **attrs):
    values = np.array(values, dtype=float)
    return make_connectivity(values, NAMES, method=method, directed=directed, **attrs)


def test_strength_and_change_from_baseline():
    con = result([SIGNED, SIGNED, 2 * SIGNED, -2 * SIGNED], times=[1, 2, 3, 4])
    table = rp.clinical.node_table(con, baseline=(None, 2), regions={"B'2": "insula"})
    assert table["name"].tolist() == NAMES
    assert table["shaft"].fillna("").tolist() == ["B'", "A", ""]
    assert table["region"].fillna("").tolist() == ["insula", "", ""]
    assert_allclose(table["strength"], [1.2, 1.0, 0.2])
    assert_allclose(table["change"], [0.6, 0.5, 0.1])
    assert table["inflow"].isna().all()
    assert_allclose(rp.clinical.node_table(con, tmax=3)["strength"][0], 0.8)


def test_flow_follows_a_known_driver():
    samples = np.random.default_rng(0).standard_normal((3, 3000))
    samples[:2, 1:] += samples[2, :-1]
    con = rp.granger_causality(samples, sfreq=100, names=NAMES, order=1)
    driver = rp.clinical.node_table(con).iloc[0]
    assert driver["name"] == "Cz"
    assert_allclose(
        driver[["inflow", "outflow"]].tolist(), [0, 2 * np.log(2)], atol=0.1
    )


def test_dpte_counts_by_its_excess():
    values = [[0, 0.8, 0.5], [0.2, 0, 0.4], [0.5, 0.6, 0]]
    con = result(
        values, "phase_transfer_entropy", True, output="dpte", bias_correction="shift"
    )
    table = rp.clinical.node_table(con).set_index("name").loc[NAMES]
    assert_allclose(table["outflow"], [0.3, 0, 0.1])
    assert_allclose(table["inflow"], [0, 0.4, 0])


def test_a_site_never_stimulated_has_no_outflow():
    con = result([[np.nan, 2, 3], [np.nan] * 3, [np.nan] * 3], "map", True)
    table = rp.clinical.node_table(con).set_index("name").loc[NAMES]
    assert_allclose(table["outflow"], [5, np.nan, np.nan])
    assert_allclose(table["strength"], [5, 2, 3])


def test_regions_from_a_table():
    regions = pd.DataFrame({"name": ["Cz"], "region": ["vertex"]})
    assert (
        rp.clinical.node_table(result(SIGNED), regions=regions)["region"][2] == "vertex"
    )


@pytest.mark.parametrize(
    ("con", "options", "message"),
    [
        (result(SIGNED, output="lag"), {}, "no strength"),
        (result(SIGNED), {"baseline": (0, 1)}, "static"),
        (result([SIGNED], times=[1]), {"baseline": (0, 9)}, "covers every window"),
        (result([SIGNED], times=[1]), {"baseline": 5}, r"\(start, end\)"),
        (result(SIGNED), {"regions": {"X9": "insula"}}, "none of the nodes"),
    ],
)
def test_bad_requests(con, options, message):
    with pytest.raises(ValueError, match=message):
        rp.clinical.node_table(con, **options)


@pytest.mark.parametrize("method", ["phase-slope-index", "imcoh"])
def test_antisymmetric_values_flow_from_the_leader(method):
    con = result([[0, 0.8, 0], [-0.8, 0, 0], [0, 0, 0]], method, directed=True)
    table = rp.clinical.node_table(con).set_index("name").loc[NAMES]
    assert_allclose(table[["outflow", "inflow"]], [[0.8, 0], [0, 0.8], [0, 0]])


def test_latencies_are_no_strengths():
    con = result(np.abs(SIGNED), "evoked_potential_map", True, output="latency")
    with pytest.raises(ValueError, match="latency.*no strength"):
        rp.clinical.node_table(con)


def test_sensors_and_vertices_have_no_shaft():
    names = ["MEG 0113", "EEG 001", "lh-12"]
    con = make_connectivity(SIGNED, names, method="m", directed=False)
    assert rp.clinical.node_table(con)["shaft"].isna().all()
