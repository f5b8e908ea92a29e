import logging
import time
from concurrent.futures import ThreadPoolExecutor

import mne
import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import mne_rpplv as rp
from mne_rpplv._adapters import prepare

BANDS = [(8, 30), (4, None), (None, 20), (None, None)]


def read(data, analytic, **options):
    return np.hstack(
        list(prepare(data, **options).whole(0, analytic=analytic).pieces())
    )


@pytest.mark.parametrize(("fmin", "fmax"), BANDS)
@pytest.mark.parametrize("stop", [19.99, 12.34])
def test_equals_mne(raw, fmin, fmax, stop):
    raw.crop(0, stop).apply_function(lambda row: row - row.mean())
    expected = raw.copy().filter(fmin, fmax)
    assert_allclose(
        read(raw, False, fmin=fmin, fmax=fmax), expected.get_data(), atol=1e-12
    )
    expected.apply_hilbert()
    assert_allclose(
        read(raw, True, fmin=fmin, fmax=fmax), expected.get_data(), atol=1e-12
    )


@pytest.mark.filterwarnings("ignore:.*filter.*(long|distortion)")
def test_equals_mne_where_the_filter_is_longer_than_the_data(samples):
    short = samples[:, :60] - samples[:, :60].mean(axis=1, keepdims=True)
    expected = mne.filter.filter_data(short, 100, 4, 40)
    assert_allclose(
        read(short, False, sfreq=100, fmin=4, fmax=40), expected, atol=1e-12
    )


def test_complex_data_is_taken_as_analytic(raw):
    analytic = raw.apply_hilbert().get_data() + (1 + 2j)
    assert_array_equal(read(analytic, True, sfreq=100), analytic)
    assert_array_equal(read(analytic, False, sfreq=100), analytic.real)
    options = {"sfreq": 100, "fmin": 8, "fmax": 30}
    parts = [read(part, False, **options) for part in (analytic.real, analytic.imag)]
    assert_allclose(
        read(analytic, True, **options), parts[0] + 1j * parts[1], atol=1e-12
    )


@pytest.mark.parametrize(("fmin", "fmax"), BANDS)
def test_blocks_agree_with_the_whole(monkeypatch, fmin, fmax):
    samples = np.random.default_rng(0).standard_normal((2, 30_000)) + 100
    options = {"sfreq": 100, "fmin": fmin, "fmax": fmax}
    real, analytic = (read(samples, kind, **options) for kind in (False, True))
    monkeypatch.setattr("mne_rpplv._adapters.input.signals.BLOCK_VALUES", 2 * 3000)
    monkeypatch.setattr("mne_rpplv._adapters.windowing.filtering._CACHE_BYTES", 1)
    assert_allclose(read(samples, False, **options), real, atol=1e-10)
    # At the ends the whole transform wraps around, and the blocks do not.
    error = np.abs(read(samples, True, **options) - analytic)[:, 500:-500]
    assert error.mean() < (2e-4 if fmin and fmax else 2e-2)


def test_blocks_hold_each_lagged_row_once(monkeypatch, samples):
    monkeypatch.setattr("mne_rpplv._adapters.input.signals.BLOCK_VALUES", 3 * 300)
    cell = prepare(samples, sfreq=100).whole(0)
    pieces = list(cell.pieces(history=7))
    assert len(pieces) > 3
    assert_array_equal(np.hstack([piece[:, 7:] for piece in pieces]), samples[:, 7:])
    centred = samples - samples.mean(axis=1, keepdims=True)
    assert_allclose(np.hstack(list(cell.pieces(centred=True))), centred, atol=1e-12)


@pytest.mark.parametrize("by_cell", [False, True])
def test_transforms_act_on_stretches_or_on_cells(samples, by_cell):
    analysis = prepare(samples, sfreq=100, duration=5)
    mirrored = analysis.transformed(lambda parts: [parts[0][:, ::-1]], by_cell=by_cell)
    expected = samples[:, :500] if by_cell else samples[:, -500:]
    assert_array_equal(next(mirrored.cell(0, 0, 0).pieces()), expected[:, ::-1])


@pytest.mark.parametrize(
    ("band", "mean", "largest"),
    [
        ((8, 12), 4e-5, 0.002),
        ((4, 40), 7e-5, 0.002),
        ((1, 40), 4e-4, 0.02),
        ((None, None), 2e-3, 0.06),
    ],
)
def test_blocks_of_real_eeg(monkeypatch, eeg, band, mean, largest):
    eeg.crop(0, 120).pick(range(16))
    options = {"fmin": band[0], "fmax": band[1], "duration": 2}
    whole = rp.phase_locking_value(eeg, **options).get_data()
    monkeypatch.setattr("mne_rpplv._adapters.input.signals.BLOCK_VALUES", 16 * 3000)
    error = np.abs(rp.phase_locking_value(eeg, **options).get_data() - whole)
    print(f"{band}: mean {error.mean():.0e}, largest {error.max():.3f}")
    assert 0 < error.mean() < mean and error.max() < largest


def test_drift_is_announced_where_no_band_removes_it(samples):
    samples[:2] += np.linspace(0, 100, 2000)
    for options in ({}, {"duration": 5}, {"fmax": 30}):
        with pytest.warns(RuntimeWarning, match="0 and 1 are mostly drift.*fmin"):
            con = rp.phase_locking_value(samples, sfreq=100, **options)
        assert con.get_data()[0, 1].min() > 0.9
    assert rp.phase_locking_value(samples, sfreq=100, fmin=4).get_data()[0, 1] < 0.1


def test_slow_rhythm_of_two_cycles_a_window_is_no_drift():
    waves = np.sin(2 * np.pi * np.arange(2000) / 500 + np.array([[0], [1]]))
    con = rp.phase_locking_value(waves, sfreq=100, duration=10)
    assert_allclose(con.get_data()[0, 1], 1)


def test_filters_designed_side_by_side_leave_the_log_level(monkeypatch, samples):
    create_filter = mne.filter.create_filter

    @mne.verbose
    def slow_filter(*args, verbose=None):
        time.sleep(args[2] / 500)  # The call that starts last ends last.
        return create_filter(*args)

    monkeypatch.setattr("mne.filter.create_filter", slow_filter)
    with ThreadPoolExecutor(2) as pool:
        list(pool.map(lambda low: read(samples, False, sfreq=100, fmin=low), [15, 40]))
    assert mne.utils.logger.level == logging.WARNING
