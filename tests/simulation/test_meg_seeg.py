import numpy as np
import pytest
from scipy.spatial.distance import cdist, pdist

from mne_rpplv.simulation import simulate_meg_seeg

from ..heads import locations, patient, small_forward


def test_geometry():
    simulated = patient()
    assert pdist(simulated.positions).min() > 0.03
    seeg = simulated.spikes[1]
    distances = cdist(simulated.positions, locations(seeg))
    assert [seeg.ch_names[row.argmin()][0] for row in distances] == ["A", "B", "C"]
    assert simulated.onset_zone and all(n[0] == "A" for n in simulated.onset_zone)
    np.testing.assert_allclose(np.diff(simulated.latencies), 0.02, rtol=0.15)


def test_spikes_reach_each_shaft_at_its_latency():
    evoked = patient().spikes[1].average()
    for shaft, latency in zip("ABC", patient().latencies, strict=True):
        own = evoked.copy().pick([f"{shaft}{number}" for number in range(1, 11)])
        assert own.get_peak()[1] == pytest.approx(latency, abs=0.005)


def test_noise_has_the_stated_covariance_and_bursts_are_in_gamma():
    meg = patient().gamma[0]
    noise = np.hstack(list(meg.get_data(tmin=0.25)))
    ratios = (noise**2).mean(axis=1) / patient().noise_cov.data.diagonal()
    assert np.median(ratios) == pytest.approx(1, abs=0.15)
    spectrum = patient().gamma[1].compute_psd(fmin=15, picks=patient().onset_zone)
    assert 30 <= spectrum.freqs[spectrum.get_data().mean((0, 1)).argmax()] <= 40


def test_own_forward_model_and_seed():
    first, again, other = (
        simulate_meg_seeg(small_forward(), n_epochs=1, rng=seed) for seed in (0, 0, 1)
    )
    assert first.spikes[0].ch_names == small_forward().ch_names
    np.testing.assert_array_equal(first.gamma[0].get_data(), again.gamma[0].get_data())
    assert not np.allclose(first.positions, other.positions)
    with pytest.raises(ValueError, match="no room for 20 patches"):
        simulate_meg_seeg(small_forward(), n_patches=20, n_shafts=20)
