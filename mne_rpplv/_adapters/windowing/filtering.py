"""Band-limited and analytic signals, computed a block at a time as they are read."""

import math
from bisect import bisect_right
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
import scipy.fft
from numpy.typing import NDArray

from ..input.signals import Span
from .bands import Band
from .cache import ArrayCache
from .decimation import Grid
from .filter_bank import FilterBank, in_chunks

_CACHE_BYTES = 2**28
# Without a high-pass the Hilbert transform reaches far.
_BROADBAND_TAPER_SECONDS = 10.0


class BandReader:
    """Reads spans of clean stretches, filtered as if each stretch were held whole.

    A long stretch is filtered in blocks with margins. That is exact for the FIR
    filter. For the Hilbert transform the margins are faded out, which leaves an error
    only from frequencies that the filter has already removed. Only the samples on
    ``grid`` are computed.
    """

    def __init__(
        self,
        bank: FilterBank,
        band: Band,
        grid: Grid,
        *,
        analytic: bool,
        unmixing: NDArray[np.float64] | None,
        keep_all: bool,
        n_jobs: int | None,
    ) -> None:
        signals = bank.signals
        self._bank, self._band, self._grid = bank, band, grid
        self._analytic, self._unmixing = analytic, unmixing
        # Epochs are filtered side by side, each on the thread that first needs it.
        self._n_jobs = n_jobs if signals.n_epochs == 1 else 1
        self._reach = len(bank.taps(band)) // 2
        broadband = round(_BROADBAND_TAPER_SECONDS * signals.sfreq)
        self._taper = broadband if band.fmin is None else 4 * self._reach
        length = bank.block_length
        if analytic:
            # The margins of a block reach into the filtered blocks on either side.
            self._filtered = _Blocks(self._filter, length, grid, ArrayCache(0, 4))
            length = max(signals.block_length, 4 * (self._reach + self._taper))
        # A window may straddle two blocks.
        cache = ArrayCache(math.inf if keep_all else _CACHE_BYTES / grid.step, 2)
        self._blocks = _Blocks(self._compute, length, grid, cache)

    def read(self, stretch: Span, span: Span) -> NDArray[Any]:
        """Give places on the grid, shape (n_nodes, n_samples). Do not write to them."""
        if self._band == Band() and not self._analytic:
            return np.ascontiguousarray(self._unfiltered(span).real)
        if not span.n_samples:
            return np.empty((len(self._bank.signals.names), 0))
        return self._blocks.read(stretch, span)

    def _unfiltered(self, span: Span) -> NDArray[Any]:
        return self._unmixed(self._bank.signals.read(span))

    def _unmixed(self, samples: NDArray[Any]) -> NDArray[Any]:
        return samples if self._unmixing is None else self._unmixing @ samples

    def _filter(self, stretch: Span, block: Span) -> NDArray[Any]:
        what = stretch, block, self._band, self._n_jobs
        if self._grid.is_exact:
            return self._unmixed(self._bank.at_full_rate(*what, centred=self._analytic))
        return self._bank.on_grid(*what, grid=self._grid, unmixing=self._unmixing)

    def _compute(self, stretch: Span, block: Span) -> NDArray[Any]:
        if not self._analytic:
            return np.ascontiguousarray(self._filter(stretch, block).real)
        grid, margin = self._grid, self._reach + self._taper
        start = max(block.start - margin, stretch.start)
        extent = Span(stretch.epoch, start, min(block.stop + margin, stretch.stop))
        held, kept = grid.thinned(extent), grid.thinned(block)
        core = np.s_[:, kept.start - held.start : kept.stop - held.start]
        has_filter = self._band != Band()
        samples = (
            self._filtered.read(stretch, held) if has_filter else self._unfiltered(held)
        )
        if np.iscomplexobj(samples):
            return samples[core]
        offset = None
        if not has_filter:
            offset = (
                samples.mean(axis=1, keepdims=True)
                if extent == stretch
                else self._unmixed(self._bank.mean(stretch))
            )

        fade = self._fade(stretch, extent)[grid.sample(held.start) - start :: grid.step]
        fade = fade.astype(samples.dtype)
        n_fft = scipy.fft.next_fast_len(held.n_samples, real=True)
        if extent == stretch:  # Its ends meet, as far apart as in raw.apply_hilbert().
            period = scipy.fft.next_fast_len(stretch.n_samples, real=True)
            n_fft = max(round(period / grid.step), held.n_samples)
        result = np.empty((len(samples), kept.n_samples), np.result_type(samples, 1j))

        def fill(rows: slice) -> None:
            chunk = samples[rows] if offset is None else samples[rows] - offset[rows]
            result[rows].real = chunk[core]
            chunk = chunk if extent == stretch else chunk * fade
            result[rows].imag = _hilbert(chunk, n_fft)[core]

        in_chunks(fill, len(samples), n_fft, self._n_jobs)
        return result

    def _fade(self, stretch: Span, extent: Span) -> NDArray[np.float64]:
        """Give weights that rise from each end of ``extent`` within the stretch."""
        fade = np.ones(extent.n_samples)
        if extent != stretch:
            rise = np.hanning(2 * self._taper)[: self._taper]
            ramp = np.r_[np.zeros(self._reach), rise]
            if extent.start > stretch.start:
                fade[: len(ramp)] = ramp
            if extent.stop < stretch.stop:
                fade[-len(ramp) :] = ramp[::-1]
        return fade


class _Blocks:
    """Joins any span from the blocks that ``compute(stretch, block)`` makes."""

    def __init__(
        self,
        compute: Callable[[Span, Span], NDArray[Any]],
        length: int,
        grid: Grid,
        cache: ArrayCache,
    ) -> None:
        self._compute, self._length = compute, length
        self._grid, self._cache = grid, cache
        self._of_stretch: dict[Span, list[Span]] = {}

    def read(self, stretch: Span, span: Span) -> NDArray[Any]:
        if stretch not in self._of_stretch:
            self._of_stretch[stretch] = list(stretch.blocks(self._length))
        blocks, grid = self._of_stretch[stretch], self._grid
        first, last = (
            bisect_right(blocks, grid.sample(place), key=lambda block: block.start) - 1
            for place in (span.start, span.stop - 1)
        )
        parts = []
        for block in blocks[first : last + 1]:
            samples = self._cache.get(block, partial(self._compute, stretch, block))
            start = grid.places(block.start)
            parts.append(samples[:, max(span.start - start, 0) : span.stop - start])
        return parts[0] if len(parts) == 1 else np.hstack(parts)


def _hilbert(samples: NDArray[Any], n_fft: int) -> NDArray[Any]:
    """Give the imaginary part of ``raw.apply_hilbert()``, from real FFTs alone."""
    spectrum = scipy.fft.rfft(samples, n_fft)
    spectrum *= -1j
    return scipy.fft.irfft(spectrum, n_fft, overwrite_x=True)
