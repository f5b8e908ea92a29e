import mne
import numpy as np
import pytest
from mne.minimum_norm import apply_inverse

from mne_rpplv.source import apply_mem, apply_mem_labels

from ..heads import assert_same, patient, small_epochs, small_forward, small_inverse


def mem(inst, **options):
    return apply_mem(inst, small_forward(), patient().noise_cov, **options)


@pytest.fixture
def evoked():
    return small_epochs(10).average().crop(-0.01, 0.005)


def test_finds_the_patch_with_less_spread_than_sloreta(evoked):
    away = np.linalg.norm(small_forward()["source_rr"] - patient().positions[0], axis=1)
    stc, linear = mem(evoked), apply_inverse(evoked, small_inverse(0), method="sLORETA")
    powers = [(estimate.data**2).sum(axis=1) for estimate in (stc, linear)]
    spreads = [np.sqrt(np.average(away**2, weights=power)) for power in powers]
    assert away[powers[0].argmax()] < 0.012 and spreads[0] < spreads[1] / 2
    assert stc.subject == "sphere"
    np.testing.assert_allclose(stc.times, evoked.times)


def test_nave_scales_the_noise(evoked):
    expected, cov = mem(evoked), patient().noise_cov.copy()
    cov["data"] /= evoked.nave
    evoked.nave = 1
    assert_same(apply_mem(evoked, small_forward(), cov).data, expected.data, 1e-4)


def test_bad_channels_projectors_and_channel_order(evoked):
    evoked.add_proj(mne.compute_proj_evoked(small_epochs().average().crop(0.15), 0, 1))
    expected = mem(evoked.copy().drop_channels("MEG 004").apply_proj())
    evoked.info["bads"] = ["MEG 004"]
    evoked.data[1] = np.nan
    evoked.reorder_channels(evoked.ch_names[::-1])
    assert_same(mem(evoked).data, expected.data, 1e-4)


def test_epochs_are_solved_one_by_one_and_give_labels():
    epochs, labels = small_epochs(2).crop(0, 0.05), patient().patches
    stcs = list(mem(epochs, n_jobs=2, return_generator=True))
    assert_same(stcs[1].data, mem(epochs[1].average()).data)
    src, model = small_forward()["src"], (small_forward(), patient().noise_cov)
    expected = mne.extract_label_time_course(stcs, labels, src, "mean_flip")
    assert_same(apply_mem_labels(epochs, *model, labels).get_data(), expected)
    raw = mne.io.RawArray(epochs.get_data()[0], epochs.info)
    assert_same(apply_mem_labels(raw, *model, labels).get_data(), expected[0])
    with pytest.raises(TypeError, match="use apply_mem_labels"):
        mem(raw)


def test_iteration_limit_and_wrong_arguments(evoked):
    with pytest.warns(RuntimeWarning, match="did not converge"):
        mem(evoked, max_iter=1)
    with pytest.raises(TypeError, match="forward must be an mne.Forward"):
        apply_mem(evoked, small_inverse(), patient().noise_cov)
    with pytest.raises(ValueError, match="no good channel in common"):
        mem(evoked.rename_channels(str.lower))


def test_real_auditory_response_peaks_in_auditory_cortex(shared):
    folder = shared / "data/meg"
    evoked = mne.read_evokeds(folder / "sample-ave.fif", "Right Auditory").crop(0, 0.2)
    where = {"subject": "warped", "subjects_dir": folder / "subjects"}
    src = mne.setup_source_space(spacing="ico4", add_dist="patch", **where)
    bem = mne.make_bem_solution(mne.read_bem_surfaces(folder / "sample-bem.fif"))
    trans = folder / "sample-trans.fif"
    forward = mne.make_forward_solution(evoked.info, trans, src, bem)
    stc = apply_mem(evoked, forward, mne.read_cov(folder / "sample-cov.fif"))
    vertex, time = stc.get_peak("lh")
    assert np.abs(stc.lh_data).max() > np.abs(stc.rh_data).max() and 0.07 < time < 0.11
    names = "(transverse|superior)temporal-lh"
    labels = mne.read_labels_from_annot(regexp=names, **where)
    assert any(vertex in label.vertices for label in labels)


@pytest.mark.parametrize("artefact", [1e-10, np.nan])
def test_bad_spans_of_a_raw_do_not_shape_the_rest(artefact):
    epochs = small_epochs(1).crop(0, 0.1)
    raw = mne.io.RawArray(epochs.get_data()[0, :, :20], epochs.info, first_samp=70)
    model = small_forward(), patient().noise_cov, patient().patches
    expected = apply_mem_labels(raw.copy().crop(0, raw.times[9]), *model).get_data()
    raw[:5, 12:15] = artefact
    raw.set_annotations(mne.Annotations(raw.times[10], raw.times[10], "BAD_jump"))
    signals = apply_mem_labels(raw, *model).get_data()
    assert_same(signals[:, :10], expected, 1e-4)
    assert not signals[:, 10:].any()
    raw.set_annotations(mne.Annotations(0, raw.duration, "BAD_all"))
    with pytest.raises(ValueError, match="cover all the data"):
        apply_mem_labels(raw, *model)
