"""What must hold for every measure, whatever it computes."""

import inspect
from functools import partial

import mne
import mne_connectivity
import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import mne_rpplv as rp
from mne_rpplv import measures

SFREQ = 100.0
NAMES = ["LA1", "LA2", "LA3", "LA4"]
# Fixed choices, so that a change of the data changes nothing but the data.
SETTINGS = {
    "phase_locking_value": {},
    "partial_plv": {"sparsity": 0.05},
    "partial_correlation": {"sparsity": 0.05},
    "phase_transfer_entropy": {"delay": 0.02, "n_bins": 5},
    "granger_causality": {"order": 3},
    "partial_directed_coherence": {"order": 3},
    "directed_transfer_function": {"order": 3},
    "cross_correlation": {},
    "copula_glasso": {"sparsity": 0.05},
    "graph_learning": {"order": 3},
}
COMMON = [
    *("fmin", "fmax", "duration", "overlap", "zero_lag", "average", "picks", "tmin"),
    *("tmax", "reject_by_annotation", "full_rate", "sfreq", "names", "n_jobs"),
    "verbose",
]

pytestmark = [
    # Band-passing makes Granger's F test invalid, which is tested with that measure.
    pytest.mark.filterwarnings("ignore:.*F test is invalid:RuntimeWarning"),
]


@pytest.fixture(params=measures.__all__)
def name(request):
    return request.param


@pytest.fixture
def measure(name):
    return partial(getattr(rp, name), **SETTINGS.get(name, {}))


def signals(*shape):
    """Noise in which the first channel drives the second."""
    samples = np.random.default_rng(0).standard_normal(shape or (4, 2000))
    samples[..., 1, 1:] += samples[..., 0, 1:] + samples[..., 0, :-1]
    return samples


def make_raw(samples=None, types="seeg", **options):
    samples = signals() if samples is None else samples
    return mne.io.RawArray(samples, mne.create_info(NAMES, SFREQ, types), **options)


def make_epochs():
    return mne.EpochsArray(
        signals(4, 4, 600),
        mne.create_info(NAMES, SFREQ, "seeg"),
        events=np.array([[100, 0, 1], [900, 0, 2], [1700, 0, 1], [2500, 0, 2]]),
        event_id={"rest": 1, "task": 2},
        tmin=-1,
        metadata=pd.DataFrame({"side": list("lrlr"), "delay": [0.5, 1, 1.5, 2]}),
    )


def assert_same(first, second, atol=1e-6):
    assert_allclose(first.get_data(), second.get_data(), atol=atol)


def test_every_setting_is_of_a_measure():
    assert set(measures.__all__) >= set(SETTINGS)


def test_signature_and_docstring_list_the_common_options(name):
    function = getattr(rp, name)
    data, *options = inspect.signature(function).parameters.values()
    assert data.name == "data"
    assert [option.name for option in options[-len(COMMON) :]] == COMMON
    assert all(option.kind == option.KEYWORD_ONLY for option in options)
    assert all(option.name in function.__doc__ for option in options)
    with pytest.raises(TypeError, match=f"{name}.*l_freq"):
        function(make_raw(), l_freq=4)


def test_every_kind_of_input_gives_the_same_network(measure):
    samples = signals()
    expected = measure(make_raw())
    stc = mne.SourceEstimate(samples, [[3, 5], [1, 2]], 0, 1 / SFREQ)
    for data in (mne.EvokedArray(samples, make_raw().info), stc, [stc], iter([stc])):
        assert_same(measure(data), expected)
    for data in (samples, samples[None], [samples], iter([samples])):
        assert_same(measure(data, sfreq=SFREQ), expected)
    assert_array_equal(samples, signals())
    assert type(expected) is mne_connectivity.Connectivity
    assert not np.diag(expected.get_data("dense")).any()
    assert mne_connectivity.degree(expected).shape == (4,)


def test_units_do_not_matter(measure):
    scaled = signals() * np.array([[1e-13], [1e-11], [1e-6], [1e3]])
    raw = make_raw(scaled, ["mag", "grad", "seeg", "eeg"])
    assert_same(measure(raw), measure(make_raw()))


def test_offset_does_not_matter(measure):
    shifted = make_raw(signals() + np.array([[1e4], [-1e3], [0], [50]]))
    for band in ({}, {"fmin": 5, "fmax": 40}):
        assert_same(measure(shifted, **band), measure(make_raw(), **band), atol=1e-4)


def test_average_reference_works(measure):
    samples = signals()
    con = measure(make_raw(samples - samples.mean(axis=0)))
    assert np.isfinite(con.get_data()).all() and con.get_data().any()


@pytest.mark.parametrize(
    ("value", "message"),
    [
        (0.0, "LA3 is flat"),
        (3.5, "LA3 is flat"),
        (np.nan, "LA3 is NaN"),
        (np.inf, "LA3 is NaN or infinite"),
        (signals()[3], "LA3 and LA4 are identical"),
    ],
    ids=["zero", "constant", "nan", "inf", "copy"],
)
def test_unusable_channel_is_named(measure, value, message):
    samples = signals()
    samples[2] = value
    raw = make_raw(samples)
    with pytest.raises(ValueError, match=message):
        measure(raw)
    raw.info["bads"] = ["LA3"]
    assert measure(raw).names == ["LA1", "LA2", "LA4"]


def test_windows_with_a_flat_channel_are_dropped(measure):
    samples = signals()
    samples[1, 400:800] = 7.0
    with pytest.warns(RuntimeWarning, match="LA2 is flat.*4 of 5 windows"):
        con = measure(make_raw(samples), duration=4)
    assert_allclose(con.times, [2, 10, 14, 18])
    assert np.isfinite(con.get_data()).all()


def test_nothing_crosses_a_bad_annotation(measure):
    samples = signals()
    samples[:, 800:1200] = np.nan
    raw = make_raw(samples, first_samp=1234)
    raw.set_annotations(mne.Annotations(8, 4, "BAD_artefact"))
    options = {"fmin": 5, "fmax": 40, "duration": 4}
    con = measure(raw, **options)
    assert_allclose(con.times, [2, 6, 14, 18])
    samples[:, 1200:] = samples[::-1, 1200:].copy()
    changed = measure(
        make_raw(samples).set_annotations(mne.Annotations(8, 4, "BAD")), **options
    )
    if con.method != "graph_learning":  # Its threshold is common to all windows.
        assert_allclose(con.get_data()[..., :2], changed.get_data()[..., :2], atol=1e-9)


def test_small_and_plain_arrays_work(measure):
    integers = (signals(2, 600) * 1000).astype(np.int16)
    expected = measure(integers.astype(float), sfreq=SFREQ)
    assert_same(measure(integers, sfreq=SFREQ), expected)
    assert_same(measure(integers.astype(np.float32), sfreq=SFREQ), expected)
    one_window = measure(integers, sfreq=SFREQ, duration=6)
    assert_allclose(one_window.get_data()[..., 0], expected.get_data(), atol=1e-6)


def test_unpooled_epochs_are_each_their_own(measure):
    epochs = make_epochs()
    con = measure(epochs, average=False)
    assert type(con) is mne_connectivity.EpochConnectivity
    if con.method != "graph_learning":  # Its threshold is common to all epochs.
        assert_allclose(con.get_data()[2], measure(epochs[2]).get_data(), atol=1e-3)


def test_threads_do_not_change_the_result(measure):
    for options in ({}, {"duration": 4, "overlap": 2}):
        assert_same(*(measure(make_raw(), n_jobs=n, **options) for n in (1, 2)))


def test_blocks_from_disk_agree_with_the_whole(measure, tmp_path, monkeypatch):
    make_raw(signals(4, 9000)).save(tmp_path / "long_raw.fif", fmt="double")
    raw = mne.io.read_raw(tmp_path / "long_raw.fif")
    calls = [{"fmin": 5, "fmax": 40}, {"fmin": 5, "fmax": 40, "duration": 20}]
    whole = [measure(raw, **options) for options in calls]
    monkeypatch.setattr("mne_rpplv._adapters.input.signals.BLOCK_VALUES", 4 * 2000)
    for options, expected in zip(calls, whole, strict=True):
        assert_same(measure(raw, **options), expected, atol=1e-2)
    assert not raw.preload


def test_saved_result_reads_back_equal(name, tmp_path):
    epochs = make_epochs()
    options = {"fmin": [5, 15], "fmax": [25, 40], "duration": 3, "average": False}
    con = getattr(rp, name)(epochs, n_jobs=2, **options)
    assert type(con) is mne_connectivity.EpochSpectroTemporalConnectivity
    assert con.get_data("dense").shape == (4, 4, 4, 2, 2)
    assert {"directed", "converged", "mne_rpplv_version"} <= set(con.attrs)
    con.save(tmp_path / "saved-con.nc")
    read = mne_connectivity.read_connectivity(tmp_path / "saved-con.nc")
    assert_array_equal(read.get_data(), con.get_data())
    assert (read.times, read.freqs) == ([0.5, 3.5], [15, 27.5])
    assert read.event_id == epochs.event_id
    assert_array_equal(read.events, epochs.events)
    pd.testing.assert_frame_equal(read.metadata, epochs.metadata, check_names=False)
    for key, value in con.attrs.items():
        assert_array_equal(read.attrs[key], value, err_msg=key)


@pytest.mark.parametrize("name", ["copula_glasso", "graph_learning"])
def test_short_epochs_are_one_segment_each(measure):
    epochs = signals(30, 4, 50)
    with pytest.warns(RuntimeWarning, match="segments of 0.5 s"):
        con = measure(epochs, sfreq=SFREQ)
    assert con.attrs["segment_duration"] == 0.5
    assert_same(con, measure(epochs, sfreq=SFREQ, segment_duration=0.5))
