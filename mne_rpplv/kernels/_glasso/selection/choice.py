"""The automatic sparsity and smoothness of the time-varying graphical lasso."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..._common.matrices import unit_diagonal
from ..._phase.synchrony import lagged_share
from ..problem import make_problem
from ..time_varying_glasso import solve_problem
from .path import sparsity_grid, walk_path
from .pilot_network import (
    STIFFNESSES,
    Floats,
    Sample,
    noise_ceiling,
    pairs_of,
    smoothing_errors,
)

Fit = list[NDArray[Any]]  # The precision matrices of each run

# Noise of spread σ, summed over the windows that stiffness a averages, grows as
# σ a^(1/4). A penalty on absolute change flattens it if its weight is of that size.
_FROBENIUS_FACTOR, _L1_FACTOR = 0.4, 1.3
_GRID_SIZE, _GRID_SPAN = 11, 30.0
_N_REFINEMENTS = 3
_MOST_EDGES = 10  # Times those of the pilot; beyond that, agreement is by chance.
_COVERAGE, _COVERAGE_POWER = 0.95, 12
_ROUGH_TOL, _ROUGH_MAX_ITER = 2e-3, 300  # Enough to tell which edges are present
_SMALLEST_SPARSITY = 1e-3


@dataclass(frozen=True)
class Choice:
    """A penalty, and the score of each value that was tried."""

    value: float
    scores: dict[float, float]


def choose_smoothness(sample: Sample, pilot: Floats, penalty: str) -> Choice:
    """Minimise the estimated error of the pairs that are ever edges of ``pilot``."""
    n_windows, n_nodes, _ = sample.matrices.shape
    if len(sample.runs) == n_windows:
        return Choice(0.0, {})
    # The other pairs will be zero anyway, and would ask for endless smoothing.
    is_edge = pilot.sum(axis=0) > 0
    errors = smoothing_errors(sample, is_edge if is_edge.any() else None)
    spread = math.sqrt(max(sample.variance.mean(), 1e-12)) * STIFFNESSES**0.25
    weights = {
        "laplacian": STIFFNESSES / 2,
        "frobenius": _FROBENIUS_FACTOR * spread * math.sqrt(n_nodes * (n_nodes - 1)),
        "l1": _L1_FACTOR * spread,
    }[penalty]
    tried = [_rounded(weight) for weight in weights]
    return Choice(tried[errors.argmin()], dict(zip(tried, errors, strict=True)))


def choose_sparsity(
    sample: Sample,
    pilot: Floats,
    smoothness: float,
    penalty: str,
    n_jobs: int | None,
) -> Choice:
    """Maximise the agreement of the lasso's edges with those of ``pilot``."""
    grid = sparsity_grid(sample.matrices, _GRID_SIZE, _GRID_SPAN)
    grid = np.maximum(grid, _SMALLEST_SPARSITY)
    n_pilot = np.count_nonzero(pilot)
    if n_pilot == 0:
        value = _rounded(np.clip(noise_ceiling(sample), grid[-1], 1))
        return Choice(value, {value: 0.0})
    runs = sample.runs if smoothness else [slice(None)]
    scores: dict[float, float] = {}
    best_fit: Fit | None = None

    def solve(sparsity: float, start: Fit | None) -> Fit:
        return [
            solve_problem(
                make_problem(sample.matrices[run], sparsity, smoothness, penalty, None),
                None if start is None else start[index],
                _ROUGH_TOL,
                _ROUGH_MAX_ITER,
                n_jobs,
                None,
            ).precision
            for index, run in enumerate(runs)
        ]

    def score(sparsity: float, fit: Fit) -> int:
        """Record the agreement of a fit, and give its number of edges."""
        nonlocal best_fit
        pairs = np.concatenate([pairs_of(unit_diagonal(each)) for each in fit])
        edges = lagged_share(pairs, sparsity) > 0 if sample.lagged else pairs != 0
        scores[sparsity] = agreement(edges, pilot)
        if scores[sparsity] == max(scores.values()):
            best_fit = fit
        return int(edges.sum())

    scores[_rounded(grid[0])] = 0.0  # No edge is left there.
    for sparsity, fit in walk_path(solve, map(_rounded, grid[1:])):
        n_edges = score(sparsity, fit)
        is_past_best = n_edges > n_pilot and scores[sparsity] < max(scores.values())
        if is_past_best or n_edges > _MOST_EDGES * n_pilot:
            break
    ratio = grid[0] / grid[1]
    for _ in range(_N_REFINEMENTS):
        ratio, centre = math.sqrt(ratio), _best(scores)
        for sparsity in map(_rounded, (centre * ratio, centre / ratio)):
            if sparsity < grid[0] and sparsity not in scores:
                score(sparsity, solve(sparsity, best_fit))
    return Choice(_best(scores), dict(sorted(scores.items())))


def agreement(edges: NDArray[np.bool_], pilot: Floats) -> float:
    """Score edges against a pilot's, both (n_windows, n_pairs), from 0 to 1.

    It is their F1 score, cut steeply if over 5% of the pilot's strength is in pairs
    that are missed altogether. F1 alone would give up the quieter parts of a real
    brain to thin out its most synchronous one.
    """
    n_edges, n_pilot, shared = edges.sum(), np.count_nonzero(pilot), edges & (pilot > 0)
    if n_edges > _MOST_EDGES * n_pilot:
        return 0.0
    coverage = pilot[:, shared.any(axis=0)].sum() / pilot.sum()
    discount = min(coverage / _COVERAGE, 1) ** _COVERAGE_POWER
    return float(discount * 2 * shared.sum() / (n_edges + n_pilot))


def _best(scores: dict[float, float]) -> float:
    """Give the value of highest score: the middle one of equals, or the sparsest."""
    highest = max(scores.values())
    equals = sorted(value for value, score in scores.items() if score == highest)
    return equals[len(equals) // 2 if highest else -1]


def _rounded(value: float) -> float:
    """Keep three digits, so that a reported value reproduces the result."""
    return float(f"{value:.3g}")
