import os

import matplotlib.pyplot as plt
import mne
import numpy as np
import pytest
from matplotlib.text import Text

import mne_rpplv as rp
from mne_rpplv._adapters import make_connectivity
from mne_rpplv.viz import plot_network_on_brain

from ..heads import patient, small_epochs, small_inverse

POSITIONS = {"$a^$": [0.01, 0, 0], "b": [0.05, 0.02, 0], "c": [0.03, 0.06, 0.001]}


def network(values, names=POSITIONS, **attrs):
    attrs = {"method": "granger_causality", "directed": True} | attrs
    return make_connectivity(np.array(values, float), list(names), **attrs)


def arrows(ax):
    """The start and end of each edge, in millimetres."""
    ends = [patch.get_path().vertices for patch in ax.patches]
    return [(points[0], points[-3]) for points in ends]


@pytest.mark.parametrize(
    "values, output",
    [
        ([[0, 0.1, 0], [0, 0, 0], [0, 0.9, 0]], "gc"),
        ([[1, 0.5, 1], [1, 1, 1], [1, 0.01, 1]], "pvalue"),
        ([[0, 0.6, 0.5], [0.4, 0, 0.1], [0.5, 0.9, 0]], "dpte"),
    ],
)
def test_strongest_arrow_points_from_the_leader(values, output):
    _, ax = plt.subplots()
    plot_network_on_brain(network(values, output=output), POSITIONS, n_edges=1, ax=ax)
    ((start, end),) = arrows(ax)  # The nodes spread widest when seen from the top.
    np.testing.assert_allclose([start, end], [[30, 60], [50, 20]], atol=2.5)
    assert {text.get_text() for text in ax.texts} == {"b", "c"}
    assert ax.patches[0].shrinkB >= np.sqrt(ax.collections[-2].get_sizes().max()) / 2


def test_names_stay_text_and_never_overlap():
    rng = np.random.default_rng(0)
    names = ["$a^$", *(f"LA{number}" for number in range(199))]
    positions = dict(zip(names, rng.uniform(0, 0.06, (200, 3)), strict=True))
    values = rng.random((200, 200))
    values[0, 1] = 9
    figure = plot_network_on_brain(network(values, names), positions, views="top")
    figure.canvas.draw()
    ax, colorbar = figure.axes
    boxes = [Text.get_window_extent(text) for text in ax.texts]
    assert len(boxes) > 20 and all(box.count_overlaps(boxes) == 1 for box in boxes)
    assert r"\$a^\$" in [text.get_text() for text in ax.texts]
    assert "mm" in ax.get_xlabel() and "Granger" in colorbar.get_ylabel()


def test_period_missing_position_and_empty_network():
    values = np.zeros((2, 3, 3))
    values[1, 0, 1] = values[1, 1, 2] = 1
    con = network(values, times=[0, 1])
    assert (
        not plot_network_on_brain(con, POSITIONS, tmax=0, views="top").axes[0].patches
    )
    with pytest.warns(RuntimeWarning, match="no position for c"):
        figure = plot_network_on_brain(con, POSITIONS | {"c": [np.nan] * 3}, tmin=1)
    assert [len(ax.patches) for ax in figure.axes[:3]] == [1, 1, 1]
    assert not plot_network_on_brain(con, POSITIONS, min_length=0.05).axes[0].patches


@pytest.fixture
def signals():
    labels = patient().patches
    return rp.source.apply_inverse_labels(small_epochs(), small_inverse(), labels)


def test_silhouette_is_brought_into_the_frame_of_the_nodes(signals):
    con, src = rp.phase_locking_value(signals), small_inverse()["src"].copy()
    expected = 1e3 * np.vstack([part["rr"] for part in src])[:, 1:]
    trans = small_inverse()["mri_head_t"]
    for part in src:
        mne.transform_surface_to(part, "mri", trans)
    with pytest.raises(ValueError, match="Pass trans"):
        plot_network_on_brain(con, signals, src=src)
    figure = plot_network_on_brain(con, signals, src=src, trans=trans, views="left")
    np.testing.assert_allclose(figure.axes[0].collections[0].get_offsets(), expected)
    assert figure.axes[0].xaxis_inverted()


@pytest.mark.skipif("DISPLAY" not in os.environ, reason="Run under xvfb-run.")
def test_3d_plot_of_mne_connectivity_off_screen(signals, monkeypatch):
    pyvista = pytest.importorskip("pyvista")
    pytest.importorskip("pyvistaqt")
    from mne_connectivity.viz import plot_sensors_connectivity

    monkeypatch.setattr(pyvista, "OFF_SCREEN", True)
    con = rp.phase_locking_value(signals)
    try:
        scene = plot_sensors_connectivity(
            signals.info, con, picks="misc", n_con=6, min_distance=0.01
        )
    except TypeError as error:
        if "text3d" not in str(error):
            raise
        pytest.xfail("mne-connectivity 0.9 cannot write 3D text with MNE 1.13.")
    pixels = scene.plotter.screenshot(return_img=True).astype(int)
    mne.viz.close_3d_figure(scene)
    assert (np.ptp(pixels, axis=-1) > 50).sum() > 100  # coloured tubes on grey


def test_a_contact_rings_and_names_its_pairs_even_with_no_edge():
    names = ["A1-A2", "A2-A3", "B1-B2", "B2-B3"]
    positions = dict(zip(names, [*POSITIONS.values(), [0.03, 0, 0]], strict=True))
    con = network(np.diag([0, 0, 1], k=1), names)
    ax = plot_network_on_brain(con, positions, highlight="A2", views="top").axes[0]
    assert [text.get_text() for text in ax.texts] == names
    assert len(ax.collections[-1].get_offsets()) == 2
    with pytest.raises(ValueError, match="highlight names A4"):
        plot_network_on_brain(con, positions, highlight=["A4"])


def test_an_mri_is_no_source_space():
    with pytest.raises(TypeError, match="src must be a SourceSpaces"):
        plot_network_on_brain(network(np.eye(3)), POSITIONS, src="T1.mgz")


def test_dots_do_not_hide_the_edge_between_two_neighbours():
    positions = {"A1": [0, 0, 0], "A2": [0.0035, 0, 0], "B1": [0.1, 0.12, 0]}
    con = network(np.diag([1, 0], k=1), positions)
    ax = plot_network_on_brain(con, positions, views="top").axes[0]
    dots = ax.collections[-2]
    start, end = ax.transData.transform(dots.get_offsets()) * 72 / ax.figure.dpi
    assert np.sqrt(dots.get_sizes()).mean() < 0.55 * np.linalg.norm(end - start)
