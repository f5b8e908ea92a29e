import mne
import numpy as np
import pytest
from scipy.spatial.distance import cdist

from mne_rpplv import cross_correlation
from mne_rpplv.clinical import compare_inverses
from mne_rpplv.clinical._concordance import compare_inverses as inverse_comparison

from ...heads import locations, patient


def compare(**options):
    model = patient().forward, patient().noise_cov
    return compare_inverses(*model, **{"tmin": -0.1, "tmax": 0.15} | options)


def test_planted_network_is_found():
    simulated = patient()
    before = simulated.spikes[0].get_data()
    result = compare(
        spikes=simulated.spikes,
        oscillations=simulated.gamma,
        methods=["sLORETA", "MEM"],
        onset_zone=simulated.onset_zone,
    )
    np.testing.assert_array_equal(simulated.spikes[0].get_data(), before)
    assert list(result.table.loc["MEM"].index) == [
        "cross_correlation",
        "granger_causality",
        "phase_locking_value",
        "phase_transfer_entropy",
    ]
    for method in ("sLORETA", "MEM"):
        assert result.table.loc[method, "concordant_share"].mean() >= 0.72
        assert result.table.loc[method, "onset_zone_share"].median() > 0.5
    for kind in ("spikes", "oscillations"):
        places = locations(result.signals["sLORETA", kind])
        nodes = cdist(simulated.positions, places).argmin(axis=1)
        lags = result.lags["sLORETA", kind].get_data("dense")[nodes[:-1], nodes[1:]]
        np.testing.assert_allclose(lags, np.diff(simulated.latencies), atol=0.003)


def test_given_labels_and_mem_without_keeping_the_sources(monkeypatch):
    few = [epochs[:2] for epochs in patient().gamma]
    options = {"oscillations": few, "methods": "MEM"}
    kept = compare(**options).signals["MEM", "oscillations"]
    monkeypatch.setattr(inverse_comparison, "_MOST_KEPT", 0)
    streamed = compare(**options).signals["MEM", "oscillations"]
    np.testing.assert_array_equal(streamed.get_data(), kept.get_data())
    result = compare(oscillations=few, methods="dSPM", labels=patient().patches)
    assert result.networks["dSPM", "phase_locking_value"].names[0] == "patch1"


def compare_beyond_chance(**events):
    """Use every third contact, since the surrogates of the iEEG take the time."""
    events = {
        kind: (meg, seeg.copy().pick(seeg.ch_names[1::3]))
        for kind, (meg, seeg) in events.items()
    }
    return compare(
        **events,
        methods="sLORETA",
        ieeg_positions=patient().spikes[1].info,
        onset_zone=patient().onset_zone,
        zero_lag="remove",
        rng=0,
    )


@pytest.mark.filterwarnings("ignore:Surrogates lack the faint mixing")
def test_removing_zero_lag_leaves_the_planted_patches():
    simulated = patient()
    result = compare_beyond_chance(
        spikes=simulated.spikes, oscillations=simulated.gamma
    )
    assert (result.table["concordant_share"] == 1).all()
    assert (result.table["onset_zone_share"] > 0).all()
    for kind in ("spikes", "oscillations"):
        distances = cdist(
            simulated.positions, locations(result.signals["sLORETA", kind])
        )
        assert distances.shape == (3, 3)
        assert distances.min(axis=1).max() < 0.015
    for con in [*result.networks.values(), *result.lags.values()]:
        assert con.attrs["zero_lag"] == "remove"


@pytest.mark.filterwarnings("ignore:Surrogates lack the faint mixing")
def test_noise_has_no_link_and_is_no_success():
    simulated = patient()
    meg, seeg = simulated.spikes
    white = np.random.default_rng(0).standard_normal(meg.get_data().shape)
    noise = np.linalg.cholesky(simulated.noise_cov.data) @ white
    pair = mne.EpochsArray(noise, meg.info, tmin=meg.tmin), seeg
    with pytest.warns(RuntimeWarning, match="no link of the MEG beats chance"):
        table = compare_beyond_chance(spikes=pair, oscillations=pair).table
    assert (table[["meg_links", "concordant_share", "onset_zone_share"]] == 0).all(
        axis=None
    )


def test_zero_lag_is_kept_by_default():
    result = compare(spikes=patient().spikes, methods="dSPM", labels=patient().patches)
    signals = result.signals["dSPM", "spikes"]
    plain = cross_correlation(signals, max_lag=np.ptp(signals.times) / 2)
    np.testing.assert_array_equal(
        result.networks["dSPM", "cross_correlation"].get_data(), plain.get_data()
    )


def test_wrong_arguments():
    meg, seeg = patient().spikes
    for options, message in [
        ({}, "Pass spikes, oscillations or both"),
        ({"spikes": (meg, seeg), "zero_lag": True}, "zero_lag must be one of"),
        ({"spikes": (meg, seeg), "n_surrogates": 10}, "n_surrogates must .* 20"),
        ({"spikes": meg}, "two Epochs"),
        ({"spikes": (seeg, meg)}, "no good channel in common"),
        ({"spikes": (meg, seeg), "methods": ["LCMV"]}, "methods must be one of"),
        ({"spikes": (meg, seeg), "spike_band": (45, 10)}, "must be .low, high."),
    ]:
        with pytest.raises((ValueError, TypeError), match=message):
            compare(**options)
