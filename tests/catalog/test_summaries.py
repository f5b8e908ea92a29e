"""One value for many windows: of lags, of p-values, and in bounded memory."""

import tracemalloc

import numpy as np
import pytest
from scipy.stats import false_discovery_control

import mne_rpplv as rp
from mne_rpplv._adapters import make_connectivity
from mne_rpplv._adapters.results.other_records import TESTED
from mne_rpplv._catalog.summaries import summarise, weighted_median


def test_whole_weights_are_repeats():
    rng = np.random.default_rng(0)
    values, weights = rng.normal(size=(8, 50)), rng.integers(1, 4, (8, 50))
    values[0, :9] = np.nan
    expected = list(map(np.nanmedian, map(np.repeat, values.T, weights.T)))
    np.testing.assert_allclose(weighted_median(values, weights), expected)
    assert np.isnan(weighted_median(values, 0 * weights)).all()


def test_pvalues_of_windows_make_one_valid_test():
    pvalues = np.random.default_rng(0).random((20, 4000))
    joined = summarise(TESTED, pvalues)
    np.testing.assert_allclose(joined, false_discovery_control(pvalues).min(axis=0))
    assert np.mean(joined < 0.05) == pytest.approx(0.05, abs=0.01)
    np.testing.assert_array_equal(
        summarise(TESTED, np.array([[np.nan, np.nan], [0.2, np.nan]])), [0.2, np.nan]
    )


@pytest.mark.parametrize("seed", range(3))
def test_a_lag_comes_from_the_few_windows_with_coupling(seed):
    rng = np.random.default_rng(seed)
    samples, source = rng.normal(size=(3, 30_000)), rng.normal(size=1005)
    samples[:2, -1000:] += [source[5:], source[:-5]]  # In 4 of 120 s, A leads B.
    peaks, lags = rp.cross_correlation(
        samples, sfreq=250, names=list("ABC"), duration=2, output=["peak", "lag"]
    )
    graph = rp.clinical.to_networkx(lags, strength=peaks)
    assert (graph["A"]["B"]["weight"], graph["B"]["A"]["weight"]) == (0.02, -0.02)
    figure = rp.viz.plot_matrix(lags, strength=peaks)
    assert figure.axes[0].images[0].get_array()[0, 1] == 0.02
    figure = rp.viz.plot_edges_over_time(lags, strength=peaks, n_edges=1)
    assert figure.axes[0].get_yticklabels()[0].get_text() == "A → B"
    with pytest.warns(RuntimeWarning, match='output="peak" as strength'):
        rp.clinical.edge_table(lags)


def test_one_artefact_does_not_outvote_a_steady_lag():
    lags, peaks = np.full(60, 0.02), np.full(60, 0.4)
    lags[7], peaks[7] = -0.1, 0.99
    lags, peaks = (
        make_connectivity(
            np.multiply.outer(values, [[0, 1], [sign, 0]]),
            "ab",
            method="cross_correlation",
            directed=sign < 0,
            times=range(60),
            output=output,
        )
        for values, sign, output in [(lags, -1, "lag"), (peaks, 1, "peak")]
    )
    assert rp.clinical.edge_table(lags, strength=peaks)["weight"][0] == 0.02


@pytest.mark.parametrize("output", ["dpte", "pvalue"])
def test_a_large_result_is_not_copied(output):
    values = np.random.default_rng(0).random((1000, 70, 70))
    names = [f"A{number}" for number in range(70)]
    con = make_connectivity(
        values, names, method="m", directed=True, times=range(1000), output=output
    )
    calls = [rp.clinical.edge_table, rp.viz.plot_edges_over_time]
    if output == "dpte":
        regions = {name: name[-1] for name in names}
        calls += [
            rp.clinical.node_table,
            lambda con: rp.clinical.pool_by_region(con, regions),
        ]
    for call in calls:
        tracemalloc.start()
        call(con)
        _, peak = tracemalloc.get_traced_memory()
        tracemalloc.stop()
        assert peak < 0.4 * values.nbytes
