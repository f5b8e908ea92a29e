import numpy as np
import pytest

from mne_rpplv.viz import plot_edges_over_time

from .test_matrix import network


def read(figure):
    ax = figure.axes[0]
    mesh = ax.collections[0]
    labels = [label.get_text() for label in ax.get_yticklabels()]
    return labels, mesh.get_array().filled(np.nan), mesh.get_coordinates()[0, :, 0]


@pytest.fixture
def con():
    values = np.zeros((4, 3, 3))
    values[:, 0, 1], values[:, 1, 2] = [0, 0, 0.2, 0.2], [0, -0.5, 0, 0]
    values[:, 0, 2] = [0.1, 0, 0, 0]
    values += values.swapaxes(1, 2)
    return network(values, list("abc"), times=[1, 2, 5, 6], duration=2, overlap=1)


def test_windows_that_were_left_out_stay_empty(con):
    labels, rows, borders = read(plot_edges_over_time(con))
    assert labels == ["a – b", "a – c", "b – c"]
    np.testing.assert_array_equal(rows[0], [0, 0, np.nan, np.nan, 0.2, 0.2])
    np.testing.assert_allclose(borders, np.arange(0.5, 7))


@pytest.mark.parametrize(
    ("options", "expected"),
    [
        ({"order": "strength"}, ["b – c", "a – b", "a – c"]),
        ({"order": "time"}, ["a – c", "b – c", "a – b"]),
        ({"n_edges": 2}, ["a – b", "b – c"]),
        ({"n_edges": 1, "tmin": 5}, ["a – b"]),
        ({"edges": [("c", "a")]}, ["c – a"]),
    ],
)
def test_choice_of_rows(con, options, expected):
    assert read(plot_edges_over_time(con, **options))[0] == expected


def test_a_brief_strong_edge_outranks_a_steady_one_and_a_single_outlier():
    values = np.zeros((600, 3, 3))
    values[:, 0, 1], values[300:306, 1, 2], values[0, 0, 2] = 0.3, 0.5, 0.9
    con = network(values + values.swapaxes(1, 2), list("abc"), times=np.arange(600))
    labels, _, _ = read(plot_edges_over_time(con, order="strength"))
    assert labels == ["b – c", "a – b", "a – c"]


def test_lags_that_cancel_still_give_one_row():
    values = np.multiply.outer([1, -1], [[0, -0.02], [0.02, 0]])
    con = network(values, list("ab"), directed=True, output="lag", times=[1, 2])
    assert len(read(plot_edges_over_time(con))[0]) == 1


def test_a_lag_is_shown_once_from_the_leader():
    values = np.tile([[0, -0.02], [0.02, 0]], (2, 1, 1))
    con = network(values, list("ab"), directed=True, output="lag", times=[1, 2])
    labels, rows, _ = read(plot_edges_over_time(con))
    assert labels == ["b → a"]
    np.testing.assert_array_equal(rows, [[0.02, 0.02]])


def test_hours_of_windows_are_averaged_and_none_is_lost():
    values = np.zeros((7000, 2, 2))
    values[4321] = 1
    figure = plot_edges_over_time(network(values, times=np.arange(7000)))
    _, (row,), borders = read(figure)
    assert "mean of 10 windows" in figure.axes[0].get_xlabel()
    assert row.sum() == pytest.approx(0.1)
    assert borders[row.argmax()] < 4321 < borders[row.argmax() + 1]


def test_bad_arguments(con):
    with pytest.raises(ValueError, match="static"):
        plot_edges_over_time(network(np.eye(2)))
    with pytest.raises(ValueError, match="edges names z"):
        plot_edges_over_time(con, edges=[("a", "z")])
    with pytest.raises(ValueError, match="list of"):
        plot_edges_over_time(con, edges=("a", "b"))
