"""A quick estimate of a dynamic network, by linear smoothing and significance tests.

It needs no solver, and guides the automatic choice of the penalties. The smoother is
(I + aL)⁻¹, where L is the Laplacian of the chain of windows and ``a`` its stiffness.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import stats

from ..._common.matrices import unit_diagonal

Floats = NDArray[np.float64]

STIFFNESSES = np.r_[0.0, np.geomspace(0.06, 60, 13)]

_FALSE_DISCOVERY_RATE = 0.1
_FALSE_ALARM_RATE = 0.01  # Of finding any synchrony among independent signals
_RIDGE = 0.25  # Times the number of nodes per effective sample
_FEWEST_NODES = 8  # With fewer, the bulk of the pairs does not show the null.
_NULL_QUANTILE = 0.3
_NULL_RANGE = (0.05, 0.25)  # The null's spread, as a share of the strongest edge
_LOCKED, _LOCKED_VARIANCE = 0.95, 0.02
_TINY = 1e-12


@dataclass(frozen=True)
class Sample:
    """The matrices of some windows, with their noise. Pairs are the upper triangle."""

    matrices: NDArray[Any]  # (n_windows, n_nodes, n_nodes), with a unit diagonal
    runs: list[slice]  # Consecutive windows, between which smoothing acts
    shared: Floats  # (n_windows, n_windows): the share of samples in common
    chance_variance: Floats  # (n_windows, n_pairs), if the signals were independent
    variance: Floats  # (n_windows, n_pairs), as observed
    lagged: bool = False  # Whether only imaginary parts count as edges

    def squares(self, matrices: NDArray[Any]) -> Floats:
        """Give each pair's square, whose mean by chance is ``chance_variance``."""
        pairs = pairs_of(matrices)
        return 2 * pairs.imag**2 if self.lagged else np.abs(pairs) ** 2

    def smoother(self, stiffness: float) -> Floats:
        """Give the weights that smooth the windows, (n_windows, n_windows)."""
        identity = np.eye(len(self.matrices))
        steps = np.concatenate([np.diff(identity[run], axis=0) for run in self.runs])
        return np.linalg.inv(identity + stiffness * steps.T @ steps)


def pairs_of(matrices: NDArray[Any]) -> NDArray[Any]:
    """Give the entries above the diagonal, shape (..., n_pairs)."""
    rows, columns = np.triu_indices(matrices.shape[-1], 1)
    return matrices[..., rows, columns]


def smoothing_errors(sample: Sample, pairs: NDArray[np.bool_] | None = None) -> Floats:
    """Estimate the squared error at each of ``STIFFNESSES``, relative to the first.

    This is Mallows' unbiased estimate, for noise that overlapping windows share.
    """
    used = slice(None) if pairs is None else pairs
    values = pairs_of(sample.matrices)[:, used]
    noise = max(sample.variance[:, used].sum(), _TINY)
    errors = []
    for smoother in map(sample.smoother, STIFFNESSES):
        misfit = np.sum(np.abs(values - smoother @ values) ** 2) / noise
        errors.append(misfit + 2 * np.sum(smoother * sample.shared) / len(values) - 1)
    return np.array(errors)


def significant_edges(sample: Sample) -> Floats:
    """Give the partial coherences that stand out, else 0: (n_windows, n_pairs)."""
    smoother = sample.smoother(STIFFNESSES[smoothing_errors(sample).argmin()])
    matrices = np.tensordot(smoother, sample.matrices, axes=1)
    reduction = np.diag(smoother @ sample.shared @ smoother.T)[:, None]
    # A pure rhythm is one effective sample however long, and could never count.
    is_locked = np.abs(pairs_of(sample.matrices)).mean(axis=0) > _LOCKED
    chance = np.minimum(
        sample.chance_variance, np.where(is_locked, _LOCKED_VARIANCE, 1)
    )
    variance = np.maximum(reduction * (smoother @ chance), _TINY)
    null = _null_distribution(sample)
    marginal = sample.squares(matrices) / variance
    if null.sf(marginal.max()) * marginal.size > _FALSE_ALARM_RATE:
        return np.zeros(marginal.shape)

    n_nodes = matrices.shape[-1]
    crowding = n_nodes * variance.mean(axis=1, keepdims=True)
    ridge = _RIDGE * crowding[..., None] * np.eye(n_nodes)
    squares = sample.squares(unit_diagonal(np.linalg.inv(matrices + ridge)))
    least, most = np.square(_NULL_RANGE) * squares.max()
    if n_nodes >= _FEWEST_NODES:
        # A common mode leaves a little coherence in every pair, and the ridge takes
        # some away. Most pairs have no edge, so they show what that comes to.
        scale = np.quantile(squares / variance, _NULL_QUANTILE)
        scale /= null.ppf(_NULL_QUANTILE)
        variance = np.minimum(scale * variance, np.maximum(variance, most))
    pvalues = null.sf(squares / np.maximum(variance, max(least, _TINY)))
    adjusted = stats.false_discovery_control(pvalues.ravel())
    is_significant = np.reshape(adjusted, pvalues.shape) <= _FALSE_DISCOVERY_RATE
    return np.sqrt(squares) * is_significant


def noise_ceiling(sample: Sample) -> float:
    """Give a level that no entry of independent signals' matrices is likely to pass."""
    variance = sample.chance_variance.mean()
    rate = _FALSE_ALARM_RATE / sample.variance.size
    variance /= 1 + sample.lagged  # An imaginary part holds half of it.
    return float(np.sqrt(variance * _null_distribution(sample).isf(rate)))


def _null_distribution(sample: Sample) -> Any:
    """Give the law of a squared modulus of Gaussian noise with unit variance."""
    n_parts = 2 if np.iscomplexobj(sample.matrices) and not sample.lagged else 1
    return stats.chi2(n_parts, scale=1 / n_parts)
