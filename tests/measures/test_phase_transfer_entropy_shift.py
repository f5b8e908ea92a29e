import numpy as np
import pytest
from mne_connectivity import read_connectivity
from numpy.testing import assert_allclose, assert_array_equal
from scipy.signal import lfilter
from scipy.stats import entropy

import mne_rpplv as rp
from mne_rpplv.kernels._phase.transfer_entropy import _SHIFTS, transfer_and_bias

SHIFT = {"fmin": 6, "fmax": 14, "bias_correction": "shift"}


def test_the_bias_is_the_mean_information_from_a_rotated_source_in_any_blocks():
    phases = np.random.default_rng(0).uniform(-np.pi, np.pi, (2, 300))
    source, target = ((phases + np.pi) // (np.pi / 2)).astype(int)
    past, future = target[:-3], target[3:]

    def joint(*rows):
        return entropy(np.unique(rows, axis=1, return_counts=True)[1], base=2)

    rotated = (np.roll(source[:-3], -int(share * 297)) for share in _SHIFTS)
    rest = np.mean([joint(past, x) - joint(future, past, x) for x in rotated])
    _, bias = transfer_and_bias(phases, 3, 4)
    assert_allclose(bias[0, 1], joint(future, past) - joint(past) + rest)
    blocks = [phases[:, :103], phases[:, 100:]]
    assert_array_equal(transfer_and_bias(blocks, 3, 4, n_jobs=2)[1], bias)


def test_a_spectrum_makes_no_leader_and_noise_no_extreme_value():
    signals = np.random.default_rng(0).standard_normal((12, 2000))
    signals[:6] = lfilter([1], [1, -1.9, 0.96], signals[:6])
    options = {"sfreq": 250, "delay": 0.04, "output": ["pte", "dpte"]}
    (plain, biased), (pte, dpte) = (
        [
            con.get_data("dense")
            for con in rp.phase_transfer_entropy(signals, bias_correction=b, **options)
        ]
        for b in (False, "shift")
    )
    assert abs(biased[:6, 6:].mean() - 0.5) > 0.03
    assert abs(dpte[:6, 6:].mean() - 0.5) < 0.01
    assert abs(pte.mean()) < plain.mean() / 20
    assert_allclose(dpte[~np.eye(12, dtype=bool)], 0.5, atol=0.1)
    assert_allclose(dpte + dpte.T, 1 - np.eye(12))


def test_the_driver_is_found_in_windows_and_in_pooled_epochs(tmp_path):
    raw = rp.simulation.simulate_coupled_oscillators(rng=0)
    con = rp.phase_transfer_entropy(raw, duration=20, output="dpte", **SHIFT)
    assert (con.get_data("dense")[0, 1] > 0.5).all()
    con.save(tmp_path / "con.nc")
    assert read_connectivity(tmp_path / "con.nc").attrs["bias_correction"] == "shift"
    epochs = np.array(np.split(raw.get_data(), 20, axis=1))
    pooled = rp.phase_transfer_entropy(epochs, sfreq=raw.info["sfreq"], **SHIFT)
    forward, backward = pooled.get_data("dense")[[0, 1], [1, 0]]
    assert forward > max(backward, 0)


def test_surrogates_get_the_same_correction():
    raw = rp.simulation.simulate_coupled_oscillators(duration=30, rng=0)
    pvalues = rp.stats.surrogate_test(
        rp.phase_transfer_entropy, raw, n_surrogates=24, correction=None, rng=0, **SHIFT
    )
    assert pvalues.get_data("dense")[0, 1] == 1 / 25
    assert pvalues.attrs["bias_correction"] == "shift"


def test_an_unknown_correction_is_refused():
    with pytest.raises(ValueError, match="bias_correction.*shift"):
        rp.phase_transfer_entropy(np.eye(2), sfreq=1, bias_correction="shuffle")
