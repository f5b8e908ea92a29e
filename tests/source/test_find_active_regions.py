import mne
import numpy as np
import pytest

from mne_rpplv.source import find_active_regions

from ..heads import patient

PEAKS = {("lh", 300): 3.0, ("rh", 500): 2.0, ("lh", 800): 1.0}


@pytest.fixture
def src():
    return patient().forward["src"]


@pytest.fixture
def stc(src):
    """One bump a peak, each at its own sample, and negative at the second."""
    data = np.zeros((2, 1000, 3))
    for time, ((hemi, vertex), height) in enumerate(PEAKS.items()):
        points = src[hemi == "rh"]["rr"]
        bump = np.exp(-np.sum((points - points[vertex]) ** 2, axis=1) / 0.008**2)
        data[int(hemi == "rh"), :, time] = (-1) ** time * height * bump * (bump > 0.01)
    return mne.SourceEstimate(np.vstack(data), [np.arange(1000)] * 2, 0, 0.01)


def test_labels_surround_the_planted_peaks(stc, src):
    labels = find_active_regions(stc, src, radius=0.012)
    assert [label.name for label in labels] == ["peak01-lh", "peak02-rh", "peak03-lh"]
    for label, ((hemi, vertex), height) in zip(labels, PEAKS.items(), strict=True):
        points = src[hemi == "rh"]["rr"]
        reach = np.linalg.norm(points[label.vertices] - points[vertex], axis=1)
        assert reach.min() == 0 and 0.008 < reach.max() <= 0.012
        assert label.values[0] == pytest.approx(height / np.sqrt(3))


def test_count_threshold_and_period(stc, src):
    assert len(find_active_regions(stc, src, n_regions=1)) == 2
    assert len(find_active_regions(stc, src, threshold=0.5)) == 2
    (label,) = find_active_regions(stc, src, tmin=0.01, tmax=0.01)
    assert label.hemi == "rh"
    with pytest.raises(ValueError, match="No sample lies between"):
        find_active_regions(stc, src, tmin=5)
    with pytest.raises(ValueError, match="radius .in metres."):
        find_active_regions(stc, src, radius=10)


def test_epochs_of_opposite_sign_do_not_cancel(stc, src):
    assert len(find_active_regions(iter([stc, -stc]), src)) == 3


def test_labels_never_overlap(src):
    noise = np.random.default_rng(0).standard_normal((2000, 5))
    stc = mne.SourceEstimate(noise, [np.arange(1000)] * 2, 0, 1)
    labels = find_active_regions(stc, src)
    members = [(label.hemi, vertex) for label in labels for vertex in label.vertices]
    assert len(labels) == 40 and len(set(members)) == len(members)
