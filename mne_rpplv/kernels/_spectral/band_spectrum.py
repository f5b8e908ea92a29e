"""A band's cross-spectral matrix by Welch's method, and how precise it is."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import scipy.fft
from numpy.typing import NDArray
from scipy.signal.windows import tukey

from ..._checks import check_count, check_number
from .._common.matrices import hermitian, unit_diagonal
from .._common.segments import count_segments, cut_segments, hop_length


@dataclass(frozen=True)
class BandSpectrum:
    """The result of :func:`band_spectrum`.

    Attributes
    ----------
    coherency : ndarray, shape (n_nodes, n_nodes)
        The complex cross-spectral matrix, scaled to a unit diagonal.
    n_effective : float
        The number of independent Fourier coefficients of equal power that would give
        as precise a matrix. Tapering, overlap, a sloping spectrum and bursts lower it.
    sampling_error : float
        The estimated squared Frobenius norm of the error of ``coherency``.
    """

    coherency: NDArray[np.complex128]
    n_effective: float
    sampling_error: float


def band_spectrum(
    signals: NDArray[np.float64], sfreq: float, fmin: float, fmax: float, length: int
) -> BandSpectrum:
    """Pool a band's Fourier coefficients over half-overlapping, Hann-tapered segments.

    Parameters
    ----------
    signals : ndarray, shape ([n_epochs,] n_nodes, n_samples)
        Real signals. Each segment's mean is removed.
    sfreq : float
        Sampling rate in Hz.
    fmin, fmax : float
        Edges of the band in Hz, both included. 0 Hz and the Nyquist frequency never
        count, since their coefficients have no phase.
    length : int
        Samples in a segment.

    Returns
    -------
    spectrum : BandSpectrum
        The matrix and its precision.
    """
    signals = np.asarray(signals)
    if signals.ndim not in (2, 3) or np.iscomplexobj(signals):
        raise ValueError(
            "signals must be real, with shape ([n_epochs,] n_nodes, n_samples), got "
            f"{signals.dtype} {signals.shape}."
        )
    sfreq = check_number("sfreq", sfreq, above=0)
    bins = band_bins(sfreq, fmin, fmax, check_count("length", length))
    epochs = signals.reshape(-1, *signals.shape[-2:])
    return pool_spectrum(epochs, [epochs.shape[-1]] * len(epochs), length, bins)


def band_bins(sfreq: float, fmin: float, fmax: float, length: int) -> slice:
    """Give the Fourier frequencies of a segment that lie in the band."""
    resolution = sfreq / length
    first = max(int(np.ceil(fmin / resolution - 1e-9)), 1)
    last = min(int(fmax / resolution + 1e-9), (length - 1) // 2)
    if first > last:
        raise ValueError(
            f"Segments of {length / sfreq:g} s resolve steps of {resolution:.3g} Hz, "
            f"and none lies in {fmin:g}-{fmax:g} Hz. Use longer segments "
            "(segment_duration) or a wider band."
        )
    return slice(first, last + 1)


def band_signals(piece: NDArray[np.float64], bins: slice) -> NDArray[np.complex128]:
    """Give the analytic signals of some Fourier frequencies, at their lowest rate."""
    centred = piece - piece.mean(axis=1, keepdims=True)
    # Without a taper, slow drifts would leak into the band.
    spectrum = scipy.fft.rfft(centred * tukey(piece.shape[1], 0.25))[:, bins]
    return scipy.fft.ifft(spectrum, norm="ortho") / np.sqrt(piece.shape[1])


def pool_spectrum(
    pieces: Iterable[NDArray], part_lengths: Sequence[int], length: int, bins: slice
) -> BandSpectrum:
    """Accumulate the spectrum of pieces, given as to ``cut_segments``."""
    counts = np.array([count_segments(n, length) for n in part_lengths])
    n_bins = bins.stop - bins.start
    n_coefficients = counts.sum() * n_bins
    if n_coefficients < 2:
        raise ValueError(
            f"{counts.sum()} segment(s) with {n_bins} frequency(ies) in the band are "
            "too few for a cross-spectrum. Use more data for each network, or a wider "
            "band."
        )
    taper = np.hanning(length + 1)[:-1]
    products: Any = 0.0
    power_products: Any = 0.0
    for segments in cut_segments(pieces, part_lengths, length):
        segments = segments.swapaxes(0, 1)
        centred = segments - segments.mean(axis=-1, keepdims=True, dtype=float)
        centred *= taper
        coefficients = scipy.fft.rfft(centred)[..., bins].reshape(len(centred), -1)
        powers = coefficients.real**2 + coefficients.imag**2
        products = products + coefficients @ coefficients.conj().T
        power_products = power_products + powers @ powers.T
    power = products.diagonal().real
    if (silent := np.flatnonzero(~(power > 0))).size:
        raise ValueError(
            f"Nodes {silent.tolist()} are NaN or have no power in the band."
        )
    coherency = unit_diagonal(hermitian(products))
    squared_norm = np.vdot(coherency, coherency).real
    # Gaussian coefficients have E|z_i|²|z_j|² = 1 + |coherency_ij|².
    fourth_moment = n_coefficients * (power_products / np.outer(power, power)).sum()
    unevenness = max(fourth_moment / (coherency.size + squared_norm), 1.0)
    n_independent = n_coefficients / _redundancy(taper, n_bins, counts)
    return BandSpectrum(
        coherency,
        float(n_independent / unevenness),
        float(max(fourth_moment - squared_norm, 0.0) / n_independent),
    )


def _redundancy(taper: NDArray, n_bins: int, counts: NDArray) -> float:
    """Give the factor by which correlated coefficients raise a product's variance."""
    offsets = np.arange(1 - n_bins, n_bins)
    share_of_pairs = 1 - np.abs(offsets) / n_bins

    def squared_correlations(overlap: NDArray) -> float:
        leakage = scipy.fft.fft(overlap, len(taper))[offsets] / (taper @ taper)
        return share_of_pairs @ np.abs(leakage) ** 2

    hop = hop_length(len(taper))
    n_neighbours = 2 * np.maximum(counts - 1, 0).sum() / counts.sum()
    between = squared_correlations(taper[hop:] * taper[:-hop])
    return squared_correlations(taper**2) + n_neighbours * between
