import mne_connectivity
import numpy as np
import pytest
from numpy.testing import assert_array_equal
from statsmodels.stats.multitest import multipletests

from mne_rpplv.stats import compare_groups, keep_significant

from .networks import network, symmetric, upper

VALUES = symmetric([0.9, 0.8, 0.7])
PVALUES = symmetric([0.015, 0.04, 0.5])


@pytest.mark.parametrize(("correction", "peer"), [("fdr", "fdr_bh"), ("max", "holm")])
@pytest.mark.parametrize("directed", [False, True])
def test_matches_statsmodels(correction, peer, directed):
    values, found = np.random.default_rng(0).random((2, 3, 12, 12))
    found **= 8
    is_edge = ~np.eye(12, dtype=bool)
    if not directed:
        values, found = (np.minimum(x, x.swapaxes(1, 2)) for x in (values, found))
        is_edge = np.triu(is_edge)
    axes = {"directed": directed, "times": [1, 2, 3]}
    con, pvalues = network(values, **axes), network(found, output="pvalue", **axes)
    kept = keep_significant(con, pvalues, correction=correction)
    passes = multipletests(found[:, is_edge].ravel(), 0.05, peer)[0].reshape(3, -1)
    assert 0 < passes.mean() < 1
    assert_array_equal(kept.get_data("dense")[is_edge].T, values[:, is_edge] * passes)
    assert (kept.attrs["alpha"], kept.attrs["correction"]) == (0.05, correction)
    assert_array_equal(con.get_data("dense")[is_edge].T, values[:, is_edge])


def test_corrects_once_also_after_saving(tmp_path):
    for applied, expected in [(None, [0.9, 0, 0]), ("max", [0.9, 0.8, 0])]:
        network(PVALUES, output="pvalue", correction=applied).save(tmp_path / "p.nc")
        pvalues = mne_connectivity.read_connectivity(tmp_path / "p.nc")
        kept = keep_significant(network(VALUES), pvalues)
        assert_array_equal(upper(kept), expected)
        assert kept.attrs["correction"] == (applied or "fdr")
    pvalues = network(PVALUES, output="pvalue", correction="fdr")
    with pytest.warns(RuntimeWarning, match="already corrected"):
        kept = keep_significant(network(VALUES), pvalues, correction="max")
    assert kept.attrs["correction"] == "fdr"


def test_nodes_are_matched_by_name():
    pvalues = network(PVALUES[::-1, ::-1], "CBA", output="pvalue")
    assert_array_equal(upper(keep_significant(network(VALUES), pvalues)), [0.9, 0, 0])


@pytest.mark.parametrize(
    ("method", "output", "middle", "failed"),
    [
        ("phase_transfer_entropy", "dpte", 0.5, 0.5),
        ("cross_correlation", "lag", 0.0, np.nan),
    ],
)
def test_both_ways_of_a_signed_flow_stay_together(method, output, middle, failed):
    values = middle + (np.triu(VALUES) - np.tril(VALUES)) / 4
    con = network(values, method=method, directed=True, output=output)
    found = np.ones((3, 3))
    found[0, 1] = 1e-4
    pvalues = network(found, directed=True, output="pvalue")
    kept = keep_significant(con, pvalues).get_data("dense")
    assert_array_equal(kept[[0, 1], [1, 0]], values[[0, 1], [1, 0]])
    assert_array_equal(kept[[0, 2], [2, 0]], [failed, failed])


def test_says_when_too_few_surrogates_left_nothing():
    pvalues = network(symmetric([0.04, 1, 1]), output="pvalue", n_surrogates=24)
    with pytest.warns(RuntimeWarning, match="Raise it to 60"):
        keep_significant(network(VALUES), pvalues)


@pytest.mark.parametrize(
    ("pvalues", "message"),
    [
        (network(PVALUES), "not p-values"),
        (network(PVALUES, "ABX", output="pvalue"), "only one has C and X"),
        (network([PVALUES], output="pvalue", times=[1]), "windows: none against 1"),
        (network(PVALUES, output="pvalue", fmin=4), "8 against 4"),
    ],
)
def test_refuses_pvalues_of_something_else(pvalues, message):
    with pytest.raises(ValueError, match=message):
        keep_significant(network(VALUES, fmin=8), pvalues)


def test_the_test_is_recorded():
    test = {"n_surrogates": 999, "surrogate": "phase"}
    kept = keep_significant(network(VALUES), network(PVALUES, output="pvalue", **test))
    assert {key: kept.attrs[key] for key in test} == test


def test_p_values_of_other_signals_warn():
    pvalues = network(PVALUES, output="pvalue", zero_lag="keep")
    with pytest.warns(RuntimeWarning, match="zero_lag='remove' and pvalues has"):
        keep_significant(network(VALUES, zero_lag="remove"), pvalues)


def test_a_difference_of_tested_networks_is_not_tested():
    pvalues = network(PVALUES / 10, output="pvalue")
    kept = [keep_significant(network(VALUES * k / 12), pvalues) for k in range(1, 13)]
    comparison = compare_groups(kept[:6], kept[6:], rng=0)
    assert comparison.a.attrs["alpha"] == 0.05
    assert "alpha" not in comparison.difference.attrs
