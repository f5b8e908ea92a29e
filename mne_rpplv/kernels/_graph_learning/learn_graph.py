"""Graphs on which signals are smooth (Dong et al. 2016)."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..._checks import check_count, check_number
from ..._threads import single_threaded_blas, thread_map
from .._common.caller_warning import warn_caller
from .loops import alternate

_GRAPHS_PER_TASK = 32


@dataclass(frozen=True)
class GraphFit:
    """The result of :func:`learn_graph`.

    Attributes
    ----------
    weights : ndarray, shape (..., n_nodes, n_nodes)
        Symmetric, non-negative edge weights. Each matrix sums to ``n_nodes``, and an
        absent edge is exactly zero.
    denoised : ndarray, shape (..., n_nodes, n_signals)
        The smooth signals Y.
    n_iter : int
        The most alternations that a graph took.
    converged : bool
        Whether every graph met the tolerance.
    """

    weights: NDArray[np.float64]
    denoised: NDArray[np.float64]
    n_iter: int
    converged: bool


def learn_graph(
    signals: ArrayLike,
    alpha: float,
    beta: float,
    *,
    tol: float = 1e-6,
    max_iter: int = 200,
    n_jobs: int | None = None,
) -> GraphFit:
    """Learn the graph on which signals vary least, for each of a stack of signal sets.

    Minimises ``‖X - Y‖² + α tr(YᵀLY) + β‖L‖²`` (Frobenius norms) over Y and over graph
    Laplacians L of trace ``n_nodes``, by exact steps in L and Y in turn from Y = X.

    Parameters
    ----------
    signals : array_like, shape (..., n_nodes, n_signals)
        X: each column holds one value for each node.
    alpha : float
        Weight of smoothness. Larger values move Y further from X.
    beta : float
        Weight of the Laplacian's norm, in the squared unit of ``signals``. A larger
        ``beta / alpha`` gives a denser graph.
    tol : float
        Stop when the weights change by less than this share of their norm.
    max_iter : int
        The most alternations.
    n_jobs : int | None
        Number of threads.

    Returns
    -------
    fit : GraphFit
        The edge weights (``L = diag(weights.sum(-1)) - weights``) and Y.

    References
    ----------
    Dong, Thanou, Frossard and Vandergheynst (2016). Learning Laplacian matrix in smooth
    graph signal representations. IEEE Transactions on Signal Processing 64, 6160-6173.
    """
    tol = check_number("tol", tol, above=0)
    fit = _fit(signals, alpha, beta, tol, check_count("max_iter", max_iter), n_jobs)
    if not fit.converged:
        warn_caller(
            f"Graph learning did not converge in {max_iter} alternations. Raise "
            "max_iter or lower alpha."
        )
    return fit


def laplacian_step(
    signals: ArrayLike, alpha: float, beta: float
) -> NDArray[np.float64]:
    """Minimise ``α tr(YᵀLY) + β‖L‖²`` over graph Laplacians L of trace ``n_nodes``.

    Parameters
    ----------
    signals : array_like, shape (..., n_nodes, n_signals)
        Y: each column holds one value for each node.
    alpha : float
        Weight of smoothness.
    beta : float
        Weight of the Laplacian's squared Frobenius norm.

    Returns
    -------
    laplacian : ndarray, shape (..., n_nodes, n_nodes)
        The exact minimiser.
    """
    weights = _fit(signals, alpha, beta, tol=0.0, max_iter=1, n_jobs=None).weights
    return np.eye(weights.shape[-1]) * weights.sum(-1, keepdims=True) - weights


def _fit(
    signals: ArrayLike,
    alpha: float,
    beta: float,
    tol: float,
    max_iter: int,
    n_jobs: int | None,
) -> GraphFit:
    alpha = check_number("alpha", alpha, above=0)
    beta = check_number("beta", beta, above=0)
    signals = np.asarray(signals)
    if signals.ndim < 2 or signals.shape[-2] < 2 or signals.size == 0:
        raise ValueError(
            "signals must have shape (..., n_nodes, n_signals) with at least two "
            f"nodes, got {signals.shape}."
        )
    if np.iscomplexobj(signals) or not np.isfinite(signals).all():
        raise ValueError("signals must be real and finite.")
    stack = signals.reshape(-1, *signals.shape[-2:])
    # An offset shared by all nodes costs no smoothness, only digits in the distances.
    offset = stack.mean(axis=1, keepdims=True, dtype=float)
    smooth = np.ascontiguousarray(stack - offset)
    weights = np.zeros((*stack.shape[:2], stack.shape[1]))

    def solve(first: int) -> int:
        part = slice(first, first + _GRAPHS_PER_TASK)
        return alternate(smooth[part], weights[part], alpha, beta, tol, max_iter)

    with single_threaded_blas():
        n_iter = max(thread_map(solve, range(0, len(stack), _GRAPHS_PER_TASK), n_jobs))
    return GraphFit(
        weights.reshape(*signals.shape[:-1], -1),
        (smooth + offset).reshape(signals.shape),
        min(n_iter, max_iter),
        n_iter <= max_iter,
    )
