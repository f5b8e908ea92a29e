import tracemalloc

import mne
import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.signal import hilbert

import mne_rpplv as rp
from mne_rpplv._adapters import prepare
from mne_rpplv._adapters.windowing.filter_bank import FilterBank

BAND = {"fmin": 4, "fmax": 40}
WINDOWS = BAND | {"duration": 2, "overlap": 1}


def recording(sfreq=2048.0, seconds=20, first_samp=0):
    samples = np.random.default_rng(0).standard_normal((4, round(seconds * sfreq)))
    samples[1, 20:] += samples[0, :-20]
    info = mne.create_info(4, sfreq, "seeg")
    return mne.io.RawArray(samples, info, first_samp=first_samp)


def largest_difference(a, b):
    return np.abs(a.get_data() - b.get_data()).max()


@pytest.fixture
def small_blocks(monkeypatch):
    monkeypatch.setattr("mne_rpplv._adapters.input.signals.BLOCK_VALUES", 4 * 9000)


@pytest.fixture
def samples_read(monkeypatch):
    counts, get_item = [], mne.io.BaseRaw.__getitem__

    def counted(*args, **kwargs):
        samples, times = get_item(*args, **kwargs)
        counts.append(len(times))
        return samples, times

    monkeypatch.setattr(mne.io.BaseRaw, "__getitem__", counted)
    return counts


@pytest.mark.usefixtures("small_blocks")
@pytest.mark.parametrize(("sfreq", "first_samp"), [(2048, 0), (999.41, 7), (1536, 5)])
@pytest.mark.parametrize(("analytic", "seconds"), [(False, 60), (True, 25)])
def test_samples_are_those_of_mne(sfreq, first_samp, analytic, seconds):
    raw = recording(sfreq, seconds, first_samp).apply_function(lambda row: row + 1e5)
    analysis = prepare(raw, **WINDOWS).decimated(0.005)
    (step,) = analysis.steps
    found = np.hstack(list(analysis.whole(0, analytic=analytic).pieces()))
    expected = raw.filter(4, 40).apply_hilbert().get_data()
    expected = expected[:, (step // 2 - first_samp) % step :: step]
    assert step > 1 and found.shape == expected.shape
    assert_allclose(found.real, expected.real, atol=0.003 * expected.std())
    if analytic:  # The transform is steep at the ends, where the signal stops.
        error = (found - expected)[:, 250:-250]
        assert np.abs(error).max() < 0.01 * expected.std()


@pytest.mark.parametrize(
    ("sfreq", "duration", "overlap"),
    [(2048, 2, 1), (2048, 2.003, 1.7), (999.41, 2, 1), (5000, 1, 0.99)],
)
def test_windows_equal_the_formula_at_the_full_rate(sfreq, duration, overlap):
    raw = recording(sfreq, 6, first_samp=3)
    options = BAND | {"duration": duration, "overlap": overlap}
    con = rp.phase_locking_value(raw, n_jobs=2, **options)
    full = rp.phase_locking_value(raw, full_rate=True, **options)
    assert con.attrs["sfreq_used"] < full.attrs["sfreq_used"] == sfreq
    assert con.attrs["sfreq"] == sfreq and con.get_data().dtype == float
    assert_array_equal(con.times, full.times)

    raw.apply_function(lambda row: row - row.mean()).filter(4, 40).apply_hilbert()
    phasors, length = np.exp(1j * np.angle(raw.get_data())), round(duration * sfreq)
    starts = np.round(np.array(con.times) * sfreq - length / 2).astype(int)
    terms = phasors[0] * phasors[1].conj()
    expected = [abs(terms[start : start + length].mean()) for start in starts]
    assert_allclose(full.get_data("dense")[0, 1], expected, atol=1e-9)
    assert_allclose(con.get_data("dense")[0, 1], expected, atol=0.005)


@pytest.mark.parametrize(
    ("measure", "options", "tolerance"),
    [
        (rp.phase_locking_value, WINDOWS, 0.005),
        (rp.phase_locking_value, {"fmin": 8, "fmax": 12}, 0.005),
        (rp.phase_locking_value, BAND | {"estimator": "gaussian"}, 0.005),
        (rp.partial_plv, WINDOWS, 0.002),
        (rp.partial_plv, WINDOWS | {"zero_lag": "remove"}, 0.002),
        (rp.partial_plv, {"fmin": 8, "fmax": 12, "sparsity": 0.1}, 0.002),
        (rp.partial_correlation, WINDOWS, 0.002),
        (rp.partial_plv, BAND | {"output": "pvalue"}, 0.05),
    ],
)
def test_real_seizure_keeps_its_values(seizure, measure, options, tolerance):
    seizure.pick(range(20))
    con = measure(seizure, **options)
    full = measure(seizure, full_rate=True, **options)
    assert con.attrs["sfreq_used"] < 500
    assert largest_difference(con, full) < tolerance


@pytest.mark.parametrize(
    ("measure", "sfreq", "options"),
    [
        (rp.phase_locking_value, 256, {"fmin": 8, "fmax": 12}),
        (rp.phase_locking_value, 1024, {"fmin": 8}),
        (rp.partial_plv, 1024, BAND | {"refit": True}),
        (rp.partial_plv, 1024, BAND | {"sparsity": 0}),
        (rp.phase_transfer_entropy, 1024, BAND),
        (rp.cross_correlation, 1024, BAND),
    ],
)
def test_every_sample_is_used_where_it_counts(measure, sfreq, options):
    raw = recording(sfreq, 8)
    con = measure(raw, **options)
    assert con.attrs["sfreq_used"] == sfreq
    assert largest_difference(con, measure(raw, full_rate=True, **options)) == 0


@pytest.mark.usefixtures("small_blocks")
@pytest.mark.parametrize("measure", [rp.phase_locking_value, rp.partial_plv])
def test_a_part_agrees_with_the_whole(measure):
    raw = recording(2050, 100)  # A second is no multiple of the step.
    whole = measure(raw, **WINDOWS).get_data()[..., 41:79]
    for part in (
        measure(raw, tmin=31, tmax=90, **WINDOWS),
        measure(raw.copy().crop(31, 90), **WINDOWS),
    ):
        assert_allclose(part.get_data()[..., 10:48], whole, atol=0.002)


def test_no_spectra_are_kept_for_a_measure_that_needs_every_sample(monkeypatch):
    monkeypatch.setattr(FilterBank, "_spectra", pytest.fail)
    con = rp.phase_transfer_entropy(recording(seconds=4), **BAND)
    assert con.attrs["sfreq_used"] == 2048


def test_nothing_crosses_a_gap():
    raw = recording()
    raw.annotations.append([9.0003, 9.5005], 0.5, "BAD")  # One sample lies between.
    loud = raw.copy()
    loud[:, round(9.002 * 2048) : round(9.49 * 2048)] = 1e9
    for options in (WINDOWS, BAND):
        cons = [rp.phase_locking_value(each, **options) for each in (raw, loud)]
        assert cons[0].attrs["sfreq_used"] < 2048
        assert largest_difference(*cons) == 0
    pvalues = rp.stats.surrogate_test(
        rp.phase_locking_value, raw, n_surrogates=39, rng=0, **BAND
    )
    assert pvalues.get_data("dense")[0, 1] == 1 / 40


@pytest.mark.parametrize("unit", [1e-13, 1e-60, 1e60])
def test_units_are_not_lost_to_single_precision(unit):
    samples = recording(seconds=6).get_data()
    cons = [
        rp.phase_locking_value(each, sfreq=2048, **WINDOWS)
        for each in (samples, samples * unit)
    ]
    assert largest_difference(*cons) < 1e-5


def test_complex_signals_and_epochs():
    epochs = hilbert(recording().get_data()).reshape(4, 5, -1).swapaxes(0, 1)
    for average in (True, False):
        options = WINDOWS | {"sfreq": 2048, "average": average}
        con = rp.phase_locking_value(epochs, **options)
        full = rp.phase_locking_value(epochs, full_rate=True, **options)
        assert 0 < largest_difference(con, full) < 0.005


@pytest.mark.usefixtures("small_blocks")
@pytest.mark.parametrize(
    ("measure", "options", "most"),
    [
        (rp.phase_locking_value, {"duration": 2}, 1.3),
        (rp.partial_plv, {"duration": 2}, 1.3),
        (rp.partial_plv, {"duration": 2, "zero_lag": "remove"}, 2.1),
        (rp.phase_locking_value, {"full_rate": True}, 2.4),
    ],
)
def test_bands_share_one_reading(samples_read, measure, options, most):
    raw, edges = recording(seconds=100), [(4, 8), (8, 13), (13, 30)]
    fmin, fmax = zip(*edges, strict=True)
    con = measure(raw, fmin=fmin, fmax=fmax, n_jobs=2, **options)
    assert 1 <= sum(samples_read) / raw.n_times < most
    alone = measure(raw, fmin=13, fmax=30, **options)
    assert con.attrs["sfreq_used"][2] == alone.attrs["sfreq_used"]
    assert_allclose(con.get_data()[:, :, 2], alone.get_data(), atol=2e-4)


@pytest.mark.usefixtures("small_blocks")
def test_long_recording_is_read_once_for_all_bands_in_bounded_memory(
    monkeypatch, samples_read
):
    for name in ("filter_bank._SHARED_BYTES", "filtering._CACHE_BYTES"):
        monkeypatch.setattr(f"mne_rpplv._adapters.windowing.{name}", 2**19)
    peaks = []
    for seconds in (200, 200, 1200):  # The first call also loads compiled code.
        raw = recording(1024, seconds)
        samples_read.clear()
        tracemalloc.start()
        rp.phase_locking_value(raw, fmin=[4, 8, 13], fmax=[8, 13, 30], duration=10)
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
        assert 1 < sum(samples_read) / raw.n_times < 2.3  # With the screening's reading
    assert peaks[2] < 1.3 * peaks[1]
