"""The automatic order reaches 50 ms, or warns."""

import pytest

import mne_rpplv as rp
from mne_rpplv.simulation import simulate_lagged_chain

MEASURES = [rp.granger_causality, rp.partial_directed_coherence]


@pytest.mark.parametrize("conditional", [False, True])
@pytest.mark.parametrize("sfreq", [1000, 2048])
def test_granger_finds_a_delay_of_50_ms(sfreq, conditional):
    raw = simulate_lagged_chain(2, duration=30, sfreq=sfreq, lag=0.05, rng=0)
    con = rp.granger_causality(raw, conditional=conditional)
    assert con.attrs["order"] == round(0.05 * sfreq)
    assert con.get_data("dense")[0, 1] > 0.1


@pytest.mark.parametrize("measure", MEASURES)
def test_short_data_warns_until_the_limit_is_accepted(measure):
    raw = simulate_lagged_chain(duration=0.15, sfreq=1000, rng=0)
    for options in ({}, {"max_order": 60}):
        with pytest.warns(RuntimeWarning, match="50 ms need 50.*longer windows"):
            measure(raw, **options)
    assert measure(raw, max_order=10).attrs["order"] <= 10


@pytest.mark.parametrize(
    ("measure", "module"),
    list(zip(MEASURES, ["_granger_causality", "_common.vector_model"], strict=True)),
)
def test_a_model_too_large_warns(measure, module, monkeypatch):
    monkeypatch.setattr(f"mne_rpplv.measures.{module}.MOST_COLUMNS", 120)
    with pytest.warns(RuntimeWarning, match="over 40 ms were not sought.*fewer nodes"):
        measure(simulate_lagged_chain(duration=4, sfreq=1000, rng=0))
