"""Band-limited and analytic signals, computed a block at a time as they are read."""

import threading
from collections import OrderedDict
from dataclasses import replace
from typing import Any

import numpy as np
import scipy.fft
from numpy.typing import NDArray

from ..._threads import thread_map
from ..input.signals import Signals, Span, row_chunks

_CACHE_BYTES = 2**28
# Without a high-pass the Hilbert transform reaches far.
_BROADBAND_TAPER_SECONDS = 10.0


class BandReader:
    """Reads spans of clean stretches, filtered as if each stretch were held whole.

    A long stretch is filtered in blocks with margins. That is exact for the FIR
    filter. For the Hilbert transform the margins are faded out, which leaves an error
    only from frequencies that the filter has already removed.
    """

    def __init__(
        self,
        signals: Signals,
        taps: NDArray[np.float64] | None,
        *,
        analytic: bool,
        unmixing: NDArray[np.float64] | None,
        keep_all: bool,
        n_jobs: int | None,
    ) -> None:
        if unmixing is not None:
            read = signals.read
            signals = replace(signals, read=lambda span: unmixing @ read(span))
        self._signals, self._taps, self._analytic = signals, taps, analytic
        self._keep_all, self._n_jobs = keep_all, n_jobs
        self._reach = 0 if taps is None else len(taps) // 2
        self._gain_at_zero = 1.0 if taps is None else float(taps.sum())
        is_high_passed = self._gain_at_zero < 0.5
        broadband = round(_BROADBAND_TAPER_SECONDS * signals.sfreq)
        taper = 4 * self._reach if is_high_passed else broadband
        self._taper = taper if analytic else 0
        self._length = max(signals.block_length, 4 * (self._reach + self._taper))
        self._cache: OrderedDict[Span, NDArray[Any]] = OrderedDict()
        self._cached_bytes = 0
        self._means: dict[Span, NDArray[Any]] = {}
        self._lock = threading.Lock()
        self._stretch_locks: dict[Span, threading.Lock] = {}

    def read(self, stretch: Span, span: Span) -> NDArray[Any]:
        """Give a span of a stretch, shape (n_nodes, n_samples). Do not write to it."""
        if self._taps is None and not self._analytic:
            return np.ascontiguousarray(self._signals.read(span).real)
        parts = [
            self._block(stretch, block)[
                :, max(span.start - block.start, 0) : span.stop - block.start
            ]
            for block in stretch.blocks(self._length)
            if block.start < span.stop and span.start < block.stop
        ]
        return parts[0] if len(parts) == 1 else np.hstack(parts)

    def _block(self, stretch: Span, block: Span) -> NDArray[Any]:
        with self._stretch_locks.setdefault(stretch, threading.Lock()):
            with self._lock:
                if block in self._cache:
                    return self._cache[block]
            samples = self._compute(stretch, block)
            self._remember(block, samples)
            return samples

    def _remember(self, block: Span, samples: NDArray[Any]) -> None:
        with self._lock:
            self._cache[block] = samples
            self._cached_bytes += samples.nbytes
            while (
                not self._keep_all
                and self._cached_bytes > _CACHE_BYTES
                and len(self._cache) > 2  # A window may straddle two blocks.
            ):
                self._cached_bytes -= self._cache.popitem(last=False)[1].nbytes

    def _compute(self, stretch: Span, block: Span) -> NDArray[Any]:
        margin = self._reach + self._taper
        start = max(block.start - margin, stretch.start)
        stop = min(block.stop + margin, stretch.stop)
        samples = self._signals.read(Span(stretch.epoch, start, stop))
        if not self._analytic:
            samples = samples.real
        if block == stretch:
            mean = samples.mean(axis=1, keepdims=True)
        else:
            mean = self._mean(stretch)
        if np.iscomplexobj(samples) and self._taps is None:
            return samples[:, block.start - start : block.stop - start]

        fade = np.ones(stop - start)
        ramp = np.r_[np.zeros(self._reach), np.hanning(2 * self._taper)[: self._taper]]
        if start > stretch.start:
            fade[:margin] = ramp
        if stop < stretch.stop:
            fade[len(fade) - margin :] = ramp[::-1]
        dtype = complex if self._analytic else float
        result: NDArray[Any] = np.empty((len(samples), block.n_samples), dtype)
        core = np.s_[:, block.start - start : block.stop - start]

        def fill(rows: slice) -> None:
            # The stop band would let 0.2% of a large offset through.
            chunk = samples[rows] - mean[rows]
            if self._taps is not None:
                chunk = _convolve(chunk, self._taps)
            result[rows] = chunk[core]
            if self._analytic and np.isrealobj(chunk):
                chunk *= fade
                result[rows].imag = _hilbert(chunk)[core]

        # Epochs are filtered side by side, each on the thread that first needs it.
        n_jobs = self._n_jobs if self._signals.n_epochs == 1 else 1
        list(thread_map(fill, row_chunks(samples), n_jobs))
        if not self._analytic and self._gain_at_zero > 0.5:
            result += mean
        return result

    def _mean(self, stretch: Span) -> NDArray[Any]:
        if stretch not in self._means:
            mean = stretch.mean(self._signals.read, self._length)[:, None]
            self._means[stretch] = mean if self._analytic else mean.real
        return self._means[stretch]


def _convolve(samples: NDArray[Any], taps: NDArray[np.float64]) -> NDArray[Any]:
    """Apply zero-phase taps to all rows at once, with MNE's padding of the edges."""
    if np.iscomplexobj(samples):
        return _convolve(samples.real, taps) + 1j * _convolve(samples.imag, taps)
    n_samples, reach = samples.shape[1], len(taps) // 2
    mirrored = min(reach, n_samples - 1)
    padded = np.pad(samples, [(0, 0), (mirrored,) * 2], "reflect", reflect_type="odd")
    n_fft = scipy.fft.next_fast_len(n_samples + 2 * reach, real=True)
    spectrum = scipy.fft.rfft(padded, n_fft) * scipy.fft.rfft(taps, n_fft)
    delay = mirrored + reach
    return scipy.fft.irfft(spectrum, n_fft)[:, delay : delay + n_samples]


def _hilbert(samples: NDArray[np.float64]) -> NDArray[np.float64]:
    """Give the imaginary part of ``raw.apply_hilbert()``, from real FFTs alone."""
    n_samples = samples.shape[1]
    n_fft = scipy.fft.next_fast_len(n_samples, real=True)
    spectrum = scipy.fft.rfft(samples, n_fft)
    spectrum *= -1j
    return scipy.fft.irfft(spectrum, n_fft)[:, :n_samples]
