"""Transfer entropy between binned phases."""

from functools import partial

import numpy as np
from numpy.typing import NDArray
from scipy.special import xlogy

from ..._checks import check_count
from ..._threads import count_threads, thread_map
from .._common.pieces import Pieces, checked_pieces
from .binning import bins_of, check_bins, map_nodes
from .transfer_entropy_loops import SPARE_ROWS, SPARE_VALUE, information_into

_ROUNDING_BITS = 1e-12
# Shares of the samples, at least a fifth from either end. Steps of the golden ratio
# fall in time with neither a rhythm nor the epochs.
_SHIFTS = 0.2 + 0.6 * (np.arange(1, 11) * (5**0.5 - 1) / 2 % 1)


def phase_transfer_entropy(
    pieces: Pieces,
    delay: int,
    n_bins: int,
    *,
    bias_correction: bool = False,
    n_jobs: int | None = None,
) -> NDArray[np.float64]:
    """Give I(y(t); x(t - delay) | y(t - delay)) of binned phases, for all pairs.

    Parameters
    ----------
    pieces : ndarray, shape (n_nodes, n_samples) | iterable of such
        Analytic signals, or phases from -π to π. The counts of all pieces are pooled,
        and no delay spans two of them. One byte is kept of every value.
    delay : int
        The delay in samples.
    n_bins : int
        The number of equal bins on the circle, from 2 to 256.
    bias_correction : bool
        Whether to apply the Miller-Madow correction to each of the four entropies.
    n_jobs : int | None
        Number of threads.

    Returns
    -------
    pte : ndarray, shape (n_nodes, n_nodes)
        In bits. ``[i, j]`` is from node i to node j, and the diagonal is zero.

    References
    ----------
    Lobier et al. (2014), as cited in :func:`mne_rpplv.phase_transfer_entropy`.
    """
    return _transfers(pieces, delay, n_bins, np.zeros(1), bias_correction, n_jobs)[0]


def transfer_and_bias(
    pieces: Pieces, delay: int, n_bins: int, *, n_jobs: int | None = None
) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
    """Give ``phase_transfer_entropy``, and its mean with the sources shifted in time.

    The pooled samples of all pieces are rotated as one run, so the result is the same
    however a stretch is cut into blocks.
    """
    transfers = _transfers(pieces, delay, n_bins, np.r_[0, _SHIFTS], False, n_jobs)
    return transfers[0], transfers[1:].mean(axis=0)


def _transfers(
    pieces: Pieces,
    delay: int,
    n_bins: int,
    shares: NDArray[np.float64],
    miller_madow: bool,
    n_jobs: int | None,
) -> NDArray[np.float64]:
    """Give the PTE with the sources rotated by each share of the samples, from 0."""
    delay = check_count("delay", delay)
    n_bins = check_bins(n_bins)
    bins, pasts = _bin_pieces(pieces, delay, n_bins, n_jobs)
    n_nodes = bins.shape[1]
    shifts = (shares * len(pasts)).astype(np.intp)
    counts = np.arange(len(pasts) + 1.0)
    terms = xlogy(counts, counts, out=counts)
    if miller_madow:  # Half a nat for each occupied cell, over the sample count
        terms[1:] -= 0.5

    def into(targets: NDArray[np.intp]) -> NDArray[np.float64]:
        inputs = bins, pasts, delay, n_bins, terms, shifts
        return np.array([information_into(target, *inputs) for target in targets])

    # Tasks are long enough to hide their overhead, and short enough to interrupt.
    n_values = len(shifts) * n_nodes * bins.size
    n_tasks = max(2 * count_threads(n_jobs), n_values // 2**26)
    tasks = np.array_split(np.arange(n_nodes), min(n_tasks, n_nodes))
    nats = np.vstack(list(thread_map(into, tasks, n_jobs))).transpose(1, 2, 0)
    # A target adds nothing to its own past, so its sum holds the other two entropies.
    pte = (nats - nats[0].diagonal()) / (len(pasts) * np.log(2))
    pte[(np.abs(pte) < _ROUNDING_BITS) | np.eye(n_nodes, dtype=bool)] = 0.0
    return pte


def directed_phase_transfer_entropy(pte: NDArray[np.float64]) -> NDArray[np.float64]:
    """Give the share of each pair's transfer that runs from node i to node j.

    Parameters
    ----------
    pte : ndarray, shape (..., n_nodes, n_nodes)
        Phase transfer entropy. Negative values, from bias correction, count as zero.

    Returns
    -------
    dpte : ndarray, shape (..., n_nodes, n_nodes)
        PTE_ij / (PTE_ij + PTE_ji), or the neutral 0.5 where both are zero.

    References
    ----------
    Hillebrand et al. (2016), as cited in :func:`mne_rpplv.phase_transfer_entropy`.
    """
    forward = np.maximum(pte, 0.0)
    both = forward + forward.swapaxes(-1, -2)
    return np.divide(forward, both, out=np.full(both.shape, 0.5), where=both > 0)


def _bin_pieces(
    pieces: Pieces, delay: int, n_bins: int, n_jobs: int | None
) -> tuple[NDArray[np.uint8], NDArray[np.intp]]:
    """Give ``bins`` and ``pasts`` as ``information_into`` takes them."""
    stored = bytearray()  # Grows in place, where joining arrays would need a copy.
    pasts = []
    for piece in checked_pieces(pieces, real=False):
        n_nodes, n_samples = piece.shape
        pasts.append(len(stored) // n_nodes + np.arange(n_samples - delay))
        stored += map_nodes(partial(bins_of, n_bins=n_bins), piece, n_jobs).T.tobytes()
    if not any(map(len, pasts)):
        raise ValueError(f"delay={delay} samples is not shorter than any piece.")
    stored += bytes([SPARE_VALUE]) * (SPARE_ROWS * n_nodes)
    return np.frombuffer(stored, np.uint8).reshape(-1, n_nodes), np.concatenate(pasts)
