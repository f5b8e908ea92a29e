import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.signal import lfilter

import mne_rpplv as rp
from mne_rpplv._adapters.input import signals as signals_module
from mne_rpplv.measures import _graph_learning as smooth_graph

GROUPS = np.arange(9) // 3
PAIRS = ~np.eye(9, dtype=bool)


@pytest.fixture
def rhythms():
    """Three groups of three channels, with rhythms at 8, 16 and 24 Hz."""
    noise = np.random.default_rng(0).standard_normal((9, 4000))
    cosines = np.cos(2 * np.pi * 0.08 * (GROUPS + 1))
    return np.array(
        [
            lfilter([1], [1, -1.8 * c, 0.81], x)
            for c, x in zip(cosines, noise, strict=True)
        ]
    )


def learn(data, **options):
    return rp.graph_learning(data, sfreq=100.0, **options)


def test_links_the_channels_of_like_dynamics(rhythms):
    values = learn(rhythms, density=0.25).get_data("dense")
    same = GROUPS[:, None] == GROUPS
    assert values[same & PAIRS].min() > 0.6 > 0.3 > values[~same].max()


@pytest.mark.parametrize("density", [0.1, 0.5, 0.9, 1.0])
@pytest.mark.parametrize("band", [{}, {"fmin": 8, "fmax": 30}])
def test_reaches_the_density(rhythms, density, band):
    values = learn(rhythms, density=density, **band).get_data("dense")
    assert values[PAIRS].mean() == pytest.approx(density, abs=0.01)


def test_is_the_chain_of_its_kernels(rhythms):
    occurrence, weights = learn(rhythms, output=["occurrence", "weights"])
    segments = np.array([rhythms[:, at : at + 100] for at in range(0, 3901, 50)])
    order = rp.kernels.choose_ar_order(segments)
    signals = rp.kernels.autoregressive_coefficients(segments, order)
    graphs = rp.kernels.learn_graph(signals, 0.01, weights.attrs["beta"]).weights
    graphs[graphs < np.percentile(graphs[:, *np.triu_indices(9, 1)], 10)] = 0
    assert weights.attrs["order"] == order
    assert_allclose(occurrence.get_data("dense"), (graphs > 0).mean(axis=0), atol=0.03)
    assert_allclose(weights.get_data("dense"), graphs.mean(axis=0), atol=1e-3)


@pytest.mark.parametrize("band", [{}, {"fmin": 8, "fmax": 30}])
def test_each_channel_may_have_its_own_unit(rhythms, band):
    options = {"output": "weights", "reject_percentile": 90, **band}
    scaled = rhythms * np.geomspace(1e-14, 1e3, 9)[:, None]
    assert_allclose(
        learn(scaled, **options).get_data(),
        learn(rhythms, **options).get_data(),
        0,
        1e-7,
    )


def test_rejection_finds_the_artefact(rhythms):
    rhythms[:, 1020:1030] += 200 * np.random.default_rng(1).standard_normal((9, 10))
    with pytest.warns(RuntimeWarning, match="2 of 79 networks are NaN"):
        con = learn(rhythms, reject_percentile=98, duration=1, overlap=0.5)
    is_lost = np.isnan(con.get_data("dense")[0, 1])
    assert np.compress(is_lost, con.times).tolist() == [10.0, 10.5]
    assert con.attrs["n_segments_rejected"] == 2


def test_flat_segments_are_left_out(rhythms):
    rhythms[2, :30] = rhythms[2, 30]  # With no step, the screening lets it pass.
    with pytest.warns(RuntimeWarning, match="in which c stood flat"):
        con = learn(rhythms, segment_duration=0.2, names=list("abcdefghi"))
    assert con.attrs["n_segments_rejected"] == 2
    assert np.isfinite(con.get_data()).all()


def test_long_data_is_calibrated_on_a_sample_and_read_in_blocks(rhythms, monkeypatch):
    monkeypatch.setattr(smooth_graph, "_N_CALIBRATION_SEGMENTS", 40)
    whole = learn(rhythms, density=0.5)
    monkeypatch.setattr(signals_module, "BLOCK_VALUES", 9 * 333)
    in_blocks = learn(rhythms, density=0.5, n_jobs=2)
    assert in_blocks.attrs["n_segments_used"] == 79
    assert_allclose(in_blocks.get_data(), whole.get_data())
    assert whole.get_data("dense")[PAIRS].mean() == pytest.approx(0.5, abs=0.03)


def test_unreachable_density_is_reported(rhythms):
    with pytest.warns(RuntimeWarning, match="density=0.1 is out of reach"):
        learn(rhythms[:3], density=0.1)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"order": "bic"}, "'aic'"),
        ({"order": 2.5}, "whole number"),
        ({"order": 40}, "needs segments of 120 samples"),
        ({"density": 90}, "at most 1"),
        ({"output": "laplacian"}, "output must be one of"),
        ({"reject_percentile": 0.995}, "at least 50"),
    ],
)
def test_bad_options(rhythms, options, message):
    with pytest.raises(ValueError, match=message):
        learn(rhythms, **options)


def test_recovers_the_simulated_session_at_the_rate_of_its_rhythms():
    raw, truth = rp.simulation.simulate_stimulation(n_pulses=1, rng=0)
    con = rp.graph_learning(raw.crop(0, 60).resample(100), density=0.4)
    assert rp.stats.compare_maps(con, truth, n_permutations=2).correlation > 0.65
