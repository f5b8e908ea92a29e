"""The filters of all bands, applied to one reading of each block."""

from collections import deque
from collections.abc import Callable, Iterable, Sequence
from functools import cached_property
from itertools import accumulate, pairwise
from typing import Any

import numpy as np
import scipy.fft
from numpy.typing import NDArray

from ..._threads import thread_map
from ..input.signals import Listener, Signals, Span
from .bands import Band, design_filter
from .cache import ArrayCache
from .decimation import COMMON_MULTIPLE, Grid, may_be_decimated, stop_edge

_SHARED_BYTES = 2**28
_BLOCK_REACHES = 20  # The margins then add a tenth at most.
_KEPT_BEYOND_STOP_EDGE = 2.0  # So far, what leaks through the stop band still counts.
_SINGLE_PRECISION_RANGE = 1e15  # Powers of values within it, or its inverse, are safe.
_PROBE_SAMPLES = 64
_MOST_HEARD_BLOCKS = 8
_CHUNK_VALUES, _LANES = 2**17, 4  # The FFT does so many rows at once.


class FilterBank:
    """Filters blocks of clean stretches as if each stretch were held whole.

    It serves ``bands`` and any band within one of them. If it ``is_shared`` by several,
    it keeps the latest blocks for the others.
    """

    def __init__(
        self, signals: Signals, bands: Sequence[Band], *, is_shared: bool
    ) -> None:
        self.signals, self._bands = signals, bands
        self._shared = ArrayCache(_SHARED_BYTES if is_shared else 0)
        self._heard: dict[tuple[Span, Span], NDArray[Any]] = {}
        self._responses = ArrayCache(_SHARED_BYTES // 16)
        self._taps, self._means = ArrayCache(), ArrayCache()

    def taps(self, band: Band) -> NDArray[np.float64]:
        """Give the filter of a band."""
        return self._taps.get(band, lambda: design_filter(band, self.signals.sfreq))

    @cached_property
    def block_length(self) -> int:
        """The samples in a block: with its margins, a length that the FFT likes."""
        length = max(self.signals.block_length, _BLOCK_REACHES * self._reach)
        return self._n_fft(length) - 2 * self._reach

    def mean(self, stretch: Span) -> NDArray[Any]:
        """Give the mean of each node, shape (n_nodes, 1)."""
        read, length = self.signals.read, self.signals.block_length
        return self._means.get(stretch, lambda: stretch.mean(read, length)[:, None])

    def at_full_rate(
        self,
        stretch: Span,
        block: Span,
        band: Band,
        n_jobs: int | None,
        *,
        centred: bool,
    ) -> NDArray[Any]:
        """Give a block as ``raw.filter`` would; if ``centred``, without the offset."""
        extent, taps = self._with_margins(stretch, block), self.taps(band)
        samples = self._shared.get(
            ("samples", block), lambda: self.signals.read(extent)
        )
        keeps_offset = band.fmin is None
        if keeps_offset and block != stretch:
            mean = self.mean(stretch)
        else:  # The filter would remove any offset, but lose digits to it.
            mean = samples.mean(axis=1, keepdims=True)
        n_fft = scipy.fft.next_fast_len(extent.n_samples + len(taps) - 1, real=True)
        response = scipy.fft.rfft(taps, n_fft)
        first = block.start - extent.start
        result = np.empty((len(samples), block.n_samples), samples.dtype)

        def fill(rows: slice) -> None:
            chunk = _convolve(samples[rows] - mean[rows], response, len(taps), n_fft)
            result[rows] = chunk[:, first : first + block.n_samples]

        in_chunks(fill, len(samples), n_fft, n_jobs)
        if keeps_offset and not centred:
            result += mean
        return result

    def on_grid(
        self,
        stretch: Span,
        block: Span,
        band: Band,
        n_jobs: int | None,
        *,
        grid: Grid,
        unmixing: NDArray[np.float64] | None,
    ) -> NDArray[Any]:
        """Give a block's samples on a grid, as a rule in single precision.

        The band has both edges, so the lower part of the spectrum is all that it needs.
        """
        n_fft, kept = self._n_fft(block.n_samples), grid.thinned(block)
        extent = self._with_margins(stretch, block)
        spectra = self._heard.get((block, extent))
        if spectra is None:
            read = self.signals.read
            spectra = self._shared.get(
                (block, extent),
                lambda: self._spectra(stretch, block, [read(extent)], n_jobs),
            )
        n_out = n_fft // grid.step
        n_bins = min(self._n_bins(band, n_fft), (n_out + 1) // 2)
        lead = self._reach + grid.sample(kept.start) - block.start
        response = self._responses.get(
            (band, n_fft, lead), lambda: self._response(band, n_fft, lead)
        )
        response = (response[:n_bins] / grid.step).astype(spectra.dtype)
        spectra, real = spectra[..., :n_bins], spectra.real.dtype
        if unmixing is not None:
            spectra = (unmixing.astype(real) @ spectra.view(real)).view(spectra.dtype)
        n_parts, n_nodes, _ = spectra.shape
        result = np.empty((n_nodes, kept.n_samples, n_parts), real)

        def fill(rows: slice) -> None:
            for part, spectrum in enumerate(spectra[:, rows]):
                samples = scipy.fft.irfft(spectrum * response, n_out, overwrite_x=True)
                result[rows, :, part] = samples[:, : kept.n_samples]

        in_chunks(fill, n_nodes, n_out, n_jobs)
        return result.view(real if n_parts == 1 else spectra.dtype)[..., 0]

    def listener(self, n_jobs: int | None) -> Listener | None:
        """Give a function that takes the blocks of another pass, so as to spare one.

        It prepares what ``on_grid`` needs, for as much of the recording as can be kept.
        There is none where no band has a coarser grid, or the blocks would be large.
        """
        signals = self.signals
        if not any(may_be_decimated(band, signals.sfreq) for band in self._bands):
            return None
        if self.block_length > _MOST_HEARD_BLOCKS * signals.block_length:
            return None
        n_jobs = n_jobs if signals.n_epochs == 1 else 1
        heard: deque[tuple[Span, NDArray[Any]]] = deque()
        waiting: deque[Span] = deque()
        room = _SHARED_BYTES // 2

        def listen(stretch: Span, span: Span, samples: NDArray[Any]) -> None:
            nonlocal room
            if room > 0 and span.start == stretch.start:
                waiting.extend(stretch.blocks(self.block_length))
            heard.append((span, samples))
            while room > 0 and waiting:
                extent = self._with_margins(stretch, waiting[0])
                while heard and heard[0][0].stop <= extent.start:
                    heard.popleft()
                if extent.stop > span.stop:
                    return
                block, pieces = waiting.popleft(), _cut(heard, extent)
                spectra = self._spectra(stretch, block, pieces, n_jobs)
                self._heard[block, extent] = spectra
                room -= spectra.nbytes
            heard.clear()

        return listen

    @cached_property
    def _reach(self) -> int:
        return max(len(self.taps(band)) // 2 for band in self._bands)

    def _with_margins(self, stretch: Span, block: Span) -> Span:
        start = max(block.start - self._reach, stretch.start)
        return Span(stretch.epoch, start, min(block.stop + self._reach, stretch.stop))

    def _n_fft(self, n_samples: int) -> int:
        n_multiples = -(-(n_samples + 2 * self._reach) // COMMON_MULTIPLE)
        return COMMON_MULTIPLE * scipy.fft.next_fast_len(n_multiples, real=True)

    def _n_bins(self, band: Band, n_fft: int) -> int:
        highest = _KEPT_BEYOND_STOP_EDGE * stop_edge(band.fmax or 0.0)
        return min(int(highest / self.signals.sfreq * n_fft), n_fft // 2) + 1

    def _response(self, band: Band, n_fft: int, lead: int) -> NDArray[np.complex128]:
        """Give the spectrum of the taps, moved so that sample ``lead`` comes first."""
        taps = self.taps(band)
        places = (np.arange(len(taps)) - len(taps) // 2 - lead) % n_fft
        return scipy.fft.rfft(np.bincount(places, taps, n_fft))

    def _spectra(
        self, stretch: Span, block: Span, pieces: list[NDArray[Any]], n_jobs: int | None
    ) -> NDArray[Any]:
        """Give the spectra of a block with its margins: (n_parts, n_nodes, n_bins).

        Those samples come in consecutive ``pieces``. The parts are the real and, of
        complex signals, the imaginary one.
        """
        extent, n_fft = self._with_margins(stretch, block), self._n_fft(block.n_samples)
        first = self._reach - (block.start - extent.start)
        bounds = list(accumulate((piece.shape[1] for piece in pieces), initial=first))
        last, end = bounds[-1], block.n_samples + 2 * self._reach
        # As in MNE, a stretch is continued by its mirror image, and then by zeros.
        before, after = (min(n, stretch.n_samples - 1) for n in (first, end - last))
        stride = max(extent.n_samples // _PROBE_SAMPLES, 1)
        probe = np.hstack(
            [
                piece[:, (first - start) % stride :: stride]
                for piece, start in zip(pieces, bounds, strict=False)
            ]
        )
        # An offset would cost digits. Only zeros beside it need the true mean.
        is_short = stretch.n_samples <= self._reach
        level = (np.hstack(pieces) if is_short else probe).mean(axis=1, keepdims=True)
        parts = [np.real] if np.isrealobj(probe) else [np.real, np.imag]
        n_bins = max(self._n_bins(band, n_fft) for band in self._bands)
        real = _least_precision(probe - level)
        spectra = np.empty((len(parts), len(probe), n_bins), np.result_type(real, 1j))

        def fill(rows: slice) -> None:
            for part, spectrum in zip(parts, spectra[:, rows], strict=True):
                padded = np.empty((len(spectrum), n_fft), real)
                padded[:, :first] = padded[:, last:] = 0.0
                for piece, (start, stop) in zip(pieces, pairwise(bounds), strict=True):
                    target = padded[:, start:stop]
                    np.subtract(part(piece[rows]), part(level[rows]), out=target)
                own = padded[:, first:last]
                padded[:, first - before : first] = 2 * own[:, :1] - own[:, before:0:-1]
                mirrored = own[:, ::-1][:, 1 : after + 1]
                padded[:, last : last + after] = 2 * own[:, -1:] - mirrored
                spectrum[:] = scipy.fft.rfft(padded, overwrite_x=True)[:, :n_bins]

        in_chunks(fill, len(probe), n_fft, n_jobs)
        return spectra


def in_chunks(
    fill: Callable[[slice], None], n_rows: int, n_columns: int, n_jobs: int | None
) -> None:
    """Call ``fill`` with groups of rows whose temporary arrays stay in the cache."""
    size = max(_CHUNK_VALUES // max(n_columns, 1) // _LANES, 1) * _LANES
    chunks = [slice(first, first + size) for first in range(0, n_rows, size)]
    list(thread_map(fill, chunks, n_jobs if len(chunks) > 1 else 1))


def _cut(blocks: Iterable[tuple[Span, NDArray[Any]]], span: Span) -> list[NDArray[Any]]:
    """Give ``span`` as consecutive views of blocks, which may overlap."""
    pieces, start = [], span.start
    for block, samples in blocks:
        if (stop := min(block.stop, span.stop)) > start:
            pieces.append(samples[:, start - block.start : stop - block.start])
            start = stop
    return pieces


def _convolve(
    samples: NDArray[Any], response: NDArray[Any], n_taps: int, n_fft: int
) -> NDArray[Any]:
    """Apply zero-phase taps to all rows at once, with MNE's padding of the edges."""
    if np.iscomplexobj(samples):
        real, imag = (
            _convolve(part, response, n_taps, n_fft)
            for part in (samples.real, samples.imag)
        )
        return real + 1j * imag
    n_samples, reach = samples.shape[1], n_taps // 2
    mirrored = min(reach, n_samples - 1)
    padded = np.pad(samples, [(0, 0), (mirrored,) * 2], "reflect", reflect_type="odd")
    spectrum = scipy.fft.rfft(padded, n_fft) * response
    delay = mirrored + reach
    return scipy.fft.irfft(spectrum, n_fft)[:, delay : delay + n_samples]


def _least_precision(probe: NDArray[Any]) -> np.dtype[Any]:
    sizes = np.abs(probe).max(axis=1)
    is_safe = (sizes > 1 / _SINGLE_PRECISION_RANGE) & (sizes < _SINGLE_PRECISION_RANGE)
    return np.dtype(np.float32 if is_safe.all() else float)
