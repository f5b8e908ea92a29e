"""MNE's notch filter, for any part of a clean stretch."""

from collections.abc import Sequence
from typing import Any

import mne
import numpy as np
import scipy.fft
from numpy.typing import NDArray

from ...._adapters.input.computed_raw import Read
from ...._adapters.input.signals import Span, row_chunks
from ...._logging import silenced, warn
from ...._threads import thread_map

_SECONDS = 6.6  # The length of MNE's filter, whose transitions are 0.5 Hz wide


class Notch:
    """Removes the mains and its harmonics, as ``raw.notch_filter`` does."""

    def __init__(self, mains: float, sfreq: float, n_jobs: int | None) -> None:
        highest = (sfreq / 2 - 1) / 1.005  # A notch and its transition need this room.
        if mains >= highest:
            raise ValueError(
                f"notch={mains:g} Hz must be below {highest:.4g} Hz for data sampled "
                f"at {sfreq:g} Hz. Leave it out."
            )
        self._sfreq, self._harmonics = sfreq, np.arange(mains, highest, mains)
        self._n_jobs = n_jobs
        self.reach = int(_SECONDS * sfreq / 2) + 2  # Samples needed to each side
        # The filter's own taps are not public, but its answer to an impulse is.
        impulse = np.zeros(4 * self.reach + 1)
        impulse[2 * self.reach] = 1.0
        taps = self._filter_whole(impulse)[self.reach : -self.reach]
        self._gain_at_zero = taps.sum()
        self._removed = impulse[self.reach : -self.reach] - taps

    def warn_if_short(self, stretches: Sequence[Span]) -> None:
        """Say once that some stretches are shorter than the filter."""
        lengths = np.array([stretch.n_samples for stretch in stretches]) / self._sfreq
        if n_short := int((lengths < _SECONDS).sum()):
            warn(
                f"{n_short} of {len(lengths)} clean stretch(es) are shorter than the "
                f"notch filter ({_SECONDS:g} s), so mains may remain in them. That "
                "matters for a band that holds it or ends near it: analyse a longer "
                "period, or choose a band further from it."
            )

    def apply(self, read: Read, stretch: Span) -> Read:
        """Give a reader for parts of ``stretch``, which looks no further than it."""

        def read_notched(rows: list[int], start: int, stop: int) -> NDArray[Any]:
            first = max(start - self.reach, stretch.start)
            last = min(stop + self.reach, stretch.stop)
            samples = read(rows, first, last)
            if (start, stop) == stretch[1:] or stretch.n_samples <= self.reach:
                return self._filter_whole(samples)[:, start - first : stop - first]
            missing = first - (start - self.reach), stop + self.reach - last
            return self._filter_part(samples, missing)

        return read_notched

    def _filter_whole(self, samples: NDArray[Any]) -> NDArray[np.float64]:
        with silenced():  # Its warning would come for each stretch, with no remedy.
            return mne.filter.notch_filter(samples, self._sfreq, self._harmonics)

    def _filter_part(
        self, samples: NDArray[Any], missing: tuple[int, int]
    ) -> NDArray[np.float64]:
        """Filter in place all but the margins, mirroring their ``missing`` part."""
        reach, n_padded = self.reach, samples.shape[1] + sum(missing)
        n_fft = scipy.fft.next_fast_len(n_padded, real=True)
        response = scipy.fft.rfft(self._removed, n_fft).astype(np.complex64)
        first = reach - missing[0]
        core = samples[:, first : first + n_padded - 2 * reach]

        # Single precision, twice as fast, is enough for the part that is taken away.
        def subtract_mains(rows: slice) -> None:
            offset = samples[rows].mean(axis=1, keepdims=True)
            centred = np.empty(samples[rows].shape, np.float32)
            np.subtract(samples[rows], offset, out=centred, casting="same_kind")
            if any(missing):
                centred = np.pad(
                    centred, [(0, 0), missing], "reflect", reflect_type="odd"
                )
            spectrum = scipy.fft.rfft(centred, n_fft)
            spectrum *= response
            removed = scipy.fft.irfft(spectrum, n_fft, overwrite_x=True)
            core[rows] -= removed[:, 2 * reach : n_padded]
            core[rows] -= (1 - self._gain_at_zero) * offset

        list(thread_map(subtract_mains, row_chunks(samples), self._n_jobs))
        return core
