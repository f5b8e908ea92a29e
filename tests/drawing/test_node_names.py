import matplotlib.pyplot as plt
import numpy as np
import pytest
from matplotlib.text import Text

from mne_rpplv._adapters import make_connectivity
from mne_rpplv.viz import plot_directed, plot_network_on_brain


def network(names, directed=False):
    values = np.random.default_rng(0).random((len(names), len(names)))
    values = values if directed else values + values.T
    return make_connectivity(values, names, method="custom", directed=directed)


@pytest.mark.parametrize("n_nodes, prefix", [(76, "superiortemporal"), (200, "LA")])
def test_a_name_is_nearest_to_its_own_node_or_joined_to_it(n_nodes, prefix):
    names = [f"{prefix}{number}" for number in range(n_nodes)]
    points = np.random.default_rng(1).uniform(0, 0.06, (n_nodes, 3))
    places = dict(zip(names, points, strict=True))
    figure = plot_network_on_brain(
        network(names), places, views="top", highlight=names[:10]
    )
    figure.set_dpi(150)
    figure.canvas.draw()
    ax = figure.axes[0]
    centres = ax.transData.transform(1e3 * points[:, :2])
    boxes = [Text.get_window_extent(text) for text in ax.texts]
    assert len(boxes) > 15 and all(box.count_overlaps(boxes) == 1 for box in boxes)
    assert set(names[:10]) <= {text.get_text() for text in ax.texts}
    assert {text.arrow_patch is None for text in ax.texts} == {True, False}
    for text, box in zip(ax.texts, boxes, strict=True):
        node = names.index(text.get_text())
        if text.arrow_patch is None:
            gaps = np.clip(centres, box.min, box.max) - centres
            assert np.linalg.norm(gaps, axis=1).argmin() == node
        else:
            tip = text.arrow_patch.get_path().vertices[-1]
            assert np.linalg.norm(tip - centres[node]) < 3


@pytest.mark.parametrize(
    "n_nodes, prefix", [(68, "caudalanteriorcingulate"), (300, "A")]
)
def test_names_around_the_circle_have_room(n_nodes, prefix):
    con = network([f"{prefix}{number}" for number in range(n_nodes)], directed=True)
    _, ax = plt.subplots(figsize=(5, 5)) if n_nodes > 100 else (None, None)
    figure = plot_directed(con, n_edges=1, ax=ax)
    figure.draw_without_rendering()
    ax = figure.axes[0]
    texts = [text for text in ax.texts if text.get_text().startswith(prefix)]
    feet = ax.transData.transform([text.xy for text in texts]) * 72 / figure.dpi
    assert np.linalg.norm(np.diff(feet, axis=0), axis=1).min() >= texts[0].get_size()
    assert len(texts) > 60
    assert set(ax.patches[0].get_label().split(" → ")) <= {t.get_text() for t in texts}
