"""MNE's resampling by the Fourier transform, for any part of a clean stretch."""

import math
from typing import Any

import mne
import numpy as np
import scipy.fft
import scipy.signal
from numpy.typing import NDArray

from ...._adapters.input.computed_raw import Read
from ...._adapters.input.signals import Span, row_chunks
from ...._logging import silenced
from ...._threads import thread_map

_PADDING = 100  # The samples that mne.filter.resample adds to each end
_MARGIN = 512  # Samples at the lower of the two rates


def at_rate(stretch: Span, ratio: float) -> Span:
    """Give a stretch's place among samples that come ``ratio`` times as often."""
    return Span(
        stretch.epoch, round(stretch.start * ratio), round(stretch.stop * ratio)
    )


def margin(ratio: float) -> int:
    """Give the old samples that a part needs to each side."""
    return math.ceil(_MARGIN / min(ratio, 1))


def resampled(read: Read, stretch: Span, ratio: float, n_jobs: int | None) -> Read:
    """Give a reader for parts of ``at_rate(stretch)``, which looks no further than it.

    A part's margins are faded out, so it differs from the same samples of the whole
    stretch only next to the Nyquist frequency, where the spectrum is cut.
    """
    new, reach = at_rate(stretch, ratio), margin(ratio)
    # The times of MNE's samples, which it spreads evenly over the padded stretch
    own_ratio, padded = (
        new.n_samples / stretch.n_samples,
        stretch.n_samples + 2 * _PADDING,
    )
    step = padded / max(round(own_ratio * padded), 1)
    origin = stretch.start + round(own_ratio * _PADDING) * step - _PADDING

    def read_resampled(rows: list[int], start: int, stop: int) -> NDArray[Any]:
        if (start, stop) == new[1:]:
            samples = read(rows, stretch.start, stretch.stop)
            with silenced():
                return mne.filter.resample(
                    samples, new.n_samples, stretch.n_samples, npad=_PADDING
                )
        at = origin + (start - new.start) * step
        first, last = (
            math.floor(at) - reach,
            math.ceil(at + (stop - start) * step) + reach,
        )
        inside = max(first, stretch.start), min(last, stretch.stop)
        missing = inside[0] - first, last - inside[1]
        samples = read(rows, *inside)
        return _interpolate(
            samples, missing, reach, at - first, step, stop - start, n_jobs
        )

    return read_resampled


def nearest(read: Read, n_times: int, ratio: float) -> Read:
    """Pick samples with no filter: what lies between stretches is only ever drawn."""

    def read_nearest(rows: list[int], start: int, stop: int) -> NDArray[Any]:
        old = np.minimum((np.arange(start, stop) / ratio).astype(int), n_times - 1)
        return read(rows, int(old[0]), int(old[-1]) + 1)[:, old - old[0]]

    return read_nearest


def _interpolate(
    samples: NDArray[Any],
    missing: tuple[int, int],
    reach: int,
    first: float,
    step: float,
    n_new: int,
    n_jobs: int | None,
) -> NDArray[np.float64]:
    """Evaluate the band-limited signals at ``first + step * arange(n_new)``."""
    n_padded = samples.shape[1] + sum(missing)
    n_fft = scipy.fft.next_fast_len(n_padded, real=True)
    fade, ramp = np.ones(n_padded), np.hanning(2 * reach)[:reach]
    fade[:reach], fade[-reach:] = ramp, ramp[::-1]
    cut = n_fft / (2 * max(step, 1))
    bins = np.arange(int(cut) + 1)
    weights = np.where(bins % cut == 0, 1, 2) * np.exp(
        2j * np.pi * bins * first / n_fft
    )
    # The chirp z-transform is an inverse FFT whose step need not divide its length.
    inverse = scipy.signal.ZoomFFT(len(bins), [0, -step * n_new], n_new, fs=n_fft)
    result = np.empty((len(samples), n_new))

    def fill(rows: slice) -> None:
        offset = samples[rows].mean(axis=1, keepdims=True)
        centred = samples[rows] - offset
        if any(missing):
            centred = np.pad(centred, [(0, 0), missing], "reflect", reflect_type="odd")
        centred *= fade
        spectrum = scipy.fft.rfft(centred, n_fft)[:, : len(bins)]
        result[rows] = inverse(spectrum * weights).real / n_fft + offset

    list(thread_map(fill, row_chunks(samples), n_jobs))
    return result
