import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from scipy import signal, stats

from mne_rpplv.kernels import band_spectrum, normal_scores
from mne_rpplv.kernels._common.segments import count_segments, cut_segments
from mne_rpplv.kernels._spectral import normal_scores as copula


def test_normal_scores_share_tied_ranks():
    values = np.random.default_rng(0).integers(0, 9, (2, 3, 50))
    expected = stats.norm.ppf(stats.rankdata(values, axis=-1) / 51)
    assert_allclose(normal_scores(values), expected, atol=1e-14)


def test_long_data_is_ranked_in_groups_with_no_short_one(monkeypatch):
    monkeypatch.setattr(copula, "_RANKED_VALUES", 2 * 40)
    values = np.random.default_rng(0).standard_normal((2, 83))
    scores = list(copula.score_pieces(np.split(values, [20, 40, 60, 80], axis=1)))
    assert_array_equal(np.hstack(scores[:2]), normal_scores(values[:, :40]))
    assert_array_equal(np.hstack(scores[2:]), normal_scores(values[:, 40:]))


@given(st.integers(4, 15), st.integers(1, 30))
def test_segments_cross_seams_but_not_joins(length, block):
    parts = [np.arange(41), np.arange(100, 103), np.arange(200, 230)]
    pieces = [p[None, at : at + block] for p in parts for at in range(0, len(p), block)]
    found = np.concatenate(list(cut_segments(pieces, [41, 3, 30], length)))[:, 0]
    hop = -(-length // 2)
    expected = [
        p[at : at + length] for p in parts for at in range(0, len(p) - length + 1, hop)
    ]
    assert_array_equal(found, expected)
    assert len(found) == sum(count_segments(len(p), length) for p in parts)


def test_coherency_is_welchs():
    signals = np.random.default_rng(1).standard_normal((3, 1000))
    signals[1] += np.roll(signals[0], 1) + 7
    freqs, spectra = signal.csd(signals[None], signals[:, None], 100, nperseg=100)
    pooled = spectra[..., (freqs >= 8) & (freqs <= 20)].sum(axis=-1)
    expected = pooled / np.sqrt(np.outer(*[pooled.diagonal().real] * 2))
    assert_allclose(band_spectrum(signals, 100, 8, 20, 100).coherency, expected)


@pytest.mark.parametrize(
    ("band", "pole"), [((10, 12), 0), ((5, 40), 0), ((3, 40), 0.9)]
)
def test_effective_count_predicts_chance_coherence(band, pole):
    noise = np.random.default_rng(2).standard_normal((60, 3000))
    spectrum = band_spectrum(signal.lfilter([1], [1, -pole], noise), 100, *band, 100)
    squares = np.abs(spectrum.coherency[~np.eye(60, dtype=bool)]) ** 2
    # A steep spectrum errs on the cautious side.
    assert 0.8 < spectrum.n_effective * squares.mean() < 1.05
    assert 0.8 < squares.sum() / spectrum.sampling_error < 1.05


def test_band_between_two_frequencies_is_refused():
    with pytest.raises(ValueError, match="steps of 5 Hz, and none lies in 6-9 Hz"):
        band_spectrum(np.ones((2, 100)), 100, 6, 9, 20)
