import mne_connectivity
import networkx as nx
import numpy as np
import pytest
import scipy.stats
from numpy.testing import assert_allclose, assert_array_equal

from mne_rpplv.stats import compare_groups, keep_significant

from ..networks import network, symmetric, upper


def groups(first, second, **attrs):
    return [
        [network(symmetric(row), **attrs) for row in one] for one in (first, second)
    ]


@pytest.mark.parametrize("tail", ["two-sided", "greater", "less"])
@pytest.mark.parametrize("paired", [False, True])
def test_exact_pvalues_match_scipy(paired, tail):
    first, second = np.random.default_rng(0).random((2, 6, 6))
    first += [1, -1, 0, 0, 0, 0]
    second = second if paired else second[:4]
    t_test = scipy.stats.ttest_rel if paired else scipy.stats.ttest_ind
    turn = {"two-sided": np.abs, "greater": np.positive, "less": np.negative}[tail]
    peer = scipy.stats.permutation_test(
        (first, second),
        lambda x, y, axis: turn(t_test(x, y, axis=axis).statistic),
        permutation_type="samples" if paired else "independent",
        alternative="greater",
    )
    maxima = peer.null_distribution.max(axis=1, keepdims=True)
    expected = {None: peer.pvalue, "max": (maxima > peer.statistic - 1e-9).mean(axis=0)}
    for correction, pvalues in expected.items():
        result = compare_groups(
            *groups(first, second), paired=paired, tail=tail, correction=correction
        )
        assert_allclose(upper(result.pvalues), pvalues)
    assert_allclose(upper(result.difference), first.mean(axis=0) - second.mean(axis=0))


@pytest.mark.parametrize("paired", [False, True])
def test_components_match_bctpy(paired):
    import bct

    first, second = np.random.default_rng(1).standard_normal((2, 10, 66))
    first[:, :4] += 2
    second = second if paired else second[:8]
    stacks = [np.dstack([symmetric(row) for row in one]) for one in (first, second)]
    expected, parts, _ = bct.nbs_bct(*stacks, 2.0, 50, "right", paired, seed=0)
    found = compare_groups(
        *groups(first, second),
        paired=paired,
        correction="nbs",
        tail="greater",
        threshold=2.0,
        rng=0,
    ).pvalues.get_data("dense")
    assert len(expected) > 1
    assert_array_equal(found < 1, parts > 0)
    for label, pvalue in enumerate(expected, start=1):
        (ours,) = set(found[parts == label])
        assert ours == pytest.approx(pvalue, abs=0.15)


def test_components_keep_to_one_sign_and_one_window():
    values = np.random.default_rng(2).standard_normal((9, 2, 21))
    values[:5, :, :3] += 3
    values[:5, 0, 3:5] -= 3

    def sizes(x, y, axis=None):
        t, found = (
            scipy.stats.ttest_ind(values[x], values[y]).statistic,
            np.zeros((2, 21)),
        )
        pairs = np.column_stack(np.triu_indices(7, 1))
        for window, sign in [(0, 1), (0, -1), (1, 1), (1, -1)]:
            is_in = sign * t[window] > 2.5
            graph = nx.Graph(pairs[is_in].tolist())
            for nodes in nx.connected_components(graph):
                members = is_in & np.isin(pairs[:, 0], list(nodes))
                found[window, members] = members.sum()
        return found

    sides = np.arange(5), np.arange(5, 9)
    null = scipy.stats.permutation_test(sides, lambda x, y: sizes(x, y).max())
    expected = (null.null_distribution[:, None, None] >= sizes(*sides)).mean(axis=0)
    networks = [network(list(map(symmetric, one)), times=[1, 2]) for one in values]
    result = compare_groups(networks[:5], networks[5:], correction="nbs", threshold=2.5)
    assert_allclose(upper(result.pvalues).T, expected)


def test_an_edge_that_some_lack_uses_the_others():
    values = np.random.default_rng(3).random((12, 3))
    values[:6] += 2
    a, b = groups(values[:6], values[6:])
    a[0] = network(symmetric([values[0, 0], 0.5, 0.5])[::-1, ::-1], "XBA")
    result = compare_groups(a, b, correction=None)
    assert result.difference.names == list("XBAC")
    difference, pvalues = (
        con.get_data("dense") for con in (result.difference, result.pvalues)
    )
    assert_allclose(difference[2, 1], values[:6, 0].mean() - values[6:, 0].mean())
    assert_allclose(difference[2, 3], values[1:6, 1].mean() - values[6:, 1].mean())
    assert pvalues[2, 3] < 0.01
    assert np.isnan(pvalues[0, 1:]).all()
    paired = compare_groups(a, b, paired=True).difference.get_data("dense")
    assert_allclose(paired[2, 3], (values[1:6, 1] - values[7:, 1]).mean())


def test_edges_of_few_subjects_keep_the_error_rate():
    rng = np.random.default_rng(4)
    values = rng.standard_normal((14, 780))
    values[rng.random(values.shape) < np.repeat([0.6, 0.2], 7)[:, None]] = np.nan
    names = list(map(str, range(40)))
    found = compare_groups(
        *groups(values[:7], values[7:], names=names), correction=None, rng=0
    )
    pvalues = upper(found.pvalues)
    assert 0.02 < np.mean(pvalues[~np.isnan(pvalues)] <= 0.05) < 0.08


@pytest.mark.parametrize("correction", ["max", "nbs"])
def test_dpte_differs_about_zero_in_any_order_of_nodes(correction, tmp_path):
    flows = np.random.default_rng(5).normal(0, 0.02, (12, 5, 5))
    flows[:6, [0, 1, 2], [1, 2, 3]] += 0.2
    values = 0.5 + flows - flows.swapaxes(1, 2)
    kind = {"method": "phase_transfer_entropy", "output": "dpte", "directed": True}
    found = []
    for order in ([0, 1, 2, 3, 4], [2, 0, 4, 3, 1]):
        names = ["ABCDE"[at] for at in order]
        networks = [network(one[order][:, order], names, **kind) for one in values]
        result = compare_groups(networks[:6], networks[6:], correction=correction)
        result.pvalues.save(tmp_path / "p.nc")
        pvalues = mne_connectivity.read_connectivity(tmp_path / "p.nc")
        kept = keep_significant(result.difference, pvalues).get_data("dense")
        back = np.ix_(*[np.argsort(order)] * 2)
        found.append(pvalues.get_data("dense")[back])
        assert np.argwhere(kept[back] > 0).tolist() == [[0, 1], [1, 2], [2, 3]]
        assert_allclose(kept, -kept.T, atol=1e-12)
    assert_allclose(*found)


def test_results_of_mne_connectivity():
    data = np.random.default_rng(6).standard_normal((12, 10, 3, 200))
    data[:6, :, 2] += data[:6, :, 0]
    band = {"sfreq": 100, "fmin": 8, "fmax": 30, "faverage": True}
    networks = [
        mne_connectivity.spectral_connectivity_epochs(one, **band) for one in data
    ]
    pvalues = compare_groups(networks[:6], networks[6:]).pvalues.get_data("dense")
    assert np.argwhere(pvalues[..., 0] < 0.05).tolist() == [[0, 2], [2, 0]]


def test_constant_edges_do_not_differ():
    result = compare_groups(*groups([[0.1, 0, 1]] * 5, [[0.1, 0, 0]] * 6))
    assert_allclose(upper(result.pvalues), [1, 1, 1 / 462])


def test_says_when_nothing_could_be_found():
    a, b = groups(*np.random.default_rng(7).random((2, 10, 3)))
    with pytest.warns(RuntimeWarning, match="too few ways"):
        compare_groups(a[:3], b[:3])
    with pytest.warns(RuntimeWarning, match="Raise it to 60"):
        compare_groups(a, b, n_permutations=30, correction="fdr", rng=0)
    with pytest.raises(ValueError, match="a has 10 and b has 9"):
        compare_groups(a, b[1:], paired=True)
    with pytest.raises(ValueError, match="use compare_conditions"):
        compare_groups(a, b[:1])
