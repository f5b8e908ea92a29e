from itertools import combinations, permutations

import mne
import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.signal import lfilter
from scipy.stats import f
from statsmodels.tsa.api import VAR

from mne_rpplv.kernels import granger_causality, order_criterion
from mne_rpplv.kernels._autoregression.granger import highest_order


def signals(n_samples=1500, n_nodes=3):
    noise = np.random.default_rng(0).standard_normal((n_nodes, n_samples))
    noise[1, 2:] += 0.2 * noise[0, :-2]
    return lfilter([1], [1, -0.8], noise)


def residual_by_qr(pieces, target, sources, order):
    """The residual sum of squares and its degrees of freedom, from the design."""
    rows = [
        [1, *piece[sources, now - order : now].ravel(), piece[target, now]]
        for piece in pieces
        for now in range(order, piece.shape[1])
    ]
    return np.linalg.qr(rows, "r")[-1, -1] ** 2, len(rows) - len(rows[0]) + 1


@pytest.mark.parametrize("conditional", [False, True])
@pytest.mark.parametrize(("band", "order"), [(None, 1), (None, 4), ((4, 20), 12)])
def test_equals_qr_on_unequal_pieces_also_when_nearly_singular(
    band, order, conditional
):
    data = signals()
    if band:
        data = mne.filter.filter_data(data, 500, *band)
    pieces = np.split(data, [400, 401, 406, 1100], axis=1)
    result = granger_causality(iter(pieces), order, conditional=conditional, n_jobs=2)
    for source, target in permutations(range(3), 2):
        nodes = [0, 1, 2] if conditional else [source, target]
        full, freedom = residual_by_qr(pieces, target, nodes, order)
        nodes.remove(source)
        ratio = residual_by_qr(pieces, target, nodes, order)[0] / full
        pvalue = f.sf((ratio - 1) * freedom / order, order, freedom)
        assert result.gc[source, target] == pytest.approx(np.log(ratio), abs=1e-9)
        assert result.pvalue[source, target] == pytest.approx(pvalue, abs=1e-7)


@pytest.mark.parametrize("conditional", [False, True])
def test_units_and_offsets_do_not_matter(conditional):
    data = signals()
    moved = (data + [[1e6], [0], [-1e5]]) * [[1e-15], [1e6], [1]]
    expected = granger_causality(data, 3, conditional=conditional).gc
    assert_allclose(
        granger_causality(moved, 3, conditional=conditional).gc, expected, atol=1e-9
    )


def test_own_coefficients_recover_the_model():
    result = granger_causality(signals(20_000), 2)
    assert_allclose(result.own_coefficients, [[0.8, 0]] * 3, atol=0.02)


@pytest.mark.parametrize("criterion", ["aic", "bic"])
def test_criteria_equal_those_of_statsmodels(criterion):
    data = signals()

    def expected(nodes):
        scores = np.array(VAR(data[list(nodes)].T).select_order(6).ics[criterion][1:])
        return scores - scores[0]

    joint = order_criterion(data, 6, criterion=criterion, conditional=True)
    assert_allclose(joint[0], expected(range(3)), atol=1e-10)
    pairs = [expected(pair) for pair in combinations(range(3), 2)]
    assert_allclose(order_criterion(data, 6, criterion=criterion), pairs, atol=1e-10)


def test_highest_order_follows_the_rows():
    assert highest_order([10_000], 2, 30) == 30
    assert highest_order([40], 2, 30) == 5
    assert highest_order([8] * 1000, 2, 30) == 4
    assert highest_order([100], 60, 30) == 1


def test_bad_input():
    data = signals(200)
    with pytest.raises(TypeError, match="must be real"):
        granger_causality(data + 0j, 2)
    with pytest.raises(ValueError, match="5 rows are too few for the 7 coefficients"):
        granger_causality(data[:, :8], 3)
    with pytest.raises(ValueError, match="not shorter than any piece"):
        granger_causality(data, 200)
    with pytest.raises(ValueError, match="GB"):
        granger_causality(np.ones((300, 101)), 100)
    with pytest.raises(ValueError, match=r"rows \[3\] are linearly dependent"):
        granger_causality(np.vstack([data, np.zeros(200)]), 2)
    with pytest.raises(ValueError, match="linearly dependent"):
        granger_causality(data - data.mean(axis=0), 2, conditional=True)
