import mne
import numpy as np
import pytest
from mne.minimum_norm import apply_inverse, apply_inverse_epochs

from mne_rpplv._adapters.input.sensors import holds_magnitudes
from mne_rpplv._nodes.positions import read_positions
from mne_rpplv.source import apply_inverse_labels, extract_labels

from ..heads import assert_same, patient, small_epochs, small_inverse


def extract(stcs, **options):
    return extract_labels(stcs, patient().patches, small_inverse()["src"], **options)


def estimate(pick_ori="normal"):
    return apply_inverse(small_epochs().average(), small_inverse(), pick_ori=pick_ori)


def test_like_gives_the_events_and_must_match():
    epochs = small_epochs(4)[[0, 3]]
    stcs = apply_inverse_epochs(epochs, small_inverse(), 1 / 9, pick_ori="normal")
    signals = extract((stc for stc in stcs), like=epochs)
    expected = apply_inverse_labels(epochs, small_inverse(), patient().patches)
    assert_same(signals.get_data(), expected.get_data())
    np.testing.assert_array_equal(signals.events, epochs.events)
    for other in (small_epochs(3), epochs.copy().shift_time(0.1)):
        with pytest.raises(ValueError, match="like must be the data"):
            extract(stcs, like=other)


def test_one_estimate_gives_an_evoked_with_its_exact_times():
    stc = estimate()
    stc.tmin = 0.0123
    signals = extract(stc)
    assert isinstance(signals, mne.Evoked)
    np.testing.assert_allclose(signals.times, stc.times, atol=1e-12)


def test_vector_estimates_are_taken_along_the_normals():
    assert_same(extract(estimate("vector")).data, extract(estimate()).data, 1e-6)


def test_estimate_of_some_vertices_only():
    patch = patient().patches[0]
    stc = estimate().in_label(mne.Label(patch.vertices[1:], hemi=patch.hemi))
    src = small_inverse()["src"]
    expected = mne.extract_label_time_course(stc, patch, src, "mean_flip")
    assert_same(extract_labels(stc, patch, src).data, expected)


def test_magnitudes_get_a_warning_and_stay_known(tmp_path):
    with pytest.warns(RuntimeWarning, match="Phase needs signed sources"):
        signals = extract(estimate(None))
    signals.save(tmp_path / "labels-ave.fif")
    (saved,) = mne.read_evokeds(tmp_path / "labels-ave.fif")
    assert holds_magnitudes(saved.info) and read_positions(saved).frame == "head"
    assert holds_magnitudes(extract(estimate(), mode="max").info)
    assert not holds_magnitudes(extract(estimate()).info)


def test_pca_flip_keeps_one_sign_for_a_pattern_orthogonal_to_the_flips():
    src, patch, rng = (
        small_inverse()["src"],
        patient().patches[0],
        np.random.default_rng(0),
    )
    blank = estimate().in_label(patch)
    flip = mne.label_sign_flip(patch, src)
    pattern = rng.normal(size=len(flip))
    pattern -= flip * (pattern @ flip) / len(flip)
    waves = rng.normal(size=(30, 200))
    noise = 0.05 * rng.normal(size=(30, len(flip), 200))
    stcs = [
        mne.SourceEstimate(data, blank.vertices, 0, 0.01)
        for data in pattern[:, None] * waves[:, None] + noise
    ]
    own = extract_labels(stcs, patch, src, mode="pca_flip").get_data()[:, 0]
    peer = np.array(mne.extract_label_time_course(stcs, patch, src, "pca_flip"))[:, 0]
    assert len(set(np.sign((peer * waves).sum(axis=1)))) == 2
    assert len(set(np.sign((own * waves).sum(axis=1)))) == 1
    assert_same(np.abs(own), np.abs(peer))


def test_wrong_estimates_are_refused():
    stc = estimate()
    foreign = mne.SourceEstimate(stc.data[:1], [np.array([5000]), np.arange(0)], 0, 1)
    for stcs, message in [
        (iter([]), "read only once"),
        ([stc, stc.copy().crop(0)], "same times"),
        ([stc, foreign], "same vertices"),
        (foreign, "vertices that src lacks"),
        (stc.data, "Expected source estimates"),
    ]:
        with pytest.raises((ValueError, TypeError), match=message):
            extract(stcs)
