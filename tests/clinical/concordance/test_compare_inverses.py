import numpy as np
import pytest
from scipy.spatial.distance import cdist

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


def test_wrong_arguments():
    meg, seeg = patient().spikes
    for options, message in [
        ({}, "Pass spikes, oscillations or both"),
        ({"spikes": meg}, "two Epochs"),
        ({"spikes": (seeg, meg)}, "no good channel in common"),
        ({"spikes": (meg, seeg), "methods": ["LCMV"]}, "methods must be one of"),
        ({"spikes": (meg, seeg), "spike_band": (45, 10)}, "must be .low, high."),
    ]:
        with pytest.raises((ValueError, TypeError), match=message):
            compare(**options)
