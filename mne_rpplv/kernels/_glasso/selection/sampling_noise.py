"""How far a correlation or synchrony matrix is from its expectation, by chance."""

from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import fft

_MOST_VALUES = 2**21  # Of a long cell, so much is enough to measure its noise.


def sampling_variances(
    pieces: Iterable[NDArray[Any]], n_samples: int, *, phases: bool
) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
    """Give two variances of each entry of the matrix of ``n_samples`` pooled samples.

    The first is the one that independent signals with these spectra would have
    (Bartlett's formula); its inverse is the effective number of samples. The second
    is the one that they do have, as the two halves of each piece show it. Both have
    shape (n_nodes, n_nodes). With ``phases``, amplitudes are ignored.
    """
    used = list(_first_pieces(pieces, phases))
    halves = zip(*(np.array_split(piece, 2, axis=1) for piece in used), strict=True)
    first, second = (
        _normalised(sum(half @ half.conj().T for half in each)) for each in halves
    )
    share_used = sum(piece.shape[1] for piece in used) / n_samples
    observed = share_used * np.abs(first - second) ** 2 / 4
    return chance_variance(used, n_samples, phases=False), observed


def chance_variance(
    pieces: Iterable[NDArray[Any]], n_samples: int, *, phases: bool
) -> NDArray[np.float64]:
    """Give the first of ``sampling_variances`` alone, in the pieces' own precision."""
    by_chance: Any = 0.0
    n_used = 0
    for piece in _first_pieces(pieces, phases):
        power = np.abs(fft.fft(piece)) ** 2
        power /= _above_zero(power.sum(axis=1, keepdims=True))
        by_chance = by_chance + piece.shape[1] ** 2 * (power @ power.T).astype(float)
        n_used += piece.shape[1]
    return by_chance / (n_used * n_samples)


def _first_pieces(
    pieces: Iterable[NDArray[Any]], phases: bool
) -> Iterator[NDArray[Any]]:
    n_values = 0
    for piece in pieces:
        yield piece * (1 / _above_zero(np.abs(piece))) if phases else piece
        if (n_values := n_values + piece.size) >= _MOST_VALUES:
            return


def _above_zero(sizes: NDArray[Any]) -> NDArray[Any]:
    return np.maximum(sizes, np.finfo(sizes.dtype).tiny)


def _normalised(products: Any) -> NDArray[Any]:
    """Scale to a unit diagonal, though a channel may be flat in half a window."""
    scale = np.sqrt(products.diagonal().real)
    return products / _above_zero(np.outer(scale, scale))
