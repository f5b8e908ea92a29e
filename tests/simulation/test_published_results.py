"""Short runs of the studies in benchmarks/validation."""

import numpy as np

from benchmarks.networks import Model
from benchmarks.validation import phase_or_correlation, refit_bias, table_1
from mne_rpplv import partial_plv
from mne_rpplv.simulation import simulate_roessler


def test_roessler_contrast_is_positive_only_with_both_penalties():
    runs = [table_1.realisation(simulate_roessler, seed) for seed in range(3)]
    none, sparse, both, _ = np.mean(runs, axis=0)
    assert none[0] > 2 * sparse[0] > 2 * both[0]
    assert max(none[1], sparse[1]) < -0.1 and both[1] > 0.05


def test_only_the_partial_plv_survives_lag_and_only_covariance_minds_scale():
    versions, truth = phase_or_correlation.distortions(0)
    plain, scaled, _, lagged = (
        phase_or_correlation.contrasts(signals, truth) for signals in versions.values()
    )
    np.testing.assert_allclose(scaled[:2], plain[:2], atol=1e-3)
    assert scaled[2] < 0 < plain[2]
    assert lagged[1] < -0.2 and lagged[0] > plain[0] - 0.1


def test_refitting_cuts_the_bias_by_two_thirds():
    model = Model("lattice", 10, "broad", 0, "none", seed=0, seconds=15)
    for before, after, _ in refit_bias.biases(model, partial_plv):
        assert abs(after) < abs(before) / 3
