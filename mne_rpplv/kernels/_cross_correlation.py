"""The peak of the cross-correlation of all pairs, and its lag."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
import scipy.fft
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from .._checks import check_count
from .._threads import thread_map
from ._common.pieces import Pieces, checked_pieces

_BATCH_VALUES = 2**21
_TASK_VALUES = 2**19
_SHORTEST_FFT = 32
_MAX_VALUES = 2**29


@dataclass(frozen=True)
class CrossCorrelationResult:
    """The strongest correlation of each pair of nodes.

    Attributes
    ----------
    peak : ndarray, shape (n_nodes, n_nodes)
        The correlation of largest magnitude, with its sign. Symmetric.
    lag : ndarray of int, shape (n_nodes, n_nodes)
        Its lag in samples. Positive at ``[i, j]`` where node i leads. Antisymmetric.
    """

    peak: NDArray[np.float64]
    lag: NDArray[np.intp]


def cross_correlation(
    pieces: Pieces,
    max_lag: int,
    *,
    lengths: Sequence[int] | None = None,
    lagged: bool = False,
    n_jobs: int | None = None,
) -> CrossCorrelationResult:
    """Find the peak of Σ x(t) y(t + lag) / √(Σ x² Σ y²), for all pairs.

    Parameters
    ----------
    pieces : ndarray, shape (n_nodes, n_samples) | iterable of such
        Real signals. Each piece is centred on its own mean, their products are pooled,
        and no lag spans two pieces.
    max_lag : int
        The largest lag to either side, in samples.
    lengths : sequence of int | None
        The true pieces' numbers of samples, if long ones come in consecutive blocks.
        The caller must then have centred them.
    lagged : bool
        Whether to count only what differs between a lag and its negative. Mixing
        without delay gives both the same correlation.
    n_jobs : int | None
        Number of threads.

    Returns
    -------
    result : CrossCorrelationResult
        The peaks and their lags.
    """
    max_lag = check_count("max_lag", max_lag, at_least=0)
    products = None  # [i, j, lag]: the sum of x_i(t - lag) x_j(t)
    for batch in _batches(_separated(pieces, lengths, max_lag), max_lag):
        if products is None:
            products = _allocate(len(batch), max_lag)
        _add_products(products, batch, n_jobs)
    assert products is not None
    norms = np.sqrt(products[:, :, 0].diagonal())
    if not norms.all():
        raise ValueError(
            f"Rows {np.flatnonzero(norms == 0).tolist()} are flat, so their "
            "correlation is undefined. Leave them out."
        )
    lag = np.array([np.abs(row).argmax(axis=1) for row in products])
    peak = np.take_along_axis(products, lag[..., None], axis=2)[..., 0]
    if lagged:
        found = [_one_sided(row, products[:, i]) for i, row in enumerate(products)]
        peak, lag = map(np.array, zip(*found, strict=True))
    peak = np.clip(peak / np.outer(norms, norms), -1.0, 1.0)
    # Each pair is decided once, so that a tie cannot make both nodes lead.
    leads = np.abs(peak) >= np.abs(peak.T)
    peak = np.triu(np.where(leads, peak, peak.T), k=1)
    lag = np.triu(np.where(leads, lag, -lag.T), k=1)
    return CrossCorrelationResult(peak + peak.T + np.eye(len(peak)), lag - lag.T)


def _one_sided(
    leading: NDArray[np.float64], following: NDArray[np.float64]
) -> tuple[NDArray[np.float64], NDArray[np.intp]]:
    """Give each row's largest excess of ``leading`` over ``following``, and a lag."""
    size = np.abs(leading) * (np.abs(leading) > np.abs(following))
    excess = np.minimum(np.abs(leading - following), size).max(axis=1)
    # The excess of a smooth waveform peaks later than its delay.
    lag = size.argmax(axis=1)
    return excess * np.sign(leading[np.arange(len(lag)), lag]), lag


def _allocate(n_nodes: int, max_lag: int) -> NDArray[np.float64]:
    if (size := n_nodes**2 * (max_lag + 1)) > _MAX_VALUES:
        raise ValueError(
            f"{n_nodes} nodes at lags of up to {max_lag} samples need "
            f"{8e-9 * size:.1f} GB. Use fewer nodes, a lower max_lag, or resample."
        )
    return np.zeros((n_nodes, n_nodes, max_lag + 1))


def _separated(
    pieces: Pieces, lengths: Sequence[int] | None, max_lag: int
) -> Iterator[NDArray[np.float64]]:
    """Yield centred blocks, each piece after zeros so that no lag joins two."""
    pending, remaining = iter(() if lengths is None else lengths), 0
    for block in checked_pieces(pieces, real=True):
        if remaining == 0:
            yield np.zeros((len(block), max_lag))
            remaining = next(pending, block.shape[1])
        remaining -= block.shape[1]
        yield block - block.mean(axis=1, keepdims=True) if lengths is None else block
    if remaining:
        raise ValueError("Each of lengths must be the sum of some consecutive blocks.")


def _batches(
    blocks: Iterator[NDArray[np.float64]], max_lag: int
) -> Iterator[NDArray[np.float64]]:
    """Regroup into arrays of a good size that each repeat ``max_lag`` samples."""
    held = [next(blocks)]
    size = max(_BATCH_VALUES // len(held[0]), 4 * max_lag)
    n_new = 0
    for block in blocks:
        for start in range(0, block.shape[1], size):
            held.append(block[:, start : start + size])
            n_new += held[-1].shape[1]
            if n_new >= size:
                batch = np.hstack(held)
                yield batch
                held, n_new = [batch[:, n_new:]], 0
    if n_new:
        yield np.hstack(held)


def _add_products(
    products: NDArray[np.float64], batch: NDArray[np.float64], n_jobs: int | None
) -> None:
    """Add the products of all but the first ``max_lag`` samples with earlier ones.

    The batch is cut into segments of a few times ``max_lag``. Their cross-spectra add
    up in one matrix product for each frequency, so the cost hardly grows with the lag.
    """
    n_nodes, max_lag = len(batch), products.shape[2] - 1
    n_fft = scipy.fft.next_fast_len(max(2 * max_lag + 1, _SHORTEST_FFT), real=True)
    step = n_fft - max_lag
    padded = np.pad(batch, [(0, 0), (0, (max_lag - batch.shape[1]) % step)])
    segments = sliding_window_view(padded, n_fft, axis=1)[:, ::step]
    earlier = np.ascontiguousarray(scipy.fft.rfft(segments).transpose(2, 0, 1))
    segments = segments.copy()
    segments[:, :, :max_lag] = 0.0
    later = np.ascontiguousarray(scipy.fft.rfft(segments).transpose(2, 1, 0))

    def add(leaders: slice) -> None:
        spectra = earlier[:, leaders].conj() @ later
        by_lag = scipy.fft.irfft(spectra.transpose(1, 2, 0), n_fft)
        products[leaders] += by_lag[:, :, : max_lag + 1]

    n_rows = max(_TASK_VALUES // (n_nodes * n_fft), 8)
    tasks = [slice(start, start + n_rows) for start in range(0, n_nodes, n_rows)]
    list(thread_map(add, tasks, n_jobs if len(tasks) > 1 else 1))
