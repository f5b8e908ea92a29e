"""The coordinate descent on tied windows, against the ADMM and cvxpy."""

from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from mne_rpplv.kernels import time_varying_glasso
from mne_rpplv.kernels._glasso.problem import make_problem
from mne_rpplv.kernels._glasso.solver import methods
from mne_rpplv.kernels._glasso.time_varying_glasso import solve_problem

from .test_time_varying_glasso import (
    assert_positive_definite,
    assert_same_network,
    each_kind,
    make_stack,
    objective,
    solve_with_cvxpy,
)


@pytest.fixture
def admm_runs(monkeypatch):
    """Collect the ADMM's runs, since it would hide a descent that fails."""
    runs, run_admm = [], methods.run_admm
    monkeypatch.setattr(
        methods, "run_admm", lambda *args: runs.append(args) or run_admm(*args)
    )
    return runs


def assert_agrees_with_admm(problem, monkeypatch, admm_runs):
    result = solve_problem(problem, None, 1e-4, 5000, None, None)
    assert result.converged
    assert not admm_runs
    monkeypatch.setattr(methods, "suits_descent", lambda *args: False)
    optimum = solve_problem(problem, None, 1e-9, 5000, None, None)
    assert admm_runs
    assert_positive_definite(result.precision)
    assert_same_network(result.precision, optimum.precision, atol=1e-4)
    assert ((result.precision == 0) != (optimum.precision == 0)).mean() < 1e-3


@each_kind
@pytest.mark.parametrize("n_windows", [2, 9, 35])
@pytest.mark.parametrize("unit", [1, 1e-12])
def test_agrees_with_the_admm(kind, n_windows, unit, monkeypatch, admm_runs):
    stack = unit * make_stack(n_windows=n_windows, n_nodes=21, kind=kind)
    problem = make_problem(stack, 0.3 * unit, unit**2, "laplacian", None)
    assert_agrees_with_admm(problem, monkeypatch, admm_runs)


@each_kind
def test_follows_a_pull(kind, monkeypatch, admm_runs):
    stack = make_stack(n_windows=9, n_nodes=12, kind=kind)
    problem = make_problem(stack, 0.3, 1, "laplacian", None)
    problem = replace(problem, pull=stack[1] - stack[2] - 0.2 * np.eye(12))
    assert_agrees_with_admm(problem, monkeypatch, admm_runs)


@each_kind
def test_keeps_to_a_support(kind, monkeypatch, admm_runs):
    stack = make_stack(n_windows=9, n_nodes=12, kind=kind)
    problem = make_problem(stack, 0, 0.5, "laplacian", np.abs(stack) > 0.5)
    assert_agrees_with_admm(problem, monkeypatch, admm_runs)


@each_kind
def test_matches_cvxpy_closely(kind, admm_runs):
    stack = make_stack(n_windows=3, n_nodes=4, kind=kind)
    result = time_varying_glasso(stack, 0.3, 1, tol=1e-10)
    assert not admm_runs
    assert_allclose(result.precision, solve_with_cvxpy(stack, 0.3, 1), atol=1e-6)


@pytest.mark.parametrize("tol", [1e-1, 1e-2, 1e-4])
def test_the_gap_bounds_the_excess_of_the_objective(tol, admm_runs):
    stack = make_stack(n_windows=9, n_nodes=8)
    rough, exact = (time_varying_glasso(stack, 0.3, 1, tol=t) for t in (tol, 1e-11))
    ours, least = (
        objective(fit.precision, stack, 0.3, 1, "laplacian") for fit in (rough, exact)
    )
    assert not admm_runs
    assert 0 < ours - least <= rough.duality_gap < np.inf


def test_a_diagonal_solution_reaches_double_precision(admm_runs):
    variances = np.array([3.0, 7.0, 0.9])
    result = time_varying_glasso([np.diag(variances)] * 3, 1, 1, tol=1e-12)
    assert not admm_runs
    assert_allclose(result.precision, [np.diag(1 / variances)] * 3, rtol=1e-11)


def test_threads_change_nothing(admm_runs):
    stack = make_stack(n_windows=41, n_nodes=30, n_samples=100)
    one, three = (time_varying_glasso(stack, 0.3, 1, n_jobs=n) for n in (1, 3))
    assert not admm_runs
    assert_array_equal(one.precision, three.precision)


def test_the_admm_takes_over_when_the_descent_gives_up(monkeypatch, admm_runs):
    stack = make_stack()
    expected = time_varying_glasso(stack, 0.3, 1).precision
    monkeypatch.setattr("mne_rpplv.kernels._glasso.solver.descent.state._BUDGET", 1)
    assert_same_network(time_varying_glasso(stack, 0.3, 1).precision, expected, 2e-4)
    assert len(admm_runs) == 1
