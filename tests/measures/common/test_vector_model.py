"""PDC and DTF, which share their model."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.signal import lfilter

import mne_rpplv as rp
from mne_rpplv import directed_transfer_function as dtf
from mne_rpplv import partial_directed_coherence as pdc
from mne_rpplv.simulation import simulate_lagged_chain

BAND = {"fmin": 8, "fmax": 30}
DIRECT = np.eye(3, k=1, dtype=bool)


def test_values_are_those_of_the_true_model():
    raw = simulate_lagged_chain(2, duration=400, lag=0.008, rng=0)
    own = np.abs(1 - 0.5 * np.exp(-2j * np.pi * np.linspace(8, 30) / 250))
    link = 0.4 * np.divide(*raw.get_data().std(axis=1))
    gpdc, original = pdc(raw, output=["gpdc", "pdc"], **BAND)
    assert gpdc.attrs["order"] <= 4
    for con, weight in [(gpdc, 0.4), (original, link), (dtf(raw, **BAND), link)]:
        expected = [[0, (weight / np.hypot(weight, own)).mean()], [0, 0]]
        assert_allclose(con.get_data("dense"), expected, atol=0.015)


def test_only_the_dtf_shows_the_indirect_link():
    raw = simulate_lagged_chain(rng=0)
    total, direct = dtf(raw, output=["dtf", "ddtf"], **BAND)
    assert total.get_data("dense")[0, 2] > 0.25
    for con in (direct, pdc(raw, **BAND)):
        assert ((con.get_data("dense") > 0.1) == DIRECT).all()


def test_each_band_has_its_own_direction():
    slow, fast = np.random.default_rng(0).standard_normal((2, 20_000))
    first = slow + lfilter([0, 0.2, -0.4, 0.2], 1, fast)
    second = fast + lfilter([0, 0.2, 0.4, 0.2], 1, slow)
    values = pdc(np.array([first, second]), sfreq=200, fmin=[2, 80], fmax=[20, 98])
    low, high = np.moveaxis(values.get_data("dense"), -1, 0)
    assert low[0, 1] > 5 * low[1, 0] and high[1, 0] > 5 * high[0, 1]


@pytest.mark.parametrize("sfreq", [160, 999.41, 2048])
@pytest.mark.parametrize("band", [{}, BAND])
def test_the_order_reaches_50_ms_at_any_rate(sfreq, band):
    raw = simulate_lagged_chain(duration=20, sfreq=sfreq, lag=0.05, rng=0)
    con = pdc(raw, **band)
    assert con.attrs["order"] >= round(0.05 * sfreq)
    assert ((con.get_data("dense") > 0.25) == DIRECT).all()


def test_many_nodes_in_short_windows_with_lost_rank():
    noise = np.random.default_rng(0).standard_normal((120, 4000))
    samples = lfilter([1], [1, -0.9], noise)
    samples[7, 48:] += samples[3, :-48]
    con = pdc(samples - samples.mean(axis=0), sfreq=1000, duration=2, **BAND)
    assert con.attrs["decim"] == 5
    assert (con.get_data("raveled").argmax(axis=0) == 3 * 120 + 7).all()


def test_lost_rank_does_not_make_the_indirect_link_direct():
    raw = simulate_lagged_chain(20, rng=0).set_eeg_reference(ch_type="seeg")
    values = dtf(raw, output="ddtf", **BAND).get_data("dense")
    assert values.diagonal(1).min() > 3 * values.diagonal(2).mean()


def test_bands_and_stored_settings_give_the_same_networks():
    raw = simulate_lagged_chain(duration=8, sfreq=1000, rng=0)
    edges = {"fmin": [4, 70, 13], "fmax": [8, 150, 30]}
    con = dtf(raw, duration=4, **edges)
    assert con.attrs["decim"] == [5, 2, 5]
    for band in range(3):
        stored = {key: con.attrs[key][band] for key in [*edges, "order", "decim"]}
        assert_allclose(
            dtf(raw, duration=4, **stored).get_data(), con.get_data()[:, :, band]
        )


def test_a_low_order_is_not_thinned():
    raw = simulate_lagged_chain(duration=4, sfreq=1000, rng=0)
    con = pdc(raw, order=7, **BAND)
    assert (con.attrs["order"], con.attrs["decim"]) == (7, 1)


def test_blocks_agree_with_the_whole_at_a_lower_rate(monkeypatch):
    raw = simulate_lagged_chain(duration=30, sfreq=1000, rng=0)
    whole = pdc(raw, order=50, **BAND).get_data()
    monkeypatch.setattr("mne_rpplv._adapters.input.signals.BLOCK_VALUES", 3 * 3001)
    assert_allclose(pdc(raw, order=50, **BAND).get_data(), whole, atol=0.01)


def test_surrogates_find_the_link():
    raw = simulate_lagged_chain(2, duration=10, sfreq=500, rng=0)
    con = rp.stats.surrogate_test(
        pdc, raw, n_surrogates=39, correction=None, rng=0, fmin=[4, 13], fmax=[13, 30]
    )
    assert (con.get_data("dense")[0, 1] == 1 / 40).all()


def test_warns_of_filtered_data():
    with pytest.warns(RuntimeWarning, match="N1, N2 and N3 is narrow-band"):
        pdc(simulate_lagged_chain(duration=10, rng=0).filter(8, 30), **BAND)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"order": "auto"}, "order must be one of"),
        ({"max_order": 0}, "max_order must be at least 1"),
        ({"decim": 1.5}, "decim must be a whole number"),
        ({"decim": 5, "fmax": 30}, "up to 25 Hz, but the band reaches 30 Hz"),
        ({"order": 40, "duration": 0.5}, "needs 123 samples.*only 85"),
    ],
)
def test_bad_settings_are_explained(options, message):
    with pytest.raises(ValueError, match=message):
        pdc(simulate_lagged_chain(duration=2, rng=0), **options)
