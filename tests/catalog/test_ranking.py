"""Every table and figure ranks a quantity in one way, in any order of channels."""

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest

import mne_rpplv as rp
from mne_rpplv._adapters import make_connectivity
from mne_rpplv._adapters.results.other_records import OTHER_METHODS
from mne_rpplv._catalog.ranking import places_of
from mne_rpplv._catalog.records import MEASURES, describe_values, find_record
from mne_rpplv.pipeline._steps.findings import leaders

NAMES = ["A1-A2", "A2-A3", "A10-A11", "B1-B2", "B2-B3", "C"]
POSITIONS = dict(
    zip(NAMES, np.random.default_rng(0).uniform(0, 0.06, (6, 3)), strict=True)
)
OUTPUTS = {name: find_record(name).outputs for name in MEASURES} | OTHER_METHODS
# One of each kind of quantity, so that a measure of a new kind is tested unasked.
KINDS = {
    (q.directed, q.signed, q.neutral, q.ranking, q.over_time, contrast): {
        "method": method,
        "output": output,
        "directed": bool(q.directed),
        "contrast": contrast,
    }
    for method, outputs in OUTPUTS.items()
    for output, q in outputs.items()
    for contrast in [None, "difference"][: 1 if q.is_pvalue else 2]
}


def result(values, names="abc", method="granger_causality", directed=True, **attrs):
    values = np.array(values, dtype=float)
    return make_connectivity(values, names, method=method, directed=directed, **attrs)


def arrows(con, **options):
    ax = rp.viz.plot_directed(con, **options).axes[0]
    return [patch.get_label() for patch in ax.patches[::-1]]


def on_brain(con, **options):
    names = con.names
    positions = dict(zip(names, POSITIONS.values(), strict=False))
    return rp.viz.plot_network_on_brain(con, positions, views="top", **options).axes[0]


def caption(ax):
    return ax.artists[0].offsetbox.get_text()


def tied_values(attrs, rng):
    """Few distinct values, so that many edges are tied; one pair is missing."""
    quantity = describe_values(result(np.eye(3), **attrs))
    values = rng.integers(-2 * quantity.signed, 3, (2, 6, 6)) / 8
    values[:, 0, 3] = np.nan
    if quantity.is_mirrored or not attrs["directed"]:
        values = np.triu(values, 1)
        values = values + values.swapaxes(1, 2) * (-1 if quantity.is_mirrored else 1)
    return values / 4 + 0.001 if quantity.is_pvalue else values + quantity.neutral


def all_that_is_shown(con, strength):
    quantity = describe_values(con)
    tables = [
        rp.clinical.edge_table(con, strength=strength, average=average)
        for average in (True, False)
    ]
    if quantity.is_strength:
        tables.append(rp.clinical.node_table(con, baseline=(0, 0), tmin=0))
    for combine in [] if quantity.is_pvalue else ["mean", "strongest"]:
        regions = {name: name[0] for name in NAMES}
        pooled = rp.clinical.pool_by_region(
            con, regions, combine=combine, strength=strength
        )
        tables.append(rp.clinical.edge_table(pooled, average=False))
    brain, rows, circle = plt.subplots(1, 3)[1]
    options = {"n_edges": 4, "strength": strength, "colorbar": False}
    rp.viz.plot_network_on_brain(con, POSITIONS, views="top", ax=brain, **options)
    rp.viz.plot_edges_over_time(con, order="time", ax=rows, **options)
    if con.attrs["directed"]:
        rp.viz.plot_directed(con, ax=circle, **options)
    drawn = [
        [(p.get_path().vertices.round().tolist(), p.get_lw()) for p in brain.patches],
        [text.get_text() for text in [*brain.texts, *rows.get_yticklabels()]],
        rows.collections[0].get_array().tolist(),
        [(p.get_label(), p.get_lw(), p.get_edgecolor()) for p in circle.patches],
    ]
    plt.close("all")
    return tables, drawn


@pytest.mark.filterwarnings("ignore:.*(tie for strongest|own spectrum)")
@pytest.mark.parametrize(
    "attrs", KINDS.values(), ids=lambda a: f"{a['output']}-{a['contrast']}"
)
def test_the_order_of_the_channels_changes_nothing(attrs, monkeypatch):
    monkeypatch.setattr(plt.Figure, "draw_without_rendering", lambda _: None)  # Slow
    rng = np.random.default_rng(0)
    values = tied_values(attrs, rng)
    peaks = tied_values({"method": "partial_plv", "directed": False}, rng)
    found = []
    for order in (np.arange(6)[::-1], rng.permutation(6)):
        axes = {"names": [NAMES[at] for at in order], "times": [0, 1]}
        con = result(values[:, order][..., order], **axes, **attrs)
        strength = result(
            peaks[:, order][..., order], **axes, method="m", directed=False
        )
        is_time = describe_values(con).is_time
        found.append(all_that_is_shown(con, strength if is_time else None))
    (tables, drawn), (other_tables, other_drawn) = found
    assert drawn == other_drawn and drawn[0]
    for table, other in zip(tables, other_tables, strict=True):
        pd.testing.assert_frame_equal(table, other, check_exact=True)


def test_ties_survive_rounding_and_are_parted_by_the_next_key():
    values = np.array([0.1 + 0.2, np.nan, 0.3, 0.5, 0.0])
    assert places_of(values).tolist() == [2, 5, 2, 1, 4]
    assert places_of(values, np.arange(5.0)).tolist() == [3, 5, 2, 1, 4]


def test_a_tie_is_never_cut():
    con = result([[0, 0.9, 0.5], [0.5, 0, 0.1], [0, 0, 0]])
    assert arrows(con, n_edges=2) == ["a → b"]
    assert (
        caption(on_brain(con, n_edges=2)) == "Largest 1 of 4 edges; the next 2 are tied"
    )
    floor = result([[1, 0.01, 0.01], [0.01, 1, 0.5], [1, 1, 1]], output="pvalue")
    with pytest.warns(RuntimeWarning, match="3 of 3 edges tie for strongest; all"):
        assert len(on_brain(floor, n_edges=2).patches) == 3
    assert arrows(floor, n_edges=1, strength=con) == ["a → b"]
    nodes = pd.DataFrame({"name": list("abcd"), "strength": [3, 2, 2, 0]})
    assert (leaders(nodes, 2), leaders(nodes, 4)) == (("a",), ("a", "b", "c"))


def test_a_tie_too_large_to_draw_is_announced():
    names = [f"A{number}" for number in range(30)]
    con = result(np.ones((2, 30, 30)), names, times=[0, 1])
    with pytest.warns(RuntimeWarning, match="870 of 870 edges tie.*none are shown"):
        ax = rp.viz.plot_edges_over_time(con).axes[0]
    assert ax.collections[0].get_array().mask.all()


LAGS = [[0, -0.004, 0.1], [0.004, 0, 0], [-0.1, 0, 0]]
PEAKS = [[0, -0.9, 0.05], [-0.9, 0, 0.6], [0.05, 0.6, 0]]


def test_a_lag_is_ranked_by_its_strength():
    lags = result(LAGS, method="cross_correlation", output="lag")
    peaks = result(PEAKS, method="cross_correlation", directed=False)
    assert arrows(lags, strength=peaks) == ["b → a", "b – c", "a → c"]
    ax = on_brain(lags, strength=peaks, n_edges=1)
    assert {text.get_text() for text in ax.texts} == {"a", "b"}
    image = rp.viz.plot_matrix(lags, strength=peaks).axes[0].images[0]
    assert image.norm.vmax == 0.004 and image.get_alpha()[0, 2] < 0.01
    regions = {"a": "x", "b": "y", "c": "y"}
    for combine in ("mean", "strongest"):
        pooled = rp.clinical.pool_by_region(
            lags, regions, combine=combine, strength=peaks
        )
        assert pooled.get_data("dense").tolist() == [[0, -0.004], [0.004, 0]]
    with pytest.raises(ValueError, match='output="peak" as strength'):
        on_brain(lags, n_edges=1)
    with pytest.raises(ValueError, match="Lag .s., which is no strength"):
        arrows(lags, strength=lags)
    with pytest.raises(ValueError, match="same nodes"):
        arrows(lags, strength=result(PEAKS, "cba"))


def test_a_flow_that_fell_is_no_flow_the_other_way():
    con = result([[0, -0.5, 0], [0.5, 0, 0], [0, -0.7, 0]], contrast="difference")
    assert arrows(con) == ["c → b", "a → b", "b → a"]
    red, _, blue, _ = rp.viz.plot_directed(con).axes[0].patches[-1].get_edgecolor()
    assert blue > red
    table = rp.clinical.node_table(con).set_index("name")
    columns = ["inflow", "outflow", "increase", "decrease"]
    assert table.loc["c", columns].tolist() == [0, 0.7, 0, 0.7]
    assert table.loc["a", columns].tolist() == [0.5, 0.5, 0.5, 0.5]


def test_a_difference_of_dpte_runs_from_the_node_that_gained():
    attrs = {"output": "dpte", "bias_correction": "shift", "contrast": "difference"}
    values = [[0, -0.25, 0], [0.25, 0, 0], [0, 0, 0]]
    con = result(values, method="phase_transfer_entropy", **attrs)
    assert arrows(con) == ["b → a"]
    assert len(rp.clinical.edge_table(con)) == 2
    table = rp.clinical.node_table(con)
    assert table[["increase", "decrease"]].values.tolist()[:2] == [[0, 0.25], [0.25, 0]]
    norm = rp.viz.plot_matrix(con).axes[0].images[0].norm
    assert (norm.vmin, norm.vmax) == (-0.25, 0.25)


def test_a_debiased_value_below_zero_is_no_edge():
    values = [[0, -0.9, 0.1], [0, 0, 0], [0, 0, 0]]
    assert arrows(result(values, method="phase_transfer_entropy")) == ["a → c"]
    assert arrows(result(values, method="unknown")) == ["a → b", "a → c"]


@pytest.mark.parametrize("correction", [False, True])
def test_nodes_ranked_by_an_uncorrected_pte_warn(correction):
    attrs = {"method": "phase_transfer_entropy", "bias_correction": correction}
    with pytest.warns(RuntimeWarning, match='bias_correction="shift"'):
        rp.clinical.node_table(result(np.ones((3, 3)), **attrs))


@pytest.mark.parametrize(
    "names", [["A1-A2", "A2-A3", "B1-B2"], ["Cz-Pz", "Fz-Cz", "Fp1-F7"]]
)
def test_pairs_that_share_a_contact_are_marked_and_can_be_left_out(names):
    con = result(np.abs(PEAKS), names, "partial_plv", directed=False)
    table = rp.clinical.edge_table(con)
    assert table["weight"][table["shares_contact"]].tolist() == [0.9]
    nodes = rp.clinical.node_table(con)
    assert nodes["shared_strength"].tolist() == [0.9, 0.9, 0]
    without = {"shared_contacts": "remove"}
    assert not rp.clinical.to_networkx(con, **without).has_edge(*names[:2])
    assert rp.clinical.node_table(con, **without)["name"][0] == names[2]
    ax = on_brain(con, **without)
    assert len(ax.patches) == 2 and "share a contact" in caption(ax)


def test_labels_of_one_hemisphere_share_no_contact():
    con = result(PEAKS, ["insula-lh", "cuneus-lh", "lh-12"], directed=False)
    assert list(rp.clinical.edge_table(con)) == ["source", "target", "weight"]
