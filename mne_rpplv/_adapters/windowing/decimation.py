"""Which samples of a band are enough for a mean over a window."""

from typing import Any, NamedTuple

import numpy as np

from ..input.signals import Span
from .bands import Band

# Every step divides this, so that one spectrum serves all bands.
COMMON_MULTIPLE = 192
_STEPS = [step for step in range(2, COMMON_MULTIPLE + 1) if not COMMON_MULTIPLE % step]
# Slower recordings have too little to gain, and keep their exact values.
_LOWEST_SFREQ, _LOWEST_RATE = 500.0, 128.0
_RATE_PER_HZ = 2.5  # of the highest frequency that the filter passes at all
# The largest error among millions of values, as a multiple of the two terms below
_WORST_CASE = 1.65
_SPECTRAL_FALL = 0.15  # Power falls with frequency, so a wide band acts as a narrower.
# Mains beats with the rest of a band, and the phase then slips more often.
_LOWEST_MAINS, _BEATING = 50.0, 1.6
_LONGEST_SECONDS = 20.0  # Beyond it, bursts keep the error from falling.
PLV_TOLERANCE = 0.005


class Grid(NamedTuple):
    """Every ``step``-th sample, from sample ``offset`` on.

    Unless it ``is_exact``, they come from the band's own part of the spectrum, and as a
    rule in single precision.
    """

    step: int
    offset: int
    is_exact: bool

    @classmethod
    def of_recording(cls, step: int, first_samp: int, *, is_exact: bool) -> "Grid":
        """Count from the recording's start, so that excerpts get the same samples."""
        return cls(step, (step // 2 - first_samp) % step, is_exact)

    def thinned(self, span: Span) -> Span:
        """Give the places on the grid of those of its samples that lie in ``span``."""
        return Span(span.epoch, self.places(span.start), self.places(span.stop))

    def places(self, samples: Any) -> Any:
        """Give the first place on the grid at or after each of the samples."""
        return -((self.offset - samples) // self.step)

    def sample(self, place: int) -> int:
        """Give the recording's sample at a place on the grid."""
        return self.offset + place * self.step


def stop_edge(fmax: float) -> float:
    """Give the frequency at which MNE's filter has fallen to its stop band."""
    return fmax + max(fmax / 4, 2.0)


def may_be_decimated(band: Band, sfreq: float) -> bool:
    """Tell whether a band could do with fewer samples, in windows of some length."""
    return largest_step(band, sfreq, _LONGEST_SECONDS, PLV_TOLERANCE) > 1


def largest_step(band: Band, sfreq: float, seconds: float, tolerance: float) -> int:
    """Give the step at which a PLV over ``seconds`` stays within ``tolerance``."""
    if not (band.fmin and band.fmax) or sfreq < _LOWEST_SFREQ:
        return 1
    top, seconds = stop_edge(band.fmax), min(seconds, _LONGEST_SECONDS)
    rates = sfreq / np.array(_STEPS)
    width = (top + band.fmax) / 2 - band.fmin
    width *= (band.fmin / band.fmax) ** _SPECTRAL_FALL
    width *= _BEATING if top > _LOWEST_MAINS else 1.0
    # Phases slip between two samples, and a window's ends fall between two samples.
    slips, ends = width / np.sqrt(rates**3 * seconds), 1 / (rates * seconds)
    errors = _WORST_CASE * (slips + ends)
    will_do = (errors < tolerance) & (rates >= max(_LOWEST_RATE, _RATE_PER_HZ * top))
    return int(np.max(_STEPS, where=will_do, initial=1))
