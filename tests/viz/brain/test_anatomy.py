import mne
import nibabel
import numpy as np
import pytest
from nibabel.affines import apply_affine
from nibabel.orientations import axcodes2ornt, io_orientation, ornt_transform

from mne_rpplv.viz import plot_network_on_brain

from .figures import dots, pixels_under, sides, unlinked

# Scanner RAS in millimetres: a head that lies far from the origin, and a bright spot
# in its left half, although its x is positive.
CENTRE, SPOT = np.array([40.0, -20, 30]), np.array([28.0, -12, 35])
VIEWS = {"left": [1, 2], "right": [1, 2], "back": [0, 2], "top": [0, 1]}


def phantom(orientation="RAS", is_segmented=False):
    affine = nibabel.affines.from_matvec(2 * np.eye(3), CENTRE - 30)
    where = apply_affine(affine, np.moveaxis(np.indices((31, 31, 31)), 0, -1))
    volume = 50.0 * (np.linalg.norm(where - CENTRE, axis=-1) < 26)
    volume[np.linalg.norm(where - SPOT, axis=-1) < 4] = 100
    if not is_segmented:
        volume += np.random.default_rng(0).random(volume.shape)
    image = nibabel.Nifti1Image(volume, affine)
    return image.as_reoriented(
        ornt_transform(io_orientation(affine), axcodes2ornt(orientation))
    )


def draw(mri, points=(SPOT,), frame="ras", **options):
    places = {f"A{at}": np.array(point) / 1e3 for at, point in enumerate(points)}
    contacts = mne.channels.make_dig_montage(places, coord_frame=frame)
    options = {"views": "top", "colorbar": False} | options
    return plot_network_on_brain(unlinked(list(places)), contacts, mri=mri, **options)


@pytest.mark.parametrize("orientation", ["LAS", "PIL"])
def test_a_contact_lies_on_its_spot_however_the_file_is_ordered(orientation):
    figure = draw(phantom(orientation), views=list(VIEWS))
    for ax, columns in zip(figure.axes, VIEWS.values(), strict=True):
        np.testing.assert_allclose(dots(ax), [SPOT[columns]])
        assert pixels_under(ax, dots(ax))[0] > 95
        assert pixels_under(ax, 2 * CENTRE[columns] - dots(ax))[0] < 55
    left, _, back, top = figure.axes
    assert sides(back) == sides(top) == ["← L", "R →"]
    assert left.xaxis_inverted() and not top.xaxis_inverted()


def test_a_segmentation_is_a_surface_seen_from_the_side_of_the_contacts():
    ax = draw(phantom(is_segmented=True), views=None).axes[0]
    assert sides(ax) == ["Seen from the left"]
    middle, rim, air = pixels_under(ax, CENTRE[1:] + [[0, 0], [23, 0], [29, 0]])
    assert middle > rim and air is np.ma.masked


def test_positions_that_do_not_fit_the_image_are_refused():
    mri, far = phantom(), SPOT + [0, 0, 60]
    with pytest.warns(RuntimeWarning, match="1 of 2 nodes lie more than 15 mm.*A1"):
        draw(mri, [SPOT, far])
    for problem, options in {
        "outside the anatomy": {"points": [far]},
        "frame of the positions is not known": {"frame": "unknown"},
        "Pass trans": {"frame": "head"},
        "T1.mgz as t1": {"frame": "mri"},
        "space of a scanner": {"frame": "mni_tal"},
        "Pass one of them": {"src": []},
    }.items():
        with pytest.raises(ValueError, match=problem):
            draw(mri, **options)
    with pytest.raises(ValueError, match="image to draw as mri"):
        draw(None, t1=mri)
    with pytest.raises(ValueError, match="needs positions on a template"):
        draw("MNI152")
    with pytest.raises(ValueError, match="blank"):
        draw(nibabel.Nifti1Image(np.zeros((9, 9, 9)), np.eye(4)))


def test_the_template_brain_has_its_poles_where_the_atlases_put_them():
    pytest.importorskip("nilearn")
    options = {"frame": "unknown", "template": "MNI152", "views": None}
    ax = draw("MNI152", [[-25, -20, -15]], **options).axes[0]
    assert sides(ax) == ["Seen from the left"] and "MNI" in ax.get_xlabel()
    shades = pixels_under(ax, np.array([[65, 0], [-100, 0], [-60, -50], [55, -50]]))
    assert shades.mask.tolist() == [False, False, False, True]


@pytest.fixture(scope="module")
def implant(shared):
    subjects = shared / "data/implant/subjects"
    info = mne.io.read_info(shared / "data/implant/implant_ieeg.fif", verbose=False)
    trans = mne.coreg.estimate_head_mri_t("sample_ecog", subjects, verbose=False)
    return info, trans, subjects


def test_real_contacts_land_in_the_voxels_and_hemispheres_that_mne_finds(implant):
    info, trans, subjects = implant
    atlas = nibabel.load(subjects / "sample_ecog/mri/aparc+aseg.mgz")
    back, top = plot_network_on_brain(
        unlinked(info.ch_names), info, mri=atlas, trans=trans, views=["back", "top"]
    ).axes[:2]
    drawn = np.c_[dots(top), dots(back)[:, 1]]
    voxels = apply_affine(np.linalg.inv(atlas.affine), drawn).round().astype(int)
    volume, values = np.asarray(atlas.dataobj), mne.read_freesurfer_lut()[0]

    montage = info.get_montage()
    montage.apply_trans(trans)
    labels, _ = mne.get_montage_volume_labels(montage, "sample_ecog", subjects, dist=0)
    regions = [labels[name][0] for name in info.ch_names]
    assert volume[*voxels.T].tolist() == [values[region] for region in regions]

    # The callosum is the midline. One shaft crosses it, into the left cingulate.
    callosum = apply_affine(atlas.affine, np.argwhere(volume == 253)).mean(axis=0)
    on_page = back.transData.transform(dots(back))[:, 0]
    is_left = on_page < back.transData.transform(callosum[[0, 2]])[0]
    for marks, side in [(("Left", "ctx-lh"), True), (("Right", "ctx-rh"), False)]:
        own = [region.startswith(marks) for region in regions]
        assert set(is_left[own]) == {side}
    assert sides(back) == ["← L", "R →"]
    assert not pixels_under(top, dots(top)).mask[np.array(regions) != "Unknown"].any()


def test_the_real_t1_shows_each_contact_on_its_own_voxel(implant):
    info, trans, subjects = implant
    t1 = nibabel.load(subjects / "sample_ecog/mri/T1.mgz")
    names = ["HD3", "DC12"]
    ax = plot_network_on_brain(
        unlinked(names), info, mri=t1, trans=trans, views="top"
    ).axes[0]
    heads = [info["chs"][info.ch_names.index(name)]["loc"][:3] for name in names]
    surface = 1e3 * mne.transforms.apply_trans(trans, heads)
    surface[:, 2] = surface[:, 2].mean()  # The slice lies midway.
    patch = np.indices((9, 9, 1)).reshape(3, -1).T - [4, 4, 0]
    to_voxels = np.linalg.inv(t1.header.get_vox2ras_tkr())
    voxels = apply_affine(to_voxels, np.vstack(surface[:, None] + patch))
    expected = np.asarray(t1.dataobj)[*voxels.round().astype(int).T]
    shown = pixels_under(ax, np.vstack(dots(ax)[:, None] + patch[:, :2]))
    assert np.corrcoef(shown, expected)[0, 1] > 0.9
