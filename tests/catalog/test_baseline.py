import mne
import numpy as np
import pytest

import mne_rpplv as rp
from mne_rpplv._adapters import make_connectivity

TIMES = [-0.75, -0.5, -0.25, 0.0, 0.25, 0.5]


def network(course, names="abc", method="phase_locking_value", **attrs):
    """Edge a-b follows ``course``, and b-c is strong and steady."""
    values = np.zeros((len(TIMES), 3, 3))
    values[:, 0, 1] = values[:, 1, 0] = course
    values[:, 1, 2] = values[:, 2, 1] = 0.9
    attrs = {
        "directed": False,
        "times": TIMES,
        "duration": 0.5,
        "overlap": 0.25,
    } | attrs
    return make_connectivity(values, list(names), method=method, **attrs)


def rows(con, **options):
    ax, bar = rp.viz.plot_edges_over_time(con, n_edges=1, **options).axes
    return ax.collections[0].get_array().ravel(), bar.get_ylabel()


def test_only_windows_that_end_before_the_event_are_baseline():
    course = np.array([0.1, np.nan, 0.3, 0.5, 0.8, 0.1])
    con = network(course)
    shown, label = rows(con, baseline=(None, 0))
    np.testing.assert_allclose(shown.filled(np.nan), course - 0.2)
    assert "change from baseline" in label
    np.testing.assert_array_equal(con.get_data("dense")[0, 1], course)

    after = {"baseline": (-1, -0.5), "tmin": 0.2, "tmax": 0.3}
    ax = rp.viz.plot_matrix(con, **after).axes[0]
    np.testing.assert_allclose(ax.images[0].get_array()[1, [0, 2]], [0.7, 0])
    assert ax.artists[0].offsetbox.get_text() == "The baseline is from -1 to -0.5 s"
    places = dict(zip("abc", 0.05 * np.eye(3), strict=True))
    ax = rp.viz.plot_network_on_brain(con, places, views="top", **after).axes[0]
    assert [text.get_text() for text in ax.texts] == ["a", "b"]


def test_a_flow_that_falls_keeps_its_direction():
    values = np.zeros((len(TIMES), 2, 2))
    values[:3, 0, 1] = 1
    con = make_connectivity(
        values, "ab", method="granger_causality", directed=True, times=TIMES
    )
    (arrow,) = rp.viz.plot_directed(con, baseline=(None, -0.2), tmin=0).axes[0].patches
    red, _, blue, _ = arrow.get_edgecolor()
    assert arrow.get_label() == "a → b" and blue > red


def test_a_rise_between_sources_is_a_rise_whatever_its_sign():
    course = [-0.1, -0.1, -0.1, -0.1, -0.6, -0.6]
    con = network(course, method="partial_correlation", arbitrary_sign=True)
    shown, label = rows(con, baseline=(None, 0))
    np.testing.assert_allclose(shown, [0, 0, 0, 0, 0.5, 0.5], atol=1e-12)
    assert "absolute" in label


@pytest.mark.parametrize(
    "con, baseline, problem",
    [
        (network(0.5), (-0.3, 0), "No window lies wholly"),
        (network(0.5), (0, -1), "No window lies wholly"),
        (network(0.5), 0, r"must be \(start, stop\)"),
        (network(0.5, output="pvalue"), (None, 0), "no strength"),
        (network(0.5, method="cross_correlation", output="lag"), (None, 0), "lag"),
        (
            make_connectivity(np.eye(2), "ab", method="plv", directed=False),
            (0, 1),
            "static",
        ),
    ],
)
def test_a_baseline_that_means_nothing_is_refused(con, baseline, problem):
    with pytest.raises(ValueError, match=problem):
        rp.viz.plot_matrix(con, baseline=baseline)


def test_time_zero_is_marked_for_epochs_and_not_for_a_recording():
    info = mne.create_info(3, 99.41, "seeg")
    signals = np.random.default_rng(0).normal(size=(4, 3, 300))
    for data, expected in [
        (mne.EpochsArray(signals, info, tmin=-1), [0]),
        (mne.io.RawArray(signals[0], info), []),
    ]:
        con = rp.phase_locking_value(data, fmin=15, fmax=40, duration=0.507)
        ax = rp.viz.plot_edges_over_time(con).axes[0]
        assert [line.get_xdata()[0] for line in ax.lines] == expected
