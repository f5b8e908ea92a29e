import matplotlib.pyplot as plt
import numpy as np
import pytest

import mne_rpplv as rp
from mne_rpplv._adapters import make_connectivity
from mne_rpplv.viz import plot_directed


def result(values, names="abc", **attrs):
    attrs = {"method": "granger_causality", "directed": True} | attrs
    return make_connectivity(np.array(values, dtype=float), list(names), **attrs)


def arrows(con, **options):
    ax = plot_directed(con, **options).axes[0]
    return {patch.get_label().replace(" → ", "") for patch in ax.patches}


GC = result([[0, 0.5, 0.1], [0.2, 0, 0.4], [0, np.nan, 0]])
PVALUES = result([[1, 0.0, 0.3], [0.04, 1, 0.001], [1, 1, 1]], output="pvalue")


def test_an_arrow_runs_from_the_row_to_the_column():
    _, ax = plt.subplots()
    figure = plot_directed(GC, n_edges=1, ax=ax, colorbar=False)
    figure.canvas.draw()
    assert figure.axes == [ax]
    line, nodes = ax.patches[0].get_path().vertices, ax.collections[0].get_offsets()
    nearest = [
        np.linalg.norm(nodes - point, axis=1).argmin() for point in line[[0, -2]]
    ]
    assert nearest == [0, 1]
    assert "Largest 1 of 4 edges" in [text.get_text() for text in ax.texts]


def test_edges_are_selected():
    assert arrows(GC) == {"ab", "ac", "ba", "bc"}
    assert arrows(GC, threshold=0.4) == {"ab", "bc"}
    assert arrows(GC, threshold=9) == set()
    assert arrows(GC, pvalues=PVALUES) == arrows(PVALUES) == {"ab", "ba", "bc"}
    assert arrows(GC, pvalues=PVALUES, alpha=0.01) == {"ab", "bc"}
    assert arrows(PVALUES, n_edges=1) == {"ab"}


def test_mirrored_values_give_one_arrow_from_the_leader():
    assert arrows(result([[0, 0.4], [0.6, 0]], "ab", output="dpte")) == {"ba"}
    raw = rp.simulation.simulate_lagged_chain(2, duration=10, rng=0)
    assert arrows(rp.cross_correlation(raw, output="lag")) == {"N1N2"}


def test_a_period_of_a_dynamic_network():
    con = result([[[0, 1], [0, 0]], [[0, 0], [1, 0]]], "ab", times=[1, 2])
    assert arrows(con, tmin=1.5) == {"ba"}


def test_names_stay_text():
    figure = plot_directed(result([[0, 1], [0, 0]], [r"$\oops$", "b"]))
    figure.canvas.draw()
    assert figure.axes[0].texts[0].get_text() == r"\$\oops\$"
    assert "Granger" in figure.axes[1].get_ylabel()


def test_bad_input():
    with pytest.raises(ValueError, match="has no direction"):
        plot_directed(result(np.ones((3, 3)), directed=False))
    with pytest.raises(ValueError, match="pvalues must be p-values"):
        plot_directed(GC, pvalues=GC)
