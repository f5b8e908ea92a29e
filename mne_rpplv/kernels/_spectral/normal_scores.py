"""The Gaussian copula: each channel's ranks, mapped to a standard normal variable."""

from collections.abc import Iterable, Iterator, Sequence

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.special import ndtri

_RANKED_VALUES = 2**24  # 128 MB


def normal_scores(signals: ArrayLike) -> NDArray[np.float64]:
    """Replace each sample by ``Φ⁻¹(rank / (n_samples + 1))``.

    Tied samples share the mean of their ranks. No strictly increasing transform of a
    row changes its scores.

    Parameters
    ----------
    signals : array_like, shape (..., n_samples)
        Real values. Each row is ranked on its own.

    Returns
    -------
    scores : ndarray, shape (..., n_samples)
        Standard normal scores.
    """
    signals = np.asarray(signals)
    if not signals.ndim or not signals.size:
        raise ValueError(f"signals must have shape (..., n_samples): {signals.shape}.")
    if np.iscomplexobj(signals) or np.isnan(signals).any():
        raise ValueError("signals must be real and free of NaN to be ranked.")
    (scores,) = _score_together([signals.reshape(-1, signals.shape[-1])])
    return scores.reshape(signals.shape)


def score_pieces(pieces: Iterable[NDArray]) -> Iterator[NDArray[np.float64]]:
    """Yield the normal scores of pieces, shape (n_nodes, n_samples), ranked together.

    To bound memory, a long recording is ranked in consecutive groups of pieces.
    """
    full: list[NDArray] = []
    filling: list[NDArray] = []
    n_values = 0
    for piece in pieces:
        filling.append(piece)
        n_values += piece.size
        if n_values >= _RANKED_VALUES:
            # A full group is held back, for the short last one to join it.
            yield from _score_together(full)
            full, filling, n_values = filling, [], 0
    yield from _score_together(full + filling)


def slow_and_total_power(scores: NDArray, length: int) -> NDArray[np.float64]:
    """Give the power in the means of segments and in all, shape (2, n_nodes)."""
    n_segments = scores.shape[1] // length
    segments = scores[:, : n_segments * length].reshape(len(scores), n_segments, length)
    slow = length * np.sum(segments.mean(axis=-1) ** 2, axis=1)
    return np.array([slow, np.einsum("ijk,ijk->i", segments, segments)])


def _score_together(pieces: Sequence[NDArray]) -> list[NDArray[np.float64]]:
    if not pieces:
        return []
    stops = np.cumsum([piece.shape[1] for piece in pieces])
    n_samples = stops[-1]
    # Mean ranks are whole or half numbers, so one table serves every row.
    table = ndtri(np.arange(2, 2 * n_samples + 1) / (2 * n_samples + 2))
    scores = np.empty((len(pieces[0]), n_samples))
    for row, row_scores in enumerate(scores):
        values = np.concatenate([piece[row] for piece in pieces])
        order = np.argsort(values)
        values = values[order]
        edges = np.flatnonzero(np.r_[True, values[1:] != values[:-1], True])
        row_scores[order] = np.repeat(table[edges[:-1] + edges[1:] - 1], np.diff(edges))
    return np.split(scores, stops[:-1], axis=1)
