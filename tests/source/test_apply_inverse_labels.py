import mne
import numpy as np
import pandas as pd
import pytest
from mne.minimum_norm import (
    apply_inverse,
    apply_inverse_epochs,
    apply_inverse_raw,
    make_inverse_operator,
    prepare_inverse_operator,
)
from mne_connectivity import symmetric_orth

import mne_rpplv as rp
from mne_rpplv import measures
from mne_rpplv.source import apply_inverse_labels, extract_labels

from ..heads import (
    assert_same,
    locations,
    patient,
    small_epochs,
    small_forward,
    small_inverse,
)


@pytest.fixture
def labels():
    other = mne.Label(np.arange(40, 60), hemi="lh") + mne.Label([3, 4, 9], hemi="rh")
    other.name = "both sides"
    return [*patient().patches, other]


def long_raw(first_samp=0):
    info = small_epochs().info
    data = 1e-13 * np.random.default_rng(0).standard_normal((info["nchan"], 5000))
    return mne.io.RawArray(data, info, first_samp)


@pytest.mark.parametrize(
    "method, loose, mode",
    [
        ("MNE", 0.2, "mean_flip"),
        ("dSPM", 1.0, "mean_flip"),
        ("sLORETA", 0.2, "mean"),
        ("eLORETA", 0.2, "mean_flip"),
        ("dSPM", 0.0, "pca_flip"),
        ("dSPM", 0.2, "max"),
    ],
)
def test_epochs_equal_mne(labels, method, loose, mode):
    epochs, inverse = small_epochs(), small_inverse(loose)
    stcs = apply_inverse_epochs(
        epochs, inverse, 0.2, method, pick_ori="normal" if loose else None
    )
    expected = mne.extract_label_time_course(stcs, labels, inverse["src"], mode)
    signals = apply_inverse_labels(
        epochs, inverse, labels, method=method, lambda2=0.2, mode=mode
    )
    if mode == "pca_flip":  # MNE takes a new sign in each epoch.
        expected *= np.sign((signals.get_data() * expected).sum(-1, keepdims=True))
    assert_same(signals.get_data(), expected)
    extracted = extract_labels(iter(stcs), labels, inverse["src"], mode=mode)
    assert_same(extracted.get_data(), expected)
    np.testing.assert_allclose(extracted.times, epochs.times)


def test_real_recording_equals_mne(shared):
    folder = shared / "data/meg"
    evoked = mne.read_evokeds(folder / "sample-ave.fif", "Right Auditory")
    where = {"subject": "warped", "subjects_dir": folder / "subjects"}
    src = mne.setup_source_space(spacing="ico3", add_dist="patch", **where)
    sphere = mne.make_sphere_model(head_radius=None)
    trans = folder / "sample-trans.fif"
    forward = mne.make_forward_solution(evoked.info, trans, src, sphere)
    cov = mne.read_cov(folder / "sample-cov.fif")
    inverse = make_inverse_operator(evoked.info, forward, cov, loose=1.0)
    labels = mne.read_labels_from_annot(regexp="temporal|calcarine", **where)
    stc = apply_inverse(evoked, inverse, pick_ori="normal")
    expected = mne.extract_label_time_course(stc, labels, inverse["src"], "mean_flip")
    assert_same(apply_inverse_labels(evoked, inverse, labels).data, expected)


def test_operator_from_a_file_equals_mne(labels, tmp_path):
    mne.minimum_norm.write_inverse_operator(tmp_path / "a-inv.fif", small_inverse())
    inverse = mne.minimum_norm.read_inverse_operator(tmp_path / "a-inv.fif")
    evoked = small_epochs().average()
    stc = apply_inverse(evoked, inverse, pick_ori="normal")
    expected = mne.extract_label_time_course(stc, labels, inverse["src"], "mean_flip")
    assert_same(apply_inverse_labels(evoked, inverse, labels).data, expected)


def test_evoked_uses_nave_and_channel_names(labels):
    evoked, inverse = small_epochs().average(), small_inverse()
    stc = apply_inverse(evoked, inverse, pick_ori="normal")
    expected = mne.extract_label_time_course(stc, labels, inverse["src"], "mean_flip")
    evoked.reorder_channels(evoked.ch_names[::-1])
    signals = apply_inverse_labels(evoked, inverse, labels)
    assert_same(signals.data, expected)
    assert (signals.nave, signals.comment) == (3, evoked.comment)
    ready = prepare_inverse_operator(inverse, 3, 1 / 9)
    assert_same(
        apply_inverse_labels(evoked, ready, labels, prepared=True).data, expected
    )


@pytest.mark.parametrize("meas_date, mode", [(None, "mean_flip"), (1e9, "pca_flip")])
def test_raw_on_disk_keeps_times_and_annotations(labels, tmp_path, meas_date, mode):
    raw, inverse = long_raw(first_samp=700).set_meas_date(meas_date), small_inverse()
    marks = mne.Annotations([1, 5], 0.5, ["BAD_jump", "x"], None, [["MEG 001"], []])
    raw.set_annotations(marks).save(tmp_path / "raw.fif")
    raw = mne.io.read_raw_fif(tmp_path / "raw.fif")
    signals = apply_inverse_labels(raw, inverse, labels, mode=mode)
    stc = apply_inverse_raw(raw, inverse, 1 / 9, pick_ori="normal")
    expected = mne.extract_label_time_course(stc, labels, inverse["src"], mode)
    assert_same(signals.get_data(), expected)
    assert not raw.preload and raw.annotations.ch_names[0] == ("MEG 001",)
    assert signals.first_samp == 700
    np.testing.assert_allclose(signals.annotations.onset, raw.annotations.onset)
    spans = [rp.phase_locking_value(x, duration=2).times for x in (signals, raw)]
    assert spans[0] == spans[1] and 1.0 not in spans[0]


def test_lazy_decimated_epochs_keep_their_description(labels):
    raw = long_raw().filter(None, 30)
    raw.set_annotations(mne.Annotations([2.1, 7.9], 0.2, ["spike", "BAD_"]))
    events = np.array([[512, 0, 1], [1024, 0, 2], [2048, 0, 1], [3000, 0, 2]])
    metadata = pd.DataFrame({"size": [1, 2, 3, 4]})
    epochs = mne.Epochs(raw, events, {"a": 1, "b": 2}, decim=2, metadata=metadata)
    signals = apply_inverse_labels(epochs, small_inverse(), labels)
    assert not epochs.preload and len(epochs.events) == 4
    epochs.load_data()
    assert signals.drop_log == epochs.drop_log and signals.event_id == epochs.event_id
    np.testing.assert_array_equal(signals.events, events[[0, 1, 3]])
    np.testing.assert_array_equal(signals.times, epochs.times)
    assert signals.get_annotations_per_epoch() == epochs.get_annotations_per_epoch()
    assert list(signals["b"].metadata["size"]) == [2, 4]
    con = rp.phase_locking_value(signals, average=False)
    assert con.names == ["patch1", "patch2", "patch3", "both sides"]
    assert list(con.metadata["size"]) == [1, 2, 4]


@pytest.mark.filterwarnings("ignore:.*the F test is invalid")
@pytest.mark.parametrize("measure", measures.__all__)
def test_every_measure_takes_label_signals(labels, measure):
    signals = apply_inverse_labels(long_raw(), small_inverse(), labels)
    assert getattr(measures, measure)(signals).names == signals.ch_names


def test_orthogonalisation_removes_leakage(labels):
    signals = apply_inverse_labels(small_epochs(), small_inverse(), labels)
    assert np.abs(np.triu(np.corrcoef(signals.get_data()[0]), 1)).max() > 0.2
    signals.apply_function(symmetric_orth, picks="all", channel_wise=False)
    first = signals.get_data()[0]
    assert_same(first @ first.T, np.diag((first**2).sum(axis=1)), 1e-6)


@pytest.mark.parametrize("proj", [True, False, "delayed"])
def test_projectors_and_rejection_stay_with_the_sensors(labels, tmp_path, proj):
    raw = long_raw()
    raw.add_proj(mne.compute_proj_evoked(small_epochs().average(), n_mag=1))
    events = np.array([[512, 0, 1], [1024, 0, 1]])
    epochs = mne.Epochs(raw, events, proj=proj, reject={"mag": 1e-11}, preload=True)
    inverse = make_inverse_operator(raw.info, small_forward(), patient().noise_cov)
    stcs = apply_inverse_epochs(epochs, inverse, 1 / 9, pick_ori="normal")
    expected = mne.extract_label_time_course(stcs, labels, inverse["src"], "mean_flip")
    signals = apply_inverse_labels(epochs, inverse, labels)
    signals.drop_bad()
    assert_same(signals.get_data(), expected)
    signals.save(tmp_path / "labels-epo.fif", fmt="double")
    assert_same(mne.read_epochs(tmp_path / "labels-epo.fif").get_data(), expected)
    assert len(epochs.info["projs"]) == 1


def test_positions_are_the_labels_centres(labels):
    signals = apply_inverse_labels(small_epochs(), small_inverse(), labels)
    np.testing.assert_allclose(locations(signals)[:3], patient().positions)


def test_empty_labels_are_named(labels):
    labels.insert(0, mne.Label([], hemi="lh", name="nowhere"))
    with pytest.raises(ValueError, match="no source in nowhere.*allow_empty"):
        apply_inverse_labels(small_epochs(), small_inverse(), labels)
    with pytest.warns(RuntimeWarning, match="no source in nowhere"):
        signals = apply_inverse_labels(
            small_epochs(), small_inverse(), labels, allow_empty=True
        )
    assert signals.ch_names == [label.name for label in labels[1:]]


def test_wrong_labels_are_refused(labels):
    for wrong, message in [
        ([mne.Label([1], hemi="lh", subject="fsaverage")], "Morph it first"),
        (labels[:1] * 2, "Several labels are called patch1"),
        ("aseg.mgz", "list of mne.Label"),
        ([], "at least one label"),
    ]:
        with pytest.raises((ValueError, TypeError), match=message):
            apply_inverse_labels(small_epochs(), small_inverse(), wrong)


def test_data_that_does_not_match_the_operator(labels):
    def apply(inst):
        return apply_inverse_labels(inst, small_inverse(), labels)

    with pytest.raises(ValueError, match="needs MEG 004"):
        apply(small_epochs().drop_channels("MEG 004"))
    epochs = small_epochs()
    epochs.info["bads"] = ["MEG 004"]
    with pytest.raises(ValueError, match="uses MEG 004, marked as bad"):
        apply(epochs)
    epochs = small_epochs()
    epochs.add_proj(mne.compute_proj_evoked(epochs.average(), n_mag=1)).apply_proj()
    with pytest.warns(RuntimeWarning, match="does not know the projectors"):
        apply(epochs)


def test_nan_is_allowed_only_under_bad_annotations(labels):
    raw = long_raw()
    raw[1, 300:310] = np.nan
    with pytest.raises(ValueError, match="NaN or infinite values in MEG 004"):
        apply_inverse_labels(raw, small_inverse(), labels)
    raw.set_annotations(mne.Annotations(1, 1, "BAD_gap"))
    signals = apply_inverse_labels(raw, small_inverse(), labels, mode="pca_flip")
    assert np.isfinite(signals.get_data(reject_by_annotation="omit")).all()


@pytest.mark.parametrize(
    "method, other",
    [("dSPM", "MNE"), ("dSPM", "sLORETA"), ("sLORETA", "dSPM"), ("MNE", "eLORETA")],
)
def test_prepared_operator_must_be_of_the_method(labels, method, other):
    epochs, inverse = small_epochs(), small_inverse()
    ready = prepare_inverse_operator(inverse, 1, 1 / 9, method)
    signals = apply_inverse_labels(epochs, ready, labels, method=method, prepared=True)
    expected = apply_inverse_labels(epochs, inverse, labels, method=method)
    assert_same(signals.get_data(), expected.get_data())
    with pytest.raises(ValueError, match=f"prepared for {method}, but method is"):
        apply_inverse_labels(epochs, ready, labels, method=other, prepared=True)


def test_eloreta_weights_do_not_pass_into_another_method(labels):
    epochs, inverse = small_epochs(), small_inverse()
    options = {"method": "eLORETA", "method_params": {"eps": 0.1}}
    ready = prepare_inverse_operator(inverse, 1, 1 / 9, **options)
    with pytest.raises(ValueError, match="Pass prepared=True"):
        apply_inverse_labels(epochs, ready, labels)
    with pytest.raises(ValueError, match="prepared for eLORETA"):
        apply_inverse_labels(epochs, ready, labels, prepared=True)


def test_a_bad_mark_on_an_unused_channel_costs_the_labels_nothing(labels):
    epochs = small_epochs()
    raw = mne.io.RawArray(np.hstack(list(epochs.get_data())), epochs.info)
    other = mne.io.RawArray(raw[0][0], mne.create_info(1, raw.info["sfreq"], "eog"))
    raw.add_channels([other], force_update_info=True)
    channels = [other.ch_names, raw.ch_names[:1]]
    marks = mne.Annotations([0, 0.01], 0.02, ["BAD_eye", "BAD_pop"], ch_names=channels)
    signals = apply_inverse_labels(raw.set_annotations(marks), small_inverse(), labels)
    assert list(signals.annotations.description) == ["BAD_pop"]
