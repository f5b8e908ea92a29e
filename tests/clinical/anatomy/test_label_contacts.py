import mne
import nibabel
import numpy as np
import pytest

from mne_rpplv.clinical import label_contacts, scores_to_nifti

from .volumes import CONTACTS, montage


def as_nifti(image, code=1):
    """The same volume with its axes in another order, and off centre."""
    image = nibabel.Nifti1Image(np.asarray(image.dataobj), image.affine)
    image = nibabel.as_closest_canonical(image).slicer[3:, :, 5:]
    image.set_sform(image.affine, code)
    image.set_qform(image.affine, code)
    return image


def test_every_frame_and_format_gives_the_planted_regions(atlas, tmp_path):
    trans = mne.transforms.Transform("head", "mri")
    trans["trans"][2, 3] = 0.025
    as_nifti(atlas).to_filename(tmp_path / "atlas.nii.gz")
    for table in [
        label_contacts(montage("mri"), atlas),
        label_contacts(montage("ras"), atlas),
        label_contacts(montage("head"), atlas, trans=trans),
        label_contacts(montage("ras"), tmp_path / "atlas.nii.gz"),
        label_contacts(montage("mri"), as_nifti(atlas), t1=atlas),
        label_contacts(montage("mni_tal"), as_nifti(atlas, 4), template="MNI152"),
    ]:
        assert list(table["name"]) == list(CONTACTS)
        assert list(table["region"].fillna("-")) == ["Left-Hippocampus"] * 2 + ["-"]
        np.testing.assert_allclose(table["distance"], [0, 0.002, np.nan], atol=1e-7)
        assert table["nearby"][0] == ("Left-Hippocampus", "Left-Cerebral-White-Matter")


def test_own_table_and_contacts_outside(atlas):
    contacts = montage("ras", CONTACTS | {"out": [0, -100, 30]})
    with pytest.warns(RuntimeWarning, match="inside the image for out"):
        table = label_contacts(contacts, atlas, lut={17: "CA1", 2: "white"}, radius=0)
    assert list(table["nearby"]) == [("CA1",), ("Unknown",), ("Unknown",), ()]
    with pytest.raises(ValueError, match="values 2, which have no name"):
        label_contacts(montage("ras"), atlas, lut={17: "CA1"})


def test_frames_are_never_guessed(atlas):
    for frame, image, message in [
        ("head", atlas, "Pass trans"),
        ("unknown", atlas, "is not known"),
        ("mri", as_nifti(atlas), "T1.mgz as t1"),
        ("mni_tal", atlas, "space of a scanner"),
        ("ras", as_nifti(atlas, 4), "a template space"),
        ("ras", as_nifti(atlas, 0), "codes are zero"),
    ]:
        with pytest.raises(ValueError, match=message):
            label_contacts(montage(frame), image)


def test_cropped_or_reoriented_mgz_needs_the_t1(atlas):
    for moved in (atlas.slicer[10:, 4:], nibabel.as_closest_canonical(atlas)):
        moved = nibabel.MGHImage(np.asarray(moved.dataobj), moved.affine)
        with pytest.raises(ValueError, match="T1.mgz as t1"):
            label_contacts(montage("mri"), moved)
        table = label_contacts(montage("mri", {"in": CONTACTS["in"]}), moved, t1=atlas)
        assert list(table["region"]) == ["Left-Hippocampus"]


@pytest.mark.parametrize("value", [1, 2101.5, 9170])
def test_another_atlas_does_not_get_freesurfer_names(atlas, value):
    volume = atlas.get_fdata(dtype=np.float32)
    volume[0, 0, 0] = value  # far from every contact
    other = nibabel.MGHImage(volume, atlas.affine)
    with pytest.raises(ValueError, match="not numbered as FreeSurfer's.*as lut"):
        label_contacts(montage("ras"), other)
    table = label_contacts(montage("ras"), other, lut={17: "insula", 2: "cuneus"})
    assert table["region"][0] == "insula"


def test_real_implant(shared):
    folder = shared / "data/implant"
    info = mne.io.read_info(folder / "implant_ieeg.fif")
    where = {"subject": "sample_ecog", "subjects_dir": folder / "subjects"}
    trans, mri = (
        mne.coreg.estimate_head_mri_t(**where),
        folder / "subjects/sample_ecog/mri",
    )
    table = label_contacts(info, mri / "aparc+aseg.mgz", trans=trans)
    contacts = info.get_montage()
    contacts.apply_trans(trans)
    expected, _ = mne.get_montage_volume_labels(contacts, **where)
    assert len(table) == 394
    for name, nearby in zip(table["name"], table["nearby"], strict=True):
        assert set(nearby) == set(expected[name])


def test_mni305_positions_are_converted_for_an_mni152_image():
    # FreeSurfer's own example: (10, -20, 35) in MNI305 is (10.695, -18.409, 36.137).
    affine = nibabel.affines.from_matvec(np.eye(3) / 10, [9, -21, 34])
    volume = np.full((40, 40, 40), 2, np.uint8)
    volume[17, 26, 21], volume[10, 10, 10] = 17, 18
    image = nibabel.Nifti1Image(volume, affine)
    image.set_sform(affine, "mni")

    def contact(frame="mni_tal"):
        point = {"A1": [0.01, -0.02, 0.035]}
        return mne.channels.make_dig_montage(point, coord_frame=frame)

    def region(frame="mni_tal", **options):
        return label_contacts(contact(frame), image, radius=0, **options)["region"][0]

    assert region(template="MNI305") == "Left-Hippocampus"
    assert region("unknown", template="MNI152") == "Left-Amygdala"
    with pytest.warns(RuntimeWarning, match="means MNI305, so they were moved"):
        assert region() == "Left-Hippocampus"
    painted = scores_to_nifti({"A1": 1}, contact(), image, template="MNI305", radius=0)
    assert np.argwhere(painted.get_fdata()).tolist() == [[17, 26, 21]]
    with pytest.raises(ValueError, match="these are in scanner RAS"):
        region("ras", template="MNI152")
    for code in (3, 5):
        image.set_sform(affine, code)
        with pytest.warns(RuntimeWarning, match="used as they are"):
            assert region(template="MNI305") == "Left-Amygdala"
