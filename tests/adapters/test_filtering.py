import mne
import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from mne_rpplv.adapters import prepare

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
    monkeypatch.setattr("mne_rpplv.adapters.signals.BLOCK_VALUES", 2 * 3000)
    monkeypatch.setattr("mne_rpplv.adapters.filtering._CACHE_BYTES", 1)
    assert_allclose(read(samples, False, **options), real, atol=1e-10)
    # At the ends the whole transform wraps around, and the blocks do not.
    error = np.abs(read(samples, True, **options) - analytic)[:, 500:-500]
    assert error.mean() < (2e-4 if fmin and fmax else 2e-2)


def test_blocks_hold_each_lagged_row_once(monkeypatch, samples):
    monkeypatch.setattr("mne_rpplv.adapters.signals.BLOCK_VALUES", 3 * 300)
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
