"""Choice of a penalty: a grid, a warm-started walk along it and likelihood scores.

Matrices are real or complex stacks of shape (..., n_nodes, n_nodes).
"""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from typing import Generic, TypeVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

Fit = TypeVar("Fit")

_SMALLEST_START = 1e-6
_MARGIN = 1.01  # At the limit itself, the solver's tolerance lets one edge through.


@dataclass(frozen=True)
class PathChoice(Generic[Fit]):
    """The penalties that were tried, their scores, and the best one with its fit."""

    penalties: NDArray[np.float64]
    scores: NDArray[np.float64]
    penalty: float
    fit: Fit


def sparsity_grid(
    covariances: NDArray, n_values: int = 12, span: float = 100.0
) -> NDArray[np.float64]:
    """Return sparsities that fall geometrically by the factor ``span``.

    The first lies just above the smallest at which the graphical lasso keeps no edge.
    """
    rows, columns = np.triu_indices(covariances.shape[-1], 1)
    start = np.abs(covariances[..., rows, columns]).max(initial=_SMALLEST_START)
    return np.geomspace(start, start / span, n_values) * _MARGIN


def walk_path(
    solve: Callable[[float, Fit | None], Fit], penalties: Iterable[float]
) -> Iterator[tuple[float, Fit]]:
    """Yield each penalty with ``solve(penalty, the fit before it or None)``."""
    fit = None
    for penalty in map(float, penalties):
        fit = solve(penalty, fit)
        yield penalty, fit


def choose_on_path(
    solve: Callable[[float, Fit | None], Fit],
    score: Callable[[Fit], float],
    penalties: Iterable[float],
    *,
    patience: int | None = None,
) -> PathChoice[Fit]:
    """Find the penalty of lowest score; the first one wins a tie.

    The walk ends early once the score has risen ``patience`` times in a row.
    """
    tried: list[float] = []
    scores: list[float] = []
    n_rises = 0
    for penalty, fit in walk_path(solve, penalties):
        value = float(score(fit))
        if not scores or value < min(scores):
            best = penalty, fit
        n_rises = n_rises + 1 if scores and value > scores[-1] else 0
        tried.append(penalty)
        scores.append(value)
        if n_rises == patience:
            break
    return PathChoice(np.array(tried), np.array(scores), *best)


def log_likelihood(precisions: NDArray, covariances: NDArray) -> NDArray[np.float64]:
    """Return the Gaussian log-likelihood of one sample, shape (...), less constants.

    It is log det Ω - tr(ΩS) for circular complex samples and half that for real ones.
    """
    misfit = np.einsum("...ij,...ji->...", precisions, covariances).real
    value = np.linalg.slogdet(precisions).logabsdet - misfit
    return value if np.iscomplexobj(covariances) else value / 2


def count_edges(matrices: NDArray) -> NDArray[np.intp]:
    """Count the non-zero entries above the diagonal; the result has shape (...)."""
    return np.count_nonzero(np.triu(matrices, 1), axis=(-2, -1))


def extended_bic(
    precisions: NDArray,
    covariances: NDArray,
    n_samples: ArrayLike,
    *,
    n_edges: ArrayLike | None = None,
    caution: float = 0.5,
) -> NDArray[np.float64]:
    """Return the extended BIC of Foygel and Drton (2010), shape (...).

    ``n_samples`` counts independent samples, not rows. ``n_edges`` defaults to the
    edges of ``precisions``; a complex edge has two parameters. ``caution`` is the
    criterion's γ, and 0 gives the plain BIC.
    """
    n_samples = np.asarray(n_samples, dtype=float)
    n_edges = count_edges(precisions) if n_edges is None else np.asarray(n_edges)
    n_parameters = 2 if np.iscomplexobj(covariances) else 1
    edge_cost = n_parameters * np.log(np.maximum(n_samples, 1.0))
    edge_cost = edge_cost + 4 * caution * np.log(covariances.shape[-1])
    return n_edges * edge_cost - 2 * n_samples * log_likelihood(precisions, covariances)
