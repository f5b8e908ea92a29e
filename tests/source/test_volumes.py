"""Volume and mixed source spaces, in a small made-up MRI."""

import mne
import nibabel
import numpy as np
import pytest
from mne.minimum_norm import apply_inverse, apply_inverse_epochs, make_inverse_operator

from mne_rpplv.source import apply_inverse_labels, extract_labels, find_active_regions

from ..heads import assert_same, locations, patient, small_epochs

NAMES = ["Left-Hippocampus", "Right-Amygdala"]


@pytest.fixture(scope="module")
def atlas(tmp_path_factory):
    volume = np.zeros((32, 32, 32), np.int32)
    volume[21:27, 12:18, 12:18], volume[5:11, 10:16, 15:21] = 17, 54
    affine = [[-4, 0, 0, 70], [0, 0, 4, -50], [0, -4, 0, 60], [0, 0, 0, 1]]
    path = tmp_path_factory.mktemp("mri") / "aseg.mgz"
    nibabel.MGHImage(volume, np.array(affine, float)).to_filename(path)
    return path


def make_inverse(atlas, cortex=None, **options):
    src = mne.setup_volume_source_space(
        pos=12, mri=atlas, sphere=(0, 0, 0, 0.06), mindist=0, exclude=5, **options
    )
    if cortex is not None:
        cortex, trans = cortex.copy(), patient().forward["mri_head_t"]
        for part in cortex:
            mne.transform_surface_to(part, "mri", trans)
        for part in src:
            part["subject_his_id"] = "sphere"
        src = cortex + src
    info, sphere = small_epochs().info, mne.make_sphere_model(head_radius=None)
    trans = patient().forward["mri_head_t"]
    forward = mne.make_forward_solution(info, trans, src, sphere)
    return make_inverse_operator(info, forward, patient().noise_cov)


@pytest.fixture(scope="module")
def volume_inverse(atlas):
    return make_inverse(atlas)


def assert_along_principal_axis(signals, vectors):
    """``signals`` is (n_epochs, n_times) and ``vectors`` (n_epochs, 3, n_times)."""
    centred = np.hstack(list(vectors - vectors.mean(axis=-1, keepdims=True)))
    expected = np.linalg.svd(centred, full_matrices=False)[0][:, 0] @ vectors
    assert_same(signals * np.sign(np.sum(signals * expected)), expected, 1e-6)


def test_atlas_in_a_volume(atlas, volume_inverse):
    epochs, src = small_epochs(), volume_inverse["src"]
    stcs = apply_inverse_epochs(epochs, volume_inverse, 1 / 9, pick_ori="vector")
    vectors = np.array(mne.extract_label_time_course(stcs, (atlas, NAMES), src))
    signals = apply_inverse_labels(epochs, volume_inverse, atlas)
    assert signals.ch_names == NAMES
    for index in range(2):
        assert_along_principal_axis(signals.get_data()[:, index], vectors[:, index])
    assert locations(signals)[0, 0] < -0.02 < 0.02 < locations(signals)[1, 0]
    extracted = extract_labels(iter(stcs), (atlas, {"a": 17, "b": 54}), src)
    assert_same(extracted.get_data(), signals.get_data())

    scalars = stcs[0].project(np.tile([1.0, 0, 0], (len(stcs[0].data), 1)))[0]
    expected = mne.extract_label_time_course(scalars, (atlas, NAMES), src)
    assert_same(extract_labels(scalars, atlas, src).data, expected)


def test_artefact_does_not_choose_the_direction(atlas, volume_inverse):
    epochs = small_epochs()
    raw = mne.io.RawArray(np.hstack(list(epochs.get_data())), epochs.info)
    raw.set_annotations(mne.Annotations(0, 0.2, "BAD_jump"))
    expected = apply_inverse_labels(raw, volume_inverse, atlas).get_data(tmin=0.2)
    raw[:10, 5:20] = 1e-9
    signals = apply_inverse_labels(raw, volume_inverse, atlas)
    assert_same(signals.get_data(tmin=0.2), expected)


def test_active_regions_in_a_volume(volume_inverse):
    evoked = small_epochs(10).average().crop(-0.01, 0.01)
    stc = apply_inverse(evoked, volume_inverse, method="sLORETA")
    labels = find_active_regions(stc, volume_inverse["src"], n_regions=2, radius=0.015)
    signals = apply_inverse_labels(evoked, volume_inverse, labels)
    assert np.linalg.norm(locations(signals)[0] - patient().positions[0]) < 0.02


def test_mixed_source_space(atlas):
    inverse = make_inverse(atlas, patient().forward["src"], volume_label=NAMES)
    epochs, labels, src = small_epochs(), patient().patches, inverse["src"]
    signals = apply_inverse_labels(epochs, inverse, labels)
    assert signals.ch_names == ["patch1", "patch2", "patch3", *NAMES]
    stcs = apply_inverse_epochs(epochs, inverse, 1 / 9, pick_ori="vector")
    cortex = [stc.surface().project("normal", src[:2])[0] for stc in stcs]
    expected = mne.extract_label_time_course(cortex, labels, src[:2], "mean_flip")
    assert_same(signals.get_data()[:, :3], expected, 1e-6)
    vectors = np.array(mne.extract_label_time_course(stcs, labels, src, "mean"))
    for index in (3, 4):
        assert_along_principal_axis(signals.get_data()[:, index], vectors[:, index])
    assert_same(extract_labels(stcs, labels, src).get_data(), signals.get_data(), 1e-6)
    assert find_active_regions(stcs, src, n_regions=1)[0].name.endswith("h")


def test_what_does_not_suit_a_volume(atlas, volume_inverse, tmp_path):
    image, moved = nibabel.load(atlas), tmp_path / "moved.nii"
    shift = nibabel.affines.from_matvec(np.eye(3), [8, 0, 0])
    nibabel.Nifti1Image(image.dataobj, shift @ image.affine).to_filename(moved)
    for labels, options, message in [
        (patient().patches, {}, "cortical surface do not apply"),
        (atlas, {"mode": "pca_flip"}, "is for cortical labels"),
        ((atlas, ["Hippocampus"]), {}, "no region called Hippocampus"),
        ((atlas, ["Left-Amygdala"]), {}, "no source in Left-Amygdala"),
        (moved, {}, "not on the voxel grid"),
    ]:
        with pytest.raises((ValueError, TypeError), match=message):
            apply_inverse_labels(small_epochs(), volume_inverse, labels, **options)


def test_another_atlas_does_not_get_freesurfer_names(atlas, volume_inverse, tmp_path):
    image, other = nibabel.load(atlas), tmp_path / "other.mgz"
    counted = np.searchsorted([0, 17, 54], image.get_fdata()).astype(np.int32)
    nibabel.MGHImage(counted, image.affine).to_filename(other)
    epochs = small_epochs()
    with pytest.raises(ValueError, match="not numbered as FreeSurfer's"):
        apply_inverse_labels(epochs, volume_inverse, other)
    signals = apply_inverse_labels(epochs, volume_inverse, (other, {"a": 1, "b": 2}))
    expected = apply_inverse_labels(epochs, volume_inverse, atlas)
    assert_same(signals.get_data(), expected.get_data())
