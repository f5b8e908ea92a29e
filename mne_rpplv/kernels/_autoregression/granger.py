"""Time-domain Granger causality by least squares, and the choice of its order."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray
from scipy.linalg import lapack
from scipy.special import fdtrc

from ..._checks import check_choice, check_count
from ..._threads import thread_map
from .._common.pieces import Pieces, rereadable
from .lagged_products import (
    DegenerateNodes,
    LaggedProducts,
    count_rows,
    lagged_products,
)

CRITERIA = ("aic", "bic")
# A unit column that keeps less than this of its square is rounding error.
_SMALLEST_PIVOT = 1e-11
# With fewer rows than this, the criteria fall again and choose the highest order.
_ROWS_PER_COEFFICIENT = 3


@dataclass(frozen=True)
class GrangerResult:
    """Granger causality and its F test. ``[i, j]`` is from node i to node j.

    Attributes
    ----------
    gc : ndarray, shape (n_nodes, n_nodes)
        The natural logarithm of the restricted over the full residual variance.
    pvalue : ndarray, shape (n_nodes, n_nodes)
        The p-values of the F test, with ones on the diagonal.
    own_coefficients : ndarray, shape (n_nodes, order)
        Each node's regression on its own past alone, from lag 1 on.
    n_rows : int
        The number of samples that were predicted.
    """

    gc: NDArray[np.float64]
    pvalue: NDArray[np.float64]
    own_coefficients: NDArray[np.float64]
    n_rows: int


def granger_causality(
    pieces: Pieces, order: int, *, conditional: bool = False, n_jobs: int | None = None
) -> GrangerResult:
    """Measure how much each node's past improves the prediction of each other node.

    Both regressions use the same rows and have an intercept.

    Parameters
    ----------
    pieces : ndarray, shape (n_nodes, n_samples) | iterable of such
        Real signals. The rows of all pieces are pooled, and none spans two pieces.
    order : int
        The number of past samples in the regressions.
    conditional : bool
        Whether both regressions also hold the past of all other nodes.
    n_jobs : int | None
        Number of threads.

    Returns
    -------
    result : GrangerResult
        The values, their p-values and each node's own autoregression.

    References
    ----------
    Geweke (1984). Measures of conditional linear dependence and feedback between time
    series. Journal of the American Statistical Association 79, 907-915.
    """
    order = check_count("order", order)
    lagged = lagged_products(rereadable(pieces), order, n_jobs)
    n_regressors = _check_rows(lagged, conditional)
    ratio = _conditional(lagged) if conditional else _pairwise(lagged, n_jobs)
    np.fill_diagonal(ratio, 0.0)
    freedom = lagged.n_rows - n_regressors
    innovation = lagged.bases[:, -1]
    return GrangerResult(
        gc=np.log1p(ratio),
        pvalue=fdtrc(order, freedom, ratio * freedom / order),
        own_coefficients=-innovation[:, :-1] / innovation[:, -1:],
        n_rows=lagged.n_rows,
    )


def order_criterion(
    pieces: Pieces,
    max_order: int,
    *,
    criterion: Literal["aic", "bic"] = "bic",
    conditional: bool = False,
    n_jobs: int | None = None,
) -> NDArray[np.float64]:
    """Score the vector autoregressions of every order, on the same rows.

    Parameters
    ----------
    pieces : ndarray, shape (n_nodes, n_samples) | iterable of such
        Real signals. The rows of all pieces are pooled, and none spans two pieces.
    max_order : int
        The highest order, in samples.
    criterion : "aic" | "bic"
        The information criterion.
    conditional : bool
        Whether to score the model of all nodes, or that of each pair.
    n_jobs : int | None
        Number of threads.

    Returns
    -------
    scores : ndarray, shape (n_models, max_order)
        The criterion per row of orders 1 to ``max_order``, less that of order 1. The
        models are the pairs, as in ``numpy.triu_indices``. If ``conditional``, they are
        the joint model and then, by BIC, each node's own equation in it, since the
        joint penalty hides a few long lags among many nodes. The order that serves
        every model is ``scores.argmin(axis=1).max() + 1``.
    """
    check_choice("criterion", criterion, CRITERIA)
    max_order = check_count("max_order", max_order)
    lagged = lagged_products(rereadable(pieces), max_order, n_jobs)
    _check_rows(lagged, conditional)
    n_nodes = len(lagged.bases)
    presents: NDArray[Any] = np.linalg.inv(lagged.bases)[:, -1]
    presents /= np.linalg.norm(presents, axis=1, keepdims=True)
    per_lag = np.arange(max_order) / lagged.n_rows
    bic = per_lag * np.log(lagged.n_rows)
    penalty = bic if criterion == "bic" else 2 * per_lag

    def score_pairs(pairs: NDArray[np.intp]) -> NDArray[np.float64]:
        residuals = _residual_products(_factor_pairs(lagged, pairs), presents[pairs])
        return np.linalg.slogdet(residuals).logabsdet + 4 * penalty

    if conditional:
        (residuals,) = _residual_products(_factor_all(lagged)[None], presents[None])
        joint = np.linalg.slogdet(residuals).logabsdet + n_nodes**2 * penalty
        equations = np.log(np.einsum("qii->iq", residuals)) + n_nodes * bic
        scores = np.vstack([joint, equations])
    else:
        pairs = np.array_split(np.transpose(np.triu_indices(n_nodes, 1)), n_nodes - 1)
        scores = np.vstack(list(thread_map(score_pairs, pairs, n_jobs)))
    return scores - scores[:, :1]


def highest_order(lengths: Sequence[int], model_size: int, limit: int) -> int:
    """Cap a search at the order that pieces of these lengths support."""
    for order in range(min(limit, max(lengths) // 2), 1, -1):
        needed = _ROWS_PER_COEFFICIENT * (model_size * order + 1) + model_size
        if count_rows(lengths, order) >= needed:
            return order
    return 1


def _check_rows(lagged: LaggedProducts, conditional: bool) -> int:
    """Give the number of regressors in the full model, if the rows can bear them."""
    n_nodes, order = len(lagged.bases), lagged.bases.shape[1] - 1
    if n_nodes < 2:
        raise ValueError(f"Granger causality needs at least 2 nodes, got {n_nodes}.")
    n_regressors = (n_nodes if conditional else 2) * order + 1
    if lagged.n_rows <= n_regressors:
        raise ValueError(
            f"{lagged.n_rows} rows are too few for the {n_regressors} coefficients of "
            f"order {order}. Lower the order, or use more samples."
        )
    return n_regressors


def _pairwise(lagged: LaggedProducts, n_jobs: int | None) -> NDArray[np.float64]:
    """Give the explained over the residual sum of squares, as [source, target]."""
    n_nodes, size = lagged.bases.shape[:2]

    def into(target: int) -> NDArray[np.float64]:
        # Each source's past and the target's innovation, less the target's own past.
        cross = lagged.products[target, :, :, :-1].transpose(1, 2, 0).copy()
        cross[target] = 0.0
        shared = cross[:, :, :-1]
        remaining = np.tile(np.eye(size), (n_nodes, 1, 1))
        remaining[:, :-1, :-1] -= shared @ shared.swapaxes(1, 2)
        remaining[:, -1, :-1] = remaining[:, :-1, -1] = cross[:, :, -1]
        models = np.c_[np.arange(n_nodes), np.full(n_nodes, target)]
        last = _cholesky(remaining, models)[:, -1] ** 2
        return last[:, :-1].sum(axis=1) / last[:, -1]

    is_large = n_nodes * size**2 > 2**14
    ratios = thread_map(into, range(n_nodes), n_jobs if is_large else 1)
    return np.column_stack(list(ratios))


def _conditional(lagged: LaggedProducts) -> NDArray[np.float64]:
    """Give the same ratio from one fit, by the Wald form of dropping a source."""
    n_nodes, order = len(lagged.bases), lagged.bases.shape[1] - 1
    size = n_nodes * order
    pasts = lagged.products[:, :-1, :, :-1].copy().reshape(size, size)
    factor = _cholesky_in_place(pasts, n_nodes)
    inverse, _ = lapack.dtrtri(factor, lower=True, overwrite_c=True)
    fitted = inverse @ lagged.products[:, :-1, :, -1].reshape(size, n_nodes)
    residual = 1.0 - (fitted**2).sum(axis=0)
    if residual.min() < _SMALLEST_PIVOT:
        raise DegenerateNodes(range(n_nodes), jointly=True)
    explained = np.empty((n_nodes, n_nodes))
    for source, columns in enumerate(np.split(inverse, n_nodes, axis=1)):
        directions, _ = np.linalg.qr(columns)
        explained[source] = ((directions.T @ fitted) ** 2).sum(axis=0)
    return explained / residual


def _by_lag(models: NDArray[np.intp], n_lags: int) -> NDArray[np.intp]:
    """List the columns of each model's nodes, sorted by lag with the present last."""
    columns = models[:, None] * n_lags + np.arange(n_lags)[:, None]
    return columns.reshape(len(models), -1)


def _factor_pairs(
    lagged: LaggedProducts, pairs: NDArray[np.intp]
) -> NDArray[np.float64]:
    n_nodes, n_lags = lagged.bases.shape[:2]
    columns = _by_lag(pairs, n_lags)
    flat = lagged.products.reshape(-1, n_nodes * n_lags)
    return _cholesky(flat[columns[:, :, None], columns[:, None]], pairs)


def _factor_all(lagged: LaggedProducts) -> NDArray[np.float64]:
    """Sort and factorise the products where they lie: a copy may not fit in memory."""
    n_nodes, n_lags = lagged.bases.shape[:2]
    (columns,) = _by_lag(np.arange(n_nodes)[None], n_lags)
    flat = lagged.products.reshape(-1, n_nodes * n_lags)
    for side in (flat, flat.T):
        for slab in np.split(side, n_lags):
            slab[:] = slab[:, columns]
    return _cholesky_in_place(flat, n_nodes)


def _residual_products(
    factors: NDArray[np.float64], presents: NDArray[np.float64]
) -> NDArray[np.float64]:
    """Give the residuals' products, shape (n_models, max_order, n_nodes, n_nodes).

    With the columns sorted by lag, one Cholesky factor solves every order. ``presents``
    holds each model's nodes' presents in terms of their orthonormal columns.
    """
    n_models, n_nodes, n_lags = presents.shape
    factors = factors.reshape(n_models, n_lags, n_nodes, -1)
    # Each present, split into what every further lag explains, and the rest.
    parts = np.einsum("mia,maic->mic", presents, factors)
    parts = parts.reshape(n_models, n_nodes, n_lags, n_nodes).swapaxes(1, 2)
    unexplained = (parts @ parts.swapaxes(2, 3))[:, :0:-1].cumsum(axis=1)
    return unexplained[:, ::-1]


def _cholesky(
    matrices: NDArray[np.float64], models: NDArray[np.intp]
) -> NDArray[np.float64]:
    """Factorise a stack, or name the nodes of the first model that is singular."""
    try:
        factors: NDArray[Any] = np.linalg.cholesky(matrices)
        if np.einsum("mii->mi", factors).min() ** 2 >= _SMALLEST_PIVOT:
            return factors
    except np.linalg.LinAlgError:
        pass
    worst = np.linalg.eigvalsh(matrices)[:, 0].argmin()
    raise DegenerateNodes(models[worst], jointly=True)


def _cholesky_in_place(
    matrix: NDArray[np.float64], n_nodes: int
) -> NDArray[np.float64]:
    # Transposed, a symmetric matrix is in LAPACK's order and needs no copy.
    factor, failed = lapack.dpotrf(matrix.T, lower=True, overwrite_a=True)
    if failed or factor.diagonal().min() ** 2 < _SMALLEST_PIVOT:
        raise DegenerateNodes(range(n_nodes), jointly=True)
    return factor
