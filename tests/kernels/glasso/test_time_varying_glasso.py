"""The solver against independent solutions, and its invariances."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from scipy.signal import hilbert

from mne_rpplv.kernels import partial_coherence, phase_synchrony, time_varying_glasso

PENALTIES = ["laplacian", "frobenius", "l1"]
each_penalty = pytest.mark.parametrize("penalty", PENALTIES)
each_kind = pytest.mark.parametrize("kind", [float, complex])
seeds = st.integers(0, 2**16)
settings = st.fixed_dictionaries(
    {
        "sparsity": st.sampled_from([0.02, 0.1, 0.5]),
        "smoothness": st.sampled_from([0, 0.05, 1, 30]),
        "penalty": st.sampled_from(PENALTIES),
    }
)


def make_signals(seed, n_windows=4, n_nodes=5, n_samples=40, kind=complex):
    """Mixed noise with a common mode, shape (n_windows, n_nodes, n_samples)."""
    rng = np.random.default_rng(seed)
    noise = rng.standard_normal((2, n_windows, n_nodes + 1, n_samples))
    noise = noise[0] + 1j * noise[1] if kind is complex else noise[0]
    mixing = np.eye(n_nodes) + 0.3 * rng.standard_normal((n_nodes, n_nodes))
    return mixing @ noise[:, 1:] + noise[:, :1]


def make_stack(seed=0, **sizes):
    signals = make_signals(seed, **sizes)
    signals /= np.linalg.norm(signals, axis=-1, keepdims=True)
    return signals @ signals.conj().swapaxes(1, 2)


def objective(precision, stack, sparsity, smoothness, penalty):
    jumps = np.abs(np.diff(precision, axis=0))
    change = {
        "laplacian": (jumps**2).sum(),
        "frobenius": np.linalg.norm(jumps, axis=(1, 2)).sum(),
        "l1": jumps.sum(),
    }[penalty]
    fit = np.einsum("nij,nji", precision, stack).sum().real
    edges = (np.abs(precision) * (1 - np.eye(stack.shape[1]))).sum()
    log_det = np.linalg.slogdet(precision)[1].sum()
    return fit - log_det + sparsity * edges + smoothness * change


def solve_with_cvxpy(stack, sparsity, smoothness, penalty="laplacian", support=None):
    cp = pytest.importorskip("cvxpy")
    n_windows, n_nodes, _ = stack.shape
    is_complex = np.iscomplexobj(stack)
    kind = {"hermitian" if is_complex else "symmetric": True}
    unknowns = [cp.Variable((n_nodes, n_nodes), **kind) for _ in stack]
    cost, constraints = 0, []
    for n, unknown in enumerate(unknowns):
        fit = cp.trace(unknown @ stack[n])
        cost += (cp.real(fit) if is_complex else fit) - cp.log_det(unknown)
        cost += sparsity * cp.sum(cp.abs(unknown[~np.eye(n_nodes, dtype=bool)]))
        if support is not None and not support[n].all():
            constraints.append(unknown[np.triu(~support[n])] == 0)
        if n > 0:
            jump = cp.abs(cp.vec(unknown - unknowns[n - 1], order="C"))
            terms = cp.square(jump) if penalty == "laplacian" else jump
            cost += smoothness * (cp.norm2 if penalty == "frobenius" else cp.sum)(terms)
    cp.Problem(cp.Minimize(cost), constraints).solve("SCS", eps=1e-9)
    return np.array([unknown.value for unknown in unknowns])


def assert_same_network(precision, expected, atol=1e-3):
    assert_allclose(
        partial_coherence(precision), partial_coherence(expected), atol=atol
    )


def assert_positive_definite(precision):
    assert_array_equal(precision, precision.conj().swapaxes(1, 2))
    assert np.linalg.eigvalsh(precision).min() > 0


@each_kind
@each_penalty
def test_matches_cvxpy(penalty, kind):
    stack = make_stack(n_windows=3, n_nodes=4, kind=kind)
    expected = solve_with_cvxpy(stack, 0.15, 0.1, penalty)
    result = time_varying_glasso(stack, 0.15, 0.1, penalty=penalty)
    assert result.converged
    assert result.precision.dtype == kind
    assert_same_network(result.precision, expected, atol=1e-4)
    assert (result.precision == 0).any()
    assert_array_equal(result.precision == 0, np.abs(expected) < 1e-6)
    close = time_varying_glasso(stack, 0.15, 0.1, penalty=penalty, tol=1e-9)
    assert_allclose(close.precision, expected, atol=1e-6)


@pytest.mark.parametrize("sparsity", [0.05, 0.3])
def test_one_complex_window_matches_cvxpy(sparsity):
    stack = make_stack(n_windows=1, n_nodes=8)
    result = time_varying_glasso(stack, sparsity, 1.0)
    assert_allclose(result.precision, solve_with_cvxpy(stack, sparsity, 0), atol=1e-4)


@each_penalty
def test_refit_matches_cvxpy(penalty):
    stack = make_stack(n_windows=3, n_nodes=4)
    lasso = time_varying_glasso(stack, 0.3, 0.1, penalty=penalty)
    support = lasso.precision != 0
    assert not support.all()
    refit = time_varying_glasso(stack, 0, 0.1, penalty=penalty, support=support)
    assert_array_equal(refit.precision != 0, support)
    assert_same_network(
        refit.precision, solve_with_cvxpy(stack, 0, 0.1, penalty, support), atol=2e-4
    )


@each_penalty
def test_matches_the_convex_solver_reference(shared, penalty):
    reference = np.load(shared / "reference/convex_solver.npz")
    weights = reference["sparsity"].item(), reference["smoothness"].item()
    result = time_varying_glasso(reference["synchrony"], *weights, penalty=penalty)
    assert_allclose(result.precision, reference[penalty], atol=2e-4)
    assert_same_network(result.precision, reference[penalty], atol=1e-4)


def test_matches_the_authors_reference(shared):
    reference = np.load(shared / "reference/authors_rpplv.npz")
    result = time_varying_glasso(reference["synchrony"], 0.1, 0.5, penalty="frobenius")
    # Their own stopping rule leaves them 0.004 from the optimum.
    assert_allclose(partial_coherence(result.precision), reference["pplv"], atol=5e-3)


@each_penalty
@pytest.mark.parametrize("sparsity", [0.02, 0.5])
@pytest.mark.parametrize(("name", "band"), [("seizure", (4, 40)), ("eeg", (8, 30))])
def test_default_tolerance_on_real_recordings(request, name, band, sparsity, penalty):
    raw = request.getfixturevalue(name).crop(6, 12).filter(*band)
    analytic, second = hilbert(raw.get_data()[::2]), round(raw.info["sfreq"])
    stack = [
        phase_synchrony(analytic[:, n * second :][:, : 2 * second]) for n in range(4)
    ]
    result = time_varying_glasso(stack, sparsity, 0.5, penalty=penalty)
    optimum = time_varying_glasso(stack, sparsity, 0.5, penalty=penalty, tol=1e-10)
    assert optimum.duality_gap < 1e-9
    assert_same_network(result.precision, optimum.precision)


@each_kind
def test_no_penalty_gives_the_inverse(kind):
    stack = make_stack(kind=kind)
    result = time_varying_glasso(stack, 0, 0)
    assert (result.n_iter, result.converged) == (0, True)
    assert_allclose(result.precision, np.linalg.inv(stack), atol=1e-10)


def test_no_smoothness_solves_each_window_alone():
    stack = make_stack()
    alone = [time_varying_glasso([matrix], 0.1, 5).precision[0] for matrix in stack]
    assert_allclose(time_varying_glasso(stack, 0.1, 0).precision, alone, atol=1e-3)


@each_penalty
@pytest.mark.parametrize("smoothness", [1e6, 1e20])
def test_great_smoothness_solves_the_mean(penalty, smoothness):
    stack = make_stack(n_windows=60)
    result = time_varying_glasso(stack, 0.1, smoothness, penalty=penalty)
    pooled = time_varying_glasso(stack.mean(axis=0, keepdims=True), 0.1, 0).precision
    assert_same_network(result.precision, pooled.repeat(60, axis=0))


@pytest.mark.parametrize("n_nodes", [1, 2, 5])
def test_great_sparsity_leaves_the_diagonal(n_nodes):
    result = time_varying_glasso(4 * make_stack(n_nodes=n_nodes), 4, 1)
    assert_allclose(result.precision, [np.eye(n_nodes) / 4] * 4, rtol=1e-4)


@given(seeds, settings, st.sampled_from([2, 40]), st.sampled_from([float, complex]))
def test_is_positive_definite_even_for_singular_input(seed, options, n_samples, kind):
    stack = make_stack(seed, n_samples=n_samples, kind=kind)
    result = time_varying_glasso(stack, **options)
    assert result.kkt_residual <= 1e-4
    assert_positive_definite(result.precision)


@given(seeds, settings, st.permutations(range(5)))
def test_follows_a_permutation_of_the_nodes(seed, options, order):
    stack = make_stack(seed)
    expected = time_varying_glasso(stack, **options).precision[:, order][:, :, order]
    result = time_varying_glasso(stack[:, order][:, :, order], **options)
    assert_same_network(result.precision, expected)


@given(seeds, settings)
def test_follows_a_reversal_of_time(seed, options):
    stack = make_stack(seed)
    expected = time_varying_glasso(stack, **options).precision[::-1]
    assert_same_network(time_varying_glasso(stack[::-1], **options).precision, expected)


@given(seeds, settings)
def test_ignores_each_channels_scale_and_phase(seed, options):
    signals, rng = make_signals(seed), np.random.default_rng(seed)
    gains = 10 ** rng.uniform(-12, 3, (5, 1)) * np.exp(2j * np.pi * rng.random((5, 1)))
    plain, changed = (
        time_varying_glasso([phase_synchrony(window) for window in data], **options)
        for data in (signals, gains * signals)
    )
    assert_same_network(changed.precision, plain.precision)


@given(seeds, settings, st.sampled_from([1e-26, 1e-10, 1e8]))
def test_follows_a_change_of_units(seed, options, unit):
    stack, penalty = make_stack(seed), options["penalty"]
    smoothness = options["smoothness"] * unit ** (2 if penalty == "laplacian" else 1)
    scaled = time_varying_glasso(
        unit * stack, unit * options["sparsity"], smoothness, penalty=penalty
    )
    expected = time_varying_glasso(stack, **options).precision
    assert_allclose(unit * scaled.precision, expected, atol=1e-3 * abs(expected).max())


@each_penalty
def test_variances_may_differ_between_nodes_and_windows(penalty):
    gains = np.outer([1, 2, 0.7], [0.5, 1, 1.5, 3])
    stack = make_stack(n_windows=3, n_nodes=4, kind=float)
    stack *= gains[:, :, None] * gains[:, None, :]
    result = time_varying_glasso(stack, 0.1, 0.1, penalty=penalty)
    assert_same_network(result.precision, solve_with_cvxpy(stack, 0.1, 0.1, penalty))


@each_penalty
def test_closes_the_gap_when_variances_differ_by_orders_of_magnitude(penalty):
    gains = np.outer([1, 3, 0.3], [0.1, 1, 3, 10])
    stack = make_stack(n_windows=3, n_nodes=4) * gains[:, :, None] * gains[:, None, :]
    exact = time_varying_glasso(stack, 0.1, 0.1, penalty=penalty, tol=1e-10)
    assert exact.duality_gap < 1e-8
    result = time_varying_glasso(stack, 0.1, 0.1, penalty=penalty)
    assert_same_network(result.precision, exact.precision)


@given(seeds, settings, st.sampled_from([1e-1, 1e-2, 1e-4]))
def test_duality_gap_bounds_the_excess_of_the_objective(seed, options, tol):
    stack = make_stack(seed)
    rough, exact = (time_varying_glasso(stack, **options, tol=t) for t in (tol, 1e-10))
    values = [objective(fit.precision, stack, **options) for fit in (rough, exact)]
    assert -1e-9 <= values[0] - values[1] <= rough.duality_gap + 1e-9
    assert exact.duality_gap < 1e-7


@each_penalty
@pytest.mark.parametrize("smoothness", [0, 0.5])
def test_warm_start_saves_iterations(penalty, smoothness):
    stack = make_stack(n_nodes=12)
    cold = time_varying_glasso(stack, 0.1, smoothness, penalty=penalty)
    for start in (cold, cold.precision):
        warm = time_varying_glasso(
            stack, 0.1, smoothness, penalty=penalty, warm_start=start
        )
        assert warm.n_iter <= cold.n_iter / 2
        assert_same_network(warm.precision, cold.precision)


@pytest.mark.parametrize("factor", [1e-9, 0.1, 30, 1e9])
def test_a_poor_warm_start_does_no_harm(factor):
    stack, start = make_stack(), factor * np.linalg.inv(make_stack(1, kind=float))
    result = time_varying_glasso(stack, 0.1, 0.5, warm_start=start)
    assert_same_network(
        result.precision, time_varying_glasso(stack, 0.1, 0.5).precision
    )


@each_penalty
def test_threads_change_nothing(penalty):
    stack = make_stack(n_windows=25, n_nodes=30, n_samples=100)
    one, three = (
        time_varying_glasso(stack, 0.2, 0.5, penalty=penalty, n_jobs=n) for n in (1, 3)
    )
    assert_array_equal(one.precision, three.precision)


@pytest.mark.parametrize("max_iter", [1, 3, 11])
def test_iteration_limit_warns_and_stays_positive_definite(max_iter):
    stack = make_stack(n_nodes=30, n_samples=3)
    with pytest.warns(RuntimeWarning, match=f"not converge in {max_iter} iteration"):
        result = time_varying_glasso(stack, 0.02, 0.5, max_iter=max_iter)
    assert (result.n_iter, result.converged) == (max_iter, False)
    assert result.kkt_residual > 1e-4
    assert_positive_definite(result.precision)


def test_the_warning_is_plain_and_points_at_the_caller():
    stack = make_stack(n_nodes=30)
    with pytest.warns(RuntimeWarning, match="1 iteration: it is still far") as caught:
        time_varying_glasso(stack, 0.02, 0.5, max_iter=1)
    assert [warning.filename for warning in caught] == [__file__]


@each_penalty
def test_weights_beyond_the_range_of_single_precision(penalty):
    stack = make_stack()
    unlinked = time_varying_glasso(stack, 0.1, 1e-300, penalty=penalty)
    assert_same_network(
        unlinked.precision, time_varying_glasso(stack, 0.1, 0).precision
    )
    empty = time_varying_glasso(stack, 1e300, 1, penalty=penalty)
    assert_allclose(empty.precision, np.tile(np.eye(5), (4, 1, 1)), atol=1e-4)


def test_progress_rises_to_one():
    fractions = []
    time_varying_glasso(make_stack(), 0.1, 0.5, callback=fractions.append)
    assert fractions == sorted(fractions)
    assert 0 <= fractions[0] < fractions[-2] < fractions[-1] == 1


@pytest.mark.parametrize("dtype", [np.int16, np.float32, np.float64])
def test_takes_any_numbers_and_modifies_nothing(dtype):
    stack = np.array([[[2, 1], [1, 2]]], dtype=dtype)
    start, support = np.eye(2)[None], ~np.eye(2, dtype=bool)[None]
    for array in (stack, start, support):
        array.flags.writeable = False
    result = time_varying_glasso(stack, 0.5, 0, warm_start=start, support=support)
    assert_allclose(np.linalg.inv(result.precision), [[[2, 0.5], [0.5, 2]]], atol=1e-3)


@pytest.mark.parametrize(("sparsity", "n_samples"), [(0.1, 40), (1e-3, 6), (1e-5, 6)])
@each_kind
def test_both_methods_agree(sparsity, n_samples, kind):
    # A lone window goes to coordinate descent, which gives up on the hardest of
    # these. Two equal windows have the same solution, and go to the ADMM.
    stack = make_stack(n_windows=1, n_nodes=12, n_samples=n_samples, kind=kind)
    alone = time_varying_glasso(stack, sparsity, 0)
    twice = time_varying_glasso(stack.repeat(2, axis=0), sparsity, 1e-9, penalty="l1")
    assert_same_network(alone.precision, twice.precision[:1])


@each_penalty
def test_converges_for_nodes_in_different_units(penalty):
    gains = np.logspace(-2, 2, 5)
    stack = make_stack() * np.outer(gains, gains)
    result = time_varying_glasso(stack, 0, 1e12, penalty=penalty, max_iter=300)
    assert_same_network(result.precision[:1], np.linalg.inv([stack.mean(axis=0)]))
