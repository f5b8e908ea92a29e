from itertools import pairwise

import matplotlib.pyplot as plt
import numpy as np
import pytest

from mne_rpplv._adapters import make_connectivity
from mne_rpplv.viz import plot_matrix


def network(values, names=None, method="partial_plv", directed=False, **attrs):
    names = names or [f"LA{node}" for node in range(np.shape(values)[-1])]
    values = np.array(values, float)
    return make_connectivity(values, names, method=method, directed=directed, **attrs)


def test_rows_are_sources_and_a_period_is_averaged():
    values = np.zeros((3, 3, 3))
    values[:, 0, 2] = [1, 2, 4]
    con = network(values, method="granger_causality", directed=True, times=[1, 2, 3])
    ax = plot_matrix(con, tmin=2).axes[0]
    shown = ax.images[0].get_array()
    assert (shown[0, 2], shown[2, 0]) == (3, 0)
    assert shown.mask.diagonal().all()
    assert (ax.get_ylabel(), ax.get_xlabel()) == ("From node", "To node")
    assert con.get_data("dense")[0, 0, 0] == 0


@pytest.mark.parametrize(
    ("method", "output", "upper", "lower", "limits", "label"),
    [
        ("partial_plv", None, 0.4, 0.4, (0, 0.4), "Partial phase-locking value"),
        ("partial_correlation", None, 0.4, 0.4, (-0.4, 0.4), "Partial correlation"),
        ("phase_transfer_entropy", "pte", 0.8, 0.7, (0, 0.8), "(bits)"),
        ("phase_transfer_entropy", "dpte", 0.6, 0.4, (0.4, 0.6), "Directed"),
        ("cross_correlation", "lag", 0.02, -0.02, (-0.02, 0.02), "Lag (s)"),
        ("granger_causality", "pvalue", 0.3, 0.01, (0, 1), "p-value"),
        ("imaginary", None, -0.2, -0.2, (-0.2, 0.2), "imaginary"),
    ],
)
def test_colours_suit_the_quantity(method, output, upper, lower, limits, label):
    con = network([[0, upper], [lower, 0]], method=method, output=output)
    ax, bar = plot_matrix(con).axes
    assert ax.images[0].get_clim() == pytest.approx(limits)
    assert label in bar.get_ylabel()


@pytest.mark.parametrize(("n_nodes", "at_least"), [(3, 3), (76, 76), (400, 70)])
def test_names_never_overlap_and_zooming_reveals_them(n_nodes, at_least):
    figure = plot_matrix(network(np.zeros((n_nodes, n_nodes))))
    figure.draw_without_rendering()
    ax = figure.axes[0]
    labels = ax.get_yticklabels()
    assert len(labels) >= at_least
    assert all(label.get_text() == f"LA{label.get_position()[1]}" for label in labels)
    boxes = [label.get_window_extent() for label in labels]
    assert not any(a.padded(-0.5).overlaps(b.padded(-0.5)) for a, b in pairwise(boxes))
    ax.set_ylim(2.5, 0.5)
    assert [label.get_text() for label in ax.get_yticklabels()] == ["LA1", "LA2"]


def test_names_are_not_parsed_as_mathematics():
    _, ax = plt.subplots()
    figure = plot_matrix(network(np.eye(2), [r"$\broken{$", "a\tb"]), ax=ax)
    figure.canvas.draw()
    assert figure is ax.figure
    assert ax.get_yticklabels()[1].get_text() == "a b"


def test_bad_arguments():
    con = network(np.eye(2))
    with pytest.raises(ValueError, match="vlim"):
        plot_matrix(con, vlim=(1, 0))
    with pytest.raises(TypeError, match="one Matplotlib Axes"):
        plot_matrix(con, ax=plt.subplots(2)[1])
