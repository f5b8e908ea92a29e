import pytest

import mne_rpplv as rp


@pytest.mark.parametrize("score", ["correlation", "rmse"])
def test_shows_every_permutation_and_the_true_score(score):
    _, truth = rp.simulation.simulate_smooth_signals(rng=0)
    comparison = rp.stats.compare_maps(truth, truth, n_permutations=200, rng=0)
    (ax,) = rp.viz.plot_map_comparison(comparison, score=score, show=False).axes
    value = getattr(comparison, score)
    assert sum(bar.get_height() for bar in ax.patches) == 200
    assert ax.lines[0].get_xdata()[0] == value
    assert ax.get_xlim()[0] < value < ax.get_xlim()[1]
    with pytest.raises(TypeError, match="compare_maps"):
        rp.viz.plot_map_comparison(truth)
