import mne
import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import mne_rpplv as rp
from mne_rpplv._adapters import prepare


def estimate(samples, tmin=0.0):
    return mne.SourceEstimate(samples, [[4, 9], [2]], tmin, 0.01)


def test_default_picks_are_the_good_data_channels():
    types = [
        "eeg",
        "stim",
        "seeg",
        "eog",
        "ecg",
        "ecog",
        "misc",
        "ref_meg",
        "mag",
        "dbs",
    ]
    info = mne.create_info(list("ABCDEFGHIJ"), 100, types)
    info["bads"] = ["F"]
    raw = mne.io.RawArray(np.random.default_rng(0).standard_normal((10, 300)), info)
    assert prepare(raw).names == ["A", "C", "I", "J"]
    assert prepare(raw, picks=["seeg", "ecog", "eog"]).names == ["C", "D"]
    assert prepare(raw, picks=["I", "F", "D"]).names == ["I", "F", "D"]
    assert prepare(raw, picks=[9, 0]).names == ["J", "A"]
    with pytest.raises(ValueError, match="typo"):
        prepare(raw, picks=["A", "C", "typo"])


def test_misc_channels_serve_where_there_are_no_others(samples):
    raw = mne.io.RawArray(samples, mne.create_info(3, 100, ["misc", "stim", "misc"]))
    assert prepare(raw).names == ["0", "2"]


def test_picked_rows_follow_their_names(raw, samples):
    for analysis in (
        prepare(raw, picks=["C", "A"]),
        prepare(samples, sfreq=100, names=["A", "B", "C"], picks=["C", "A"]),
        prepare([samples], sfreq=100, names=["A", "B", "C"], picks=[-1, 0]),
    ):
        assert analysis.names == ["C", "A"]
        assert_array_equal(next(analysis.whole(0).pieces()), samples[[2, 0]])


def test_source_estimates_keep_vertices_and_times(samples):
    con = rp.phase_locking_value(estimate(samples, tmin=-2), duration=10)
    assert con.names == ["lh-4", "lh-9", "rh-2"]
    assert_allclose(con.times, [3, 13])


def test_generator_that_reuses_its_buffer(samples):
    def halves():
        buffer = np.empty((3, 1000))
        for half in np.split(samples, 2, axis=1):
            buffer[:] = half
            yield buffer

    pieces = prepare(halves(), sfreq=100).whole(0).pieces()
    assert_array_equal(np.hstack(list(pieces)), samples)


def test_lazy_epochs_are_not_modified(raw):
    raw.set_annotations(mne.Annotations(3, 0.5, "BAD"))
    epochs = mne.make_fixed_length_epochs(raw, 2)
    assert len(rp.phase_locking_value(epochs, average=False).events) == 9
    assert len(epochs.events) == 10 and not epochs.preload


def test_spent_generator(samples):
    generator = (epoch for epoch in [samples])
    prepare(generator, sfreq=100)
    with pytest.raises(ValueError, match="empty or already spent"):
        prepare(generator, sfreq=100)


def test_unsigned_sources(samples):
    with pytest.raises(ValueError, match='signed sources.*pick_ori="normal"'):
        rp.phase_locking_value(estimate(np.abs(samples)))
    with pytest.warns(RuntimeWarning, match="magnitudes"):
        rp.partial_correlation([estimate(np.abs(samples))])
    vector = mne.VectorSourceEstimate(np.stack([samples] * 3), [[4, 9], [2]], 0, 0.01)
    for data in (vector, [vector]):
        with pytest.raises(ValueError, match="vector.*signed sources"):
            rp.partial_correlation(data)


def test_whole_source_space_is_refused_at_the_first_epoch():
    def estimates():
        yield mne.SourceEstimate(np.ones((8196, 4)), [np.arange(4098)] * 2, 0, 0.01)
        raise AssertionError("read on")

    with pytest.raises(ValueError, match="8196 nodes.*512.5 MiB.*labels"):
        prepare(estimates())


def test_result_larger_than_memory_is_refused():
    wide = np.random.default_rng(0).standard_normal((2000, 400))
    bands = {"fmin": [10] * 5000, "fmax": 40}
    with pytest.raises(ValueError, match="networks of 2000 nodes need"):
        prepare(wide, sfreq=100, duration=1, overlap=0.99, **bands)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"sfreq": None}, "give sfreq"),
        ({"sfreq": -1}, "sfreq must be greater than 0"),
        ({"names": ["A", "B"]}, "2 entries.*3 nodes"),
        ({"names": ["A", "B", "A"]}, "repeats A"),
        ({"picks": ["X", "1"]}, "picks names X"),
        ({"picks": [0, 7]}, "indices below 3"),
        ({"picks": [0, 0]}, "repeats 0"),
        ({"picks": [0]}, "at least 2 nodes"),
        ({"fmax": 50}, "fmax=50 Hz.*Nyquist.*50 Hz"),
        ({"fmin": 30, "fmax": 8}, "fmin=30 Hz must be below fmax=8"),
        ({"fmin": [4, 8], "fmax": [8]}, "same length"),
        ({"fmin": np.nan}, "finite"),
        ({"duration": 30}, "duration=30 s.*20 s"),
        ({"duration": 2, "overlap": 2}, "overlap=2 s must be less than duration=2"),
        ({"overlap": 1}, "give a duration"),
        ({"tmin": 25}, "tmin=25 s lies outside.*19.99"),
        ({"tmin": 5, "tmax": 4}, "leave 0 of"),
        ({"average": "False"}, "average must be True or False"),
        ({"n_jobs": 0}, "n_jobs"),
    ],
)
def test_bad_options(samples, options, message):
    with pytest.raises(ValueError, match=message):
        prepare(samples, **{"sfreq": 100, **options})


def test_bad_data(raw, samples):
    for data, error, message in [
        ("seizure.edf", TypeError, "read_raw"),
        ([raw, raw], TypeError, "concatenate_raws"),
        (samples[0], ValueError, "must have shape"),
        (samples.astype(str), TypeError, "numbers"),
        ([samples, samples[:, :500]], ValueError, "Epoch 1 differs.*shape"),
        ([estimate(samples), estimate(samples, 1)], ValueError, "differs.*times"),
        (np.ma.masked_greater(samples, 3), ValueError, "NaN"),
    ]:
        with pytest.raises(error, match=message):
            prepare(data, sfreq=100)
    with pytest.raises(ValueError, match="contradicts"):
        prepare(raw, sfreq=200)


def test_spectra_are_not_taken_for_epochs(raw):
    spectra = mne.make_fixed_length_epochs(raw, 2).compute_psd()
    with pytest.raises(TypeError, match="got EpochsSpectrum"):
        prepare(spectra, sfreq=100)
