"""Frequency bands: their edges and filters, and whether the data can hold them."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import mne
import numpy as np
from numpy.typing import NDArray

from ..._checks import check_number
from ..._logging import silenced, warn
from ..input.signals import Span

_MIN_CYCLES = 2.0
_WIDEST_UNSPLIT = 10.0  # Hz, over which 25 ms turn a phase by a quarter cycle


class Band(NamedTuple):
    """Edges in Hz. ``None`` leaves that side open."""

    fmin: float | None = None
    fmax: float | None = None

    def edges(self, sfreq: float) -> tuple[float, float]:
        """Give both edges in Hz, with 0 and the Nyquist frequency for open sides."""
        return self.fmin or 0.0, self.fmax or sfreq / 2

    def halves(self) -> list["Band"]:
        """Split a band that is so wide that a delay is not one phase across it."""
        if not (self.fmin and self.fmax) or self.fmax - self.fmin <= _WIDEST_UNSPLIT:
            return [self]
        middle = (self.fmin + self.fmax) / 2
        return [Band(self.fmin, middle), Band(middle, self.fmax)]


def make_bands(fmin: Any, fmax: Any, sfreq: float) -> list[Band]:
    """Pair up the edges. A single edge serves every band."""
    n_bands = {len(edges) for edges in (fmin, fmax) if np.ndim(edges)} or {1}
    if len(n_bands) > 1 or n_bands == {0}:
        raise ValueError(
            "fmin and fmax must have the same length, one entry for each band, got "
            f"fmin={fmin} and fmax={fmax}."
        )
    (count,) = n_bands
    lows, highs = (
        edges if np.ndim(edges) else [edges] * count for edges in (fmin, fmax)
    )
    return [_band(low, high, sfreq) for low, high in zip(lows, highs, strict=True)]


def design_filter(band: Band, sfreq: float) -> NDArray[np.float64]:
    """Give the taps of the zero-phase FIR filter that ``raw.filter`` would use."""
    if band == Band():
        return np.ones(1)
    with silenced():
        return mne.filter.create_filter(None, sfreq, *band)


def warn_of_long_filter(
    band: Band, sfreq: float, n_taps: int, stretches: Sequence[Span]
) -> None:
    """Warn where much of the data lies in stretches shorter than the filter."""
    lengths = np.array([stretch.n_samples for stretch in stretches])
    is_short = lengths < n_taps
    if lengths[is_short].sum() > lengths.sum() / 4:
        low, high = band.edges(sfreq)
        warn(
            f"The filter for {low:g}-{high:g} Hz is {n_taps / sfreq:.3g} s long, "
            f"but {is_short.sum()} of {len(lengths)} epochs or clean stretches are "
            f"shorter (down to {lengths.min() / sfreq:.3g} s), so distortion is "
            "likely. Use longer ones, raise fmin, or filter the continuous data first."
        )


def warn_if_short(band: Band, sfreq: float, seconds: float) -> None:
    """Warn where ``seconds`` of data a network are too few for the band."""
    if band == Band():
        return
    low, high = band.edges(sfreq)
    # Within 1 / bandwidth any two narrow-band signals look locked.
    slowest = min(low or high, high - low)
    if seconds * slowest < _MIN_CYCLES * (1 - 1e-6):
        warn(
            f"Each network rests on {seconds:g} s of data, too short for the band "
            f"{low:g}-{high:g} Hz, which needs {_MIN_CYCLES / slowest:.3g} s or more "
            f"({_MIN_CYCLES:g} cycles of its lower edge and of its width). Unrelated "
            "signals will look coupled. Use a longer duration, or a higher or wider "
            "band."
        )


def _band(fmin: Any, fmax: Any, sfreq: float) -> Band:
    band = Band(
        None if fmin is None else check_number("fmin", fmin, at_least=0) or None,
        None if fmax is None else check_number("fmax", fmax, above=0),
    )
    for name, edge in band._asdict().items():
        if edge is not None and edge >= sfreq / 2:
            raise ValueError(
                f"{name}={edge:g} Hz must be below the Nyquist frequency, "
                f"{sfreq / 2:g} Hz for data sampled at {sfreq:g} Hz. Lower it."
            )
    low, high = band.edges(sfreq)
    if low >= high:
        raise ValueError(f"fmin={low:g} Hz must be below fmax={high:g} Hz.")
    return band
