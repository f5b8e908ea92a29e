import numpy as np
import pytest

import mne_rpplv as rp
from mne_rpplv._adapters import make_connectivity

VALUES = np.array([[0, -0.6, 0.2], [-0.6, 0, 0.6], [0.2, 0.6, 0]])
LABELS = ["insula-lh", "cuneus-lh", "insula-rh"]


def network(names, values=VALUES, method="partial_correlation", **attrs):
    return make_connectivity(values, names, method=method, directed=False, **attrs)


def colors(con, **options):
    image = rp.viz.plot_matrix(con, **options).axes[0].images[0]
    return image.to_rgba(image.get_array())


@pytest.mark.parametrize(
    "names, attrs",
    [
        (LABELS, {}),
        (["a", "b", "c"], {"arbitrary_sign": True}),
        (LABELS, {"contrast": "difference"}),
    ],
)
def test_turning_a_source_upside_down_changes_no_colour(names, attrs):
    turned = VALUES * np.outer([1, -1, 1], [1, -1, 1])
    con = network(names, **attrs)
    for vlim in [(None, None), (-1, 1), (0.1, 0.5)]:
        shown = colors(con, vlim=vlim)
        assert not np.allclose(shown[0, 1], shown[0, 2])
        np.testing.assert_array_equal(
            shown, colors(network(names, turned, **attrs), vlim=vlim)
        )
    places = dict(zip(names, 0.05 * np.eye(3), strict=True))
    ax, bar = rp.viz.plot_network_on_brain(con, places, n_edges=2, views="top").axes
    assert len({patch.get_edgecolor() for patch in ax.patches}) == 1
    assert "absolute" in bar.get_ylabel() and bar.get_ylim() == (0, 0.6)


@pytest.mark.parametrize(
    "names, attrs", [(["A1", "A2", "A3"], {}), (LABELS, {"arbitrary_sign": False})]
)
def test_contacts_and_magnitudes_keep_their_sign(names, attrs):
    shown = colors(network(names, **attrs))
    assert shown[0, 1, 2] > shown[0, 1, 0] and shown[1, 2, 0] > shown[1, 2, 2]


def test_a_direction_that_follows_polarity_gets_a_warning():
    with pytest.warns(RuntimeWarning, match="direction of imcoh"):
        rp.viz.plot_matrix(network(LABELS, method="imcoh"))


def lags_and_peaks(lags):
    """One strong edge and two weak ones, with these lags."""
    upper, peaks = np.zeros((2, 3, 3))
    upper[[0, 0, 1], [1, 2, 2]], peaks[[0, 0, 1], [1, 2, 2]] = lags, [0.9, 0.3, 0.3]
    given = {"names": list("abc"), "method": "cross_correlation"}
    return (
        make_connectivity(upper - upper.T, directed=True, output="lag", **given),
        make_connectivity(peaks + peaks.T, directed=False, output="peak", **given),
    )


def test_strong_edges_with_no_delay_leave_the_scale_to_the_others():
    lag, peak = lags_and_peaks([0, 0.02, 0.01])
    (image,) = rp.viz.plot_matrix(lag, strength=peak).axes[0].images
    assert image.get_clim() == (-0.02, 0.02) and image.colorbar.extend == "neither"


def test_the_colour_bar_is_pointed_where_values_pass_its_end():
    lag, peak = lags_and_peaks([0.005, 0.02, 0.01])
    (image,) = rp.viz.plot_matrix(lag, strength=peak).axes[0].images
    assert image.get_clim() == (-0.005, 0.005) and image.colorbar.extend == "both"
    (image,) = rp.viz.plot_matrix(network(LABELS), vlim=(0, 0.5)).axes[0].images
    assert image.colorbar.extend == "max"
