from itertools import permutations

import mne
import numpy as np
import pytest
from mne_connectivity import Connectivity, spectral_connectivity_epochs
from scipy.spatial.distance import squareform

import mne_rpplv as rp
from mne_rpplv.stats import compare_maps


def network(values, names="abcdefghijkl", **attrs):
    values = np.asarray(values, dtype=float)
    values = squareform(values) if values.ndim == 1 else values
    names = list(names)[: len(values)]
    return Connectivity(values.ravel(), len(values), names, directed=1, **attrs)


def test_scores_follow_their_formulas_and_the_exact_null():
    first, second = np.array([1, 0, 2, 4, 3, 0.0]), np.array([2, 1, 0, 10, 6, 0.0])
    result = compare_maps(network(first), network(second), rng=0)
    null = [
        np.corrcoef(squareform(squareform(first)[np.ix_(order, order)]), second)[0, 1]
        for order in permutations(range(4))
    ]
    assert result.rmse == pytest.approx(
        np.sqrt(np.mean((first / 4 - second / 10) ** 2))
    )
    assert result.correlation == pytest.approx(null[0])
    eta = (null[0] - np.mean(null)) / np.std(null)
    assert result.correlation_eta == pytest.approx(eta, abs=0.05)
    assert result.correlation_pvalue == pytest.approx(1 / 24, abs=0.007)
    assert result.rmse_eta > 1 and len(result.surrogate_rmse) == 10_000
    assert (result.precision, result.recall, result.f_measure) == (0.75, 0.75, 0.75)
    strict = compare_maps(network(first), network(second), threshold=0.6)
    assert (strict.precision, strict.recall) == (1, 0.5)


def test_nodes_match_by_name_and_missing_values_are_skipped():
    values = squareform(np.random.default_rng(0).random(28))
    reference = 7 * values[:7, :7] + 1
    reference[:2] = np.nan  # Never stimulated: only the pair a-b is lost.
    estimate = network(values[::-1, ::-1], "hgfedcba")
    result = compare_maps(estimate, network(reference), n_permutations=99, rng=0)
    assert result.names == list("abcdefg") and result.n_pairs == 20
    assert (result.rmse, result.correlation) == pytest.approx((0, 1))
    assert result.rmse_pvalue == 0.01


def test_directions_are_averaged_unless_kept():
    values = np.random.default_rng(1).random((6, 6))
    maps = network(values), network(values.T)
    assert compare_maps(*maps, n_permutations=2).correlation == pytest.approx(1)
    directed = compare_maps(*maps, n_permutations=2, symmetrize=False)
    assert directed.n_pairs == 30 and directed.correlation < 0.7


def test_pvalues_are_uniform_for_unrelated_maps():
    rng, pvalues = np.random.default_rng(2), []
    for _ in range(200):
        estimate, reference = rng.exponential(size=(2, 8, 8))
        reference[:4] = np.nan
        c = compare_maps(
            network(estimate), network(reference), n_permutations=99, rng=rng
        )
        pvalues.append([c.rmse_pvalue, c.correlation_pvalue])
    assert np.mean(pvalues, axis=0) == pytest.approx(0.5, abs=0.06)
    assert np.mean(np.array(pvalues) <= 0.05, axis=0).max() < 0.1


def test_takes_triangular_coherence_with_bands():
    raw, truth = rp.simulation.simulate_stimulation(n_pulses=1, sfreq=100, rng=0)
    epochs = mne.make_fixed_length_epochs(raw.crop(0, 60), 1.0)
    coherence = spectral_connectivity_epochs(
        epochs, method="coh", fmin=(8, 12), fmax=(12, 30), faverage=True
    )
    result = compare_maps(coherence, truth, band=1, n_permutations=500, rng=0)
    lower = np.tril_indices(15, -1)
    weights = truth.get_data("dense")
    values = coherence.get_data("dense")[..., 1][lower], (weights + weights.T)[lower]
    assert result.correlation == pytest.approx(np.corrcoef(*values)[0, 1])
    assert result.correlation_eta > 5
    with pytest.raises(ValueError, match="has 2 bands"):
        compare_maps(coherence, truth)


def test_maps_that_cannot_be_compared():
    values = np.arange(6.0)
    with pytest.raises(ValueError, match="share 0 node name"):
        compare_maps(network(values), network(values, "wxyz"))
    with pytest.raises(ValueError, match="not the strength of a link"):
        compare_maps(network(values, output="pvalue"), network(values))
    with pytest.raises(ValueError, match="Only 0 pair"):
        compare_maps(network(values), network(np.full((4, 4), np.nan)))
    with pytest.warns(RuntimeWarning, match="estimate has the same value"):
        empty = compare_maps(network(0 * values), network(values))
    assert np.isnan(
        [empty.correlation, empty.correlation_pvalue, empty.precision]
    ).all()
    assert empty.f_measure == 0


def test_the_order_of_the_channels_changes_nothing():
    rng, names = np.random.default_rng(3), np.array(list("abcdefgh"))
    maps = rng.random((2, 8, 8)) * (rng.random((2, 8, 8)) > 0.4)

    def compare(orders):
        pair = [
            network(values[np.ix_(order, order)], names[order].tolist())
            for values, order in zip(maps, orders, strict=True)
        ]
        return compare_maps(*pair, n_permutations=99, rng=0)

    expected = compare([np.arange(8)] * 2)
    found = compare([rng.permutation(8), rng.permutation(8)])
    scores = "rmse correlation precision recall rmse_eta rmse_pvalue correlation_pvalue"
    for score in scores.split():
        assert getattr(found, score) == pytest.approx(getattr(expected, score)), score
