"""Solving in blocks against the joint solution."""

import numpy as np
import pytest
from numpy.testing import assert_array_equal

from mne_rpplv import partial_plv
from mne_rpplv.kernels import time_varying_glasso
from mne_rpplv.kernels._glasso.blocks import solve_in_blocks

from .test_time_varying_glasso import assert_same_network, make_stack

STACK = make_stack(n_windows=130)


def joined(stack, *weights, **options):
    blocks = solve_in_blocks(iter(stack), len(stack), *weights, **options)
    return np.concatenate([block.precision for block in blocks])


def test_a_short_run_is_one_joint_solve():
    (block,) = solve_in_blocks(iter(STACK), 130, 0.1, 1)
    assert_array_equal(block.precision, time_varying_glasso(STACK, 0.1, 1).precision)


@pytest.mark.parametrize("block_size", [50, 64, 129])
@pytest.mark.parametrize(
    ("penalty", "smoothness"),
    [("laplacian", 0), ("laplacian", 1), ("frobenius", 0.2), ("l1", 0.05)],
)
def test_blocks_agree_with_the_joint_solution(penalty, smoothness, block_size):
    joint = time_varying_glasso(STACK, 0.1, smoothness, penalty=penalty).precision
    blocks = joined(STACK, 0.1, smoothness, penalty=penalty, block_size=block_size)
    assert_same_network(blocks, joint, atol=2e-3)


@pytest.mark.parametrize("n_windows", range(1, 9))
def test_every_window_comes_once(n_windows):
    stack = STACK[:n_windows]
    expected = time_varying_glasso(stack, 0.1, 1e-6).precision
    assert_same_network(joined(stack, 0.1, 1e-6, block_size=3), expected)


def test_refit_solves_again_on_the_selected_edges():
    support = time_varying_glasso(STACK, 0.3, 0.2).precision != 0
    expected = time_varying_glasso(STACK, 0, 0.2, support=support).precision
    refitted = joined(STACK, 0.3, 0.2, refit=True, block_size=64)
    assert_same_network(refitted, expected, atol=2e-3)


@pytest.mark.parametrize("kind", [float, complex])
@pytest.mark.parametrize("refit", [False, True])
def test_a_block_feels_the_windows_before_it(kind, refit):
    # Two networks, so that the pull is strong; not of unit scale.
    stack = 3 * np.concatenate(
        [make_stack(seed, n_windows=30, n_nodes=4, kind=kind) for seed in (0, 1, 2)]
    )
    joint = joined(stack, 0.6, 40, refit=refit)
    blocks = joined(stack, 0.6, 40, refit=refit, block_size=70)
    assert_same_network(blocks, joint, atol=1e-3)


def test_a_step_in_the_refit_alone_warns():
    stack = make_stack(n_windows=40, n_nodes=3)
    stack[:, 0, 1] = stack[:, 1, 0] = np.linspace(0.8, 0.99, 40)
    stack[:, 2, :2] = stack[:, :2, 2] = 0
    joined(stack, 0.7, 1, block_size=20)
    with pytest.warns(RuntimeWarning, match="where two blocks meet") as caught:
        joined(stack, 0.7, 1, block_size=20, refit=True)
    assert caught[0].filename == __file__


def test_too_narrow_an_overlap_warns():
    with pytest.warns(RuntimeWarning, match="where two blocks meet"):
        joined(STACK, 0.1, 100, penalty="l1", block_size=30)


def test_the_iteration_limit_warns_once():
    with pytest.warns(RuntimeWarning, match="did not converge") as caught:
        blocks = list(solve_in_blocks(STACK, 130, 0.1, 0, max_iter=2, block_size=50))
    assert len(caught) == 1
    assert [block.converged for block in blocks] == [False] * 3


def test_a_warning_through_a_measure_points_at_the_caller():
    signals = np.random.default_rng(0).standard_normal((4, 600))
    with pytest.warns(RuntimeWarning, match="did not converge") as caught:
        partial_plv(
            signals, sfreq=100, fmin=8, fmax=30, duration=2, sparsity=0.01, max_iter=1
        )
    assert [warning.filename for warning in caught] == [__file__]


def test_matrices_are_drawn_a_block_at_a_time():
    source = iter(STACK)
    next(solve_in_blocks(source, 130, 0.1, 1, block_size=50))
    assert len(list(source)) == 80


@pytest.mark.parametrize("refit", [False, True])
def test_progress_rises_to_one(refit):
    fractions = []
    joined(STACK, 0.3, 0.2, refit=refit, block_size=50, callback=fractions.append)
    assert fractions == sorted(fractions)
    assert 0 <= fractions[0] < fractions[-1] == 1


def test_an_interrupt_stops_it_within_an_iteration():
    calls = []

    def interrupt(fraction):
        calls.append(fraction)
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        joined(
            make_stack(n_windows=30, n_nodes=30), 0.1, 1, n_jobs=2, callback=interrupt
        )
    assert calls[0] < 0.5


def test_too_few_matrices_are_refused():
    with pytest.raises(ValueError, match="fewer matrices than n_windows=131"):
        list(solve_in_blocks(STACK, 131, 0.1, 1))
