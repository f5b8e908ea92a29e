import matplotlib.pyplot as plt
import mne
import numpy as np
import pytest

from mne_rpplv._adapters import make_connectivity
from mne_rpplv.viz import plot_network_on_brain

from .figures import dots, sides, unlinked


@pytest.fixture
def cap():
    montage = mne.channels.make_standard_montage("easycap-M1")
    return montage, mne.create_info(montage.ch_names, 100, "eeg").set_montage(montage)


def test_electrodes_lie_as_in_a_topographic_map(cap):
    montage, info = cap
    ax, _ = plot_network_on_brain(unlinked(info.ch_names), info).axes
    flat = dict(zip(info.ch_names, dots(ax), strict=True))
    assert flat["T7"][0] < 0 < flat["T8"][0] and flat["Oz"][1] < 0 < flat["Fz"][1]
    assert sides(ax) == ["← L", "R →"] and len(ax.lines) == 4
    theirs = info.plot_sensors(sphere=(0, 0, 0, 0.095), show=False).axes[0]
    expected = np.array(theirs.collections[0].get_offsets())
    radii = np.linalg.norm([channel["loc"][:3] for channel in info["chs"]], axis=1)
    np.testing.assert_allclose(dots(ax), expected / radii[:, None], atol=1e-6)
    other = plot_network_on_brain(unlinked(info.ch_names), montage).axes[0]
    np.testing.assert_allclose(dots(other), dots(ax), atol=1e-6)


def test_a_spherical_montage_gets_the_head():
    places = {"T7": [-0.095, 0, 0], "T8": [0.095, 0, 0]}
    places |= {"Cz": [0, 0, 0.095], "Fz": [0, 0.067, 0.067]}
    montage = mne.channels.make_dig_montage(places, coord_frame="head")
    ax = plot_network_on_brain(unlinked(list(places)), montage).axes[0]
    np.testing.assert_allclose(dots(ax), [[-1, 0], [1, 0], [0, 0], [0, 0.5]], atol=1e-9)


def test_a_bipolar_channel_and_three_given_axes(cap):
    _, axes = plt.subplots(1, 3)
    plot_network_on_brain(unlinked(["F7-T7", "F8-T8"]), cap[1], ax=axes)
    left, right = dots(axes[0])
    assert left[0] < -0.5 < 0.5 < right[0]
    assert [len(ax.lines) for ax in axes] == [4, 0, 0]


def test_contacts_get_no_head_even_if_they_are_typed_as_eeg(shared):
    info = mne.io.read_info(shared / "data/implant/implant_ieeg.fif")
    info.set_channel_types(dict.fromkeys(info.ch_names, "eeg"))
    assert not plot_network_on_brain(unlinked(info.ch_names), info).axes[0].lines


@pytest.mark.parametrize(
    "millimetres",
    [[[-50, -20, -25], [50, -20, -25]], [[-50, -50, 20], [-30, -85, 20]]],
    ids=["both temporal lobes", "occipital grid"],
)
def test_mni_contacts_that_are_stored_as_head_ones_get_no_head(millimetres):
    places = dict(zip("ab", np.array(millimetres) / 1e3, strict=True))
    montage = mne.channels.make_dig_montage(places, coord_frame="head")
    assert not plot_network_on_brain(unlinked(["a", "b"]), montage).axes[0].lines


def test_meg_sensors_and_the_edges_within_one_site(shared):
    info = mne.io.read_info(shared / "data/meg/sample_raw.fif")
    names = ["MEG 0242", "MEG 0243", "MEG 1332"]  # Left temporal twice, then right
    con = make_connectivity(np.ones((3, 3)), names, method="plv", directed=False)
    ax = plot_network_on_brain(con, info).axes[0]
    assert [text.xy[0] < 0 for text in ax.texts] == [True, True, False]
    assert "in one place: 1" in ax.artists[-1].offsetbox.get_text()


def test_an_unknown_frame_gets_no_head_and_no_sides():
    places = {"a": [0.09, 0, 0], "b": [0, 0.09, 0]}
    assert not sides(plot_network_on_brain(unlinked(["a", "b"]), places).axes[1])
    with pytest.raises(ValueError, match="needs positions in head coordinates"):
        plot_network_on_brain(unlinked(["a", "b"]), places, views="head")
