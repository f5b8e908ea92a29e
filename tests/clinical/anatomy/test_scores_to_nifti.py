import mne
import nibabel
import numpy as np
import pandas as pd
import pytest
from nibabel.affines import apply_affine

from mne_rpplv.clinical import scores_to_nifti

from .volumes import CONTACTS, montage


def test_image_has_each_score_at_its_contact(atlas, tmp_path):
    scores = {"edge": -2.0, "in": 1.5, "far": np.nan}
    image = scores_to_nifti(scores, montage("mri"), atlas, radius=0.003)
    image.to_filename(tmp_path / "scores.nii.gz")
    image = nibabel.load(tmp_path / "scores.nii.gz")
    line = [[x, -20, 30] for x in (-4, -3, 0, 1, 3, 4, 7, 8)] + [CONTACTS["far"]]
    voxels = apply_affine(np.linalg.inv(image.affine), line).round().astype(int)
    assert list(image.get_fdata()[*voxels.T]) == [0, 1.5, 1.5, 1.5, -2, -2, -2, 0, 0]
    np.testing.assert_allclose(image.get_qform(), atlas.affine, atol=1e-5)
    with pytest.raises(TypeError, match="must map each node's name"):
        scores_to_nifti([1, 2, 3], montage("mri"), atlas)


def test_real_implant(shared):
    folder = shared / "data/implant"
    info = mne.io.read_info(folder / "implant_ieeg.fif")
    where = {"subject": "sample_ecog", "subjects_dir": folder / "subjects"}
    trans, mri = (
        mne.coreg.estimate_head_mri_t(**where),
        folder / "subjects/sample_ecog/mri",
    )
    contacts = info.get_montage()
    contacts.apply_trans(trans)

    scores = pd.Series(np.arange(1.0, 395), info.ch_names)
    # The file gives the last ten contacts the positions of DC11 to DC20.
    with pytest.warns(RuntimeWarning, match="ID1, .* and ID10 are hidden"):
        image = scores_to_nifti(scores, info, mri / "T1.mgz", trans=trans)
    t1 = nibabel.load(mri / "T1.mgz")
    np.testing.assert_allclose(image.affine, t1.affine)
    points = 1e3 * np.array(list(contacts.get_positions()["ch_pos"].values()))
    voxels = apply_affine(np.linalg.inv(t1.header.get_vox2ras_tkr()), points)
    painted = np.asarray(image.dataobj)[*voxels.round().astype(int).T]
    np.testing.assert_array_equal(painted[:-10], scores[:-10])
