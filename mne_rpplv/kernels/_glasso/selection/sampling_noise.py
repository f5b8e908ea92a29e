"""How far a correlation or synchrony matrix is from its expectation, by chance."""

from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import fft

_MOST_VALUES = 2**21  # Of a long cell, so much is enough to measure its noise.
_TINY = 1e-300


def sampling_variances(
    pieces: Iterable[NDArray[Any]], n_samples: int, *, phases: bool
) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
    """Give two variances of each entry of the matrix of ``n_samples`` pooled samples.

    The first is the one that independent signals with these spectra would have
    (Bartlett's formula); its inverse is the effective number of samples. The second
    is the one that they do have, as the two halves of each piece show it. Both have
    shape (n_nodes, n_nodes). With ``phases``, amplitudes are ignored.
    """
    by_chance: Any = 0.0
    products: list[Any] = [0.0, 0.0]
    n_used = 0
    for piece in pieces:
        n_nodes, length = piece.shape
        if phases:
            piece = piece / np.maximum(np.abs(piece), _TINY)
        power = np.abs(fft.fft(piece)) ** 2
        power /= np.maximum(power.sum(axis=1, keepdims=True), _TINY)
        by_chance = by_chance + length**2 * (power @ power.T)
        for index, half in enumerate(np.array_split(piece, 2, axis=1)):
            products[index] = products[index] + half @ half.conj().T
        n_used += length
        if n_used * n_nodes >= _MOST_VALUES:
            break
    first, second = map(_normalised, products)
    observed = np.abs(first - second) ** 2 / 4
    return by_chance / (n_used * n_samples), observed * n_used / n_samples


def _normalised(products: NDArray[Any]) -> NDArray[Any]:
    """Scale to a unit diagonal, though a channel may be flat in half a window."""
    scale = np.sqrt(products.diagonal().real)
    return products / np.maximum(np.outer(scale, scale), _TINY)
