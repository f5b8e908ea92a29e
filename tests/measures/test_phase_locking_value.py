import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.special import i0, i1

import mne_rpplv as rp


def test_von_mises_jitter_has_its_known_plv():
    rng = np.random.default_rng(0)
    phase = rng.uniform(-np.pi, np.pi, 50_000)
    phases = np.array([phase, phase + rng.vonmises(1.0, 2.0, len(phase))])
    analytic = rng.uniform(0.1, 9, phases.shape) * np.exp(1j * phases)
    plv = rp.phase_locking_value(analytic, sfreq=100).get_data()
    assert_allclose(plv, i1(2) / i0(2) * (1 - np.eye(2)), atol=0.01)


def test_epochs_are_pooled_before_the_modulus():
    phase = np.random.default_rng(0).uniform(-np.pi, np.pi, 200)
    epochs = np.exp(1j * np.array([[phase, phase + lag] for lag in (1, 1 + np.pi)]))
    each = rp.phase_locking_value(epochs, sfreq=100, average=False)
    assert_allclose(each.get_data()[:, 0, 1], 1)
    assert rp.phase_locking_value(epochs, sfreq=100).get_data()[0, 1] < 1e-12


@pytest.mark.parametrize("coupling", [0.0, 0.5, 3.0])
def test_both_estimators_agree_on_long_gaussian_signals(coupling):
    samples = np.random.default_rng(0).standard_normal((3, 60_000))
    samples[1:] += coupling * samples[0]
    plain, gaussian = (
        rp.phase_locking_value(samples, sfreq=100, estimator=estimator).get_data()
        for estimator in ("nonparametric", "gaussian")
    )
    assert_allclose(gaussian, plain, atol=0.01)


def test_unknown_estimator():
    with pytest.raises(ValueError, match="estimator must be one of.*'fast'"):
        rp.phase_locking_value(np.eye(3), sfreq=100, estimator="fast")
