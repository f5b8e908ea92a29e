"""Copies of signals in which the nodes are independent but keep their own dynamics."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import scipy.fft
from numpy.typing import NDArray

from ._autoregression.burg import autoregressive_coefficients

# With few nodes, wider gaps would leave too few distinct shifts.
_FEWEST_GAPS = 20
_LOOP_ORDER = 64


def shift_in_time(
    pieces: Sequence[NDArray[Any]],
    *,
    apart: bool = False,
    rng: int | np.random.Generator | None = None,
) -> list[NDArray[Any]]:
    """Rotate each node of each piece in time by its own random amount.

    Parameters
    ----------
    pieces : sequence of ndarray, shape (n_nodes, n_samples)
        Real or analytic signals.
    apart : bool
        Whether to shift any two nodes against each other by at least 1 / (2 n_nodes) of
        the piece, or 1 / 20 if that is less. That suits a network's largest value, in
        which some pair would otherwise stay aligned. It makes single edges' small
        p-values far too common: a piece has few distinct shifts, and by chance the real
        alignment often beats all those that are far from it.
    rng : int | Generator | None
        The seed or generator of the shifts.

    Returns
    -------
    surrogates : list of ndarray, shape (n_nodes, n_samples)
        New arrays, with the same values in every row.
    """
    rng = np.random.default_rng(rng)
    surrogates = []
    for piece in pieces:
        n_nodes, n_samples = piece.shape
        gap = smallest_shift(n_nodes, n_samples) if apart else 0
        slack = np.sort(rng.integers(n_samples - n_nodes * gap, size=n_nodes))
        shifts = rng.permutation(slack + gap * np.arange(n_nodes))
        shifts = (shifts + rng.integers(n_samples)) % n_samples
        shifted = np.empty(piece.shape, piece.dtype)
        for row, new, shift in zip(piece, shifted, shifts, strict=True):
            np.concatenate([row[shift:], row[:shift]], out=new)
        surrogates.append(shifted)
    return surrogates


def smallest_shift(n_nodes: int, n_samples: int) -> int:
    """Give the least number of samples between two nodes shifted ``apart``."""
    return n_samples // max(2 * n_nodes, _FEWEST_GAPS)


def randomize_phases(
    pieces: Sequence[NDArray[Any]], *, rng: int | np.random.Generator | None = None
) -> list[NDArray[Any]]:
    """Add an independent random phase to each node's every Fourier component.

    Parameters
    ----------
    pieces : sequence of ndarray, shape (n_nodes, n_samples)
        Real or analytic signals.
    rng : int | Generator | None
        The seed or generator of the phases.

    Returns
    -------
    surrogates : list of ndarray, shape (n_nodes, n_samples)
        New arrays, with the same mean and power spectrum in every row.

    References
    ----------
    Theiler, Eubank, Longtin, Galdrikian and Farmer (1992). Testing for nonlinearity
    in time series: the method of surrogate data. Physica D 58, 77-94.
    """
    rng = np.random.default_rng(rng)
    surrogates = []
    for piece in pieces:
        n_nodes, n_samples = piece.shape
        turns = np.exp(2j * np.pi * rng.random((n_nodes, n_samples // 2 + 1)))
        turns[:, 0] = 1.0
        if n_samples % 2 == 0:  # The Nyquist component of a real signal is real.
            turns[:, -1] = np.sign(turns[:, -1].real)
        if np.iscomplexobj(piece):
            negative = turns[:, (n_samples - 1) // 2 : 0 : -1].conj()
            turned = scipy.fft.ifft(scipy.fft.fft(piece) * np.hstack([turns, negative]))
        else:
            turned = scipy.fft.irfft(scipy.fft.rfft(piece) * turns, n_samples)
        surrogates.append(turned)
    return surrogates


def shuffle_trials(
    pieces: Sequence[NDArray[Any]], *, rng: int | np.random.Generator | None = None
) -> list[NDArray[Any]]:
    """Put each node's trials in an order of its own.

    Parameters
    ----------
    pieces : sequence of ndarray, shape (n_nodes, n_samples)
        Real or analytic trials of equal length.
    rng : int | Generator | None
        The seed or generator of the orders.

    Returns
    -------
    surrogates : list of ndarray, shape (n_nodes, n_samples)
        New arrays, with the same average over trials.
    """
    trials = np.array(pieces)
    rng = np.random.default_rng(rng)
    for node in range(trials.shape[1]):
        trials[:, node] = trials[rng.permutation(len(trials)), node]
    return list(trials)


def close_loop(piece: NDArray[Any]) -> NDArray[Any]:
    """Alter the start of real signals, so that it follows smoothly on their end.

    Shifts and Fourier phases treat a piece as a loop. In a smooth signal the jump at
    the seam dwarfs every prediction error, and changes an autoregression altogether.
    So each node is whitened, its errors at the seam are replaced with those of
    predicting backward, and it is coloured again around the loop.
    """
    piece, n_samples = piece.real, piece.shape[1]
    if not (order := min(_LOOP_ORDER, n_samples // 4)):
        return piece
    coefficients = np.nan_to_num(autoregressive_coefficients(piece, order))
    whitener = scipy.fft.rfft(np.c_[np.ones(len(piece)), -coefficients], n_samples)
    mean = piece.mean(axis=1, keepdims=True)
    spectrum = scipy.fft.rfft(piece - mean)
    errors = scipy.fft.irfft(spectrum * whitener, n_samples)
    backward = scipy.fft.irfft(spectrum * whitener.conj(), n_samples)
    errors[:, :order] = backward[:, :order]
    looped = scipy.fft.irfft(scipy.fft.rfft(errors) / whitener, n_samples)
    return looped + (mean - looped.mean(axis=1, keepdims=True))
