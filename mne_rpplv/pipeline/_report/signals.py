"""The part of the signals that a report shows, read in blocks and thinned."""

import math
from dataclasses import dataclass
from typing import Any, NamedTuple

import mne
import numpy as np
from mne.defaults import DEFAULTS
from numpy.typing import NDArray

from ..._adapters.input.raw_samples import read_samples

Mark = tuple[float, float, str]  # An annotation's start, stop and text
# Of two conditions' traces, as their differences are coloured
CONDITION_COLORS = ("#b2182b", "#2166ac")

_MOST_BINS = 1_600_000  # Of all channels together. Each takes 2.7 bytes in the file.
_FINEST_RATE = 300  # Bins in a second. A screen shows no more of a page of 2 s.
_BLOCK_VALUES = 2**22


class Signals(NamedTuple):
    """The nodes' signals, of which a Raw need not be loaded."""

    inst: mne.io.BaseRaw | mne.Evoked
    names: list[str]
    origin: float  # The time of the first sample, on the result's axis
    caption: str
    versus: mne.Evoked | None = None  # A second condition, drawn over the first

    @property
    def end(self) -> float:
        """The time of the last sample."""
        is_raw = isinstance(self.inst, mne.io.BaseRaw)
        n_times = self.inst.n_times if is_raw else len(self.inst.times)
        return float(self.origin + (n_times - 1) / self.inst.info["sfreq"])


@dataclass(frozen=True)
class Excerpt:
    """Traces in units of the distance between two rows, each around zero."""

    names: list[str]
    # The lowest and highest sample of each bin, with a layer for each condition:
    # shape (2, n_layers, n_channels, n_bins)
    extremes: NDArray[np.float64]
    start: float
    step: float  # The seconds from one bin to the next
    scales: dict[str, str]  # The distance between rows with its unit, by channel type
    types: list[str]

    @property
    def times(self) -> NDArray[np.float64]:
        """The time of each bin's middle."""
        return self.start + self.step * np.arange(self.extremes.shape[-1])


def describe_means(a: mne.Evoked, b: mne.Evoked, conditions: tuple[str, str]) -> str:
    """Say which trace is that of which condition."""
    return (
        f"the means of {a.nave} epochs of {conditions[0]} (red) and of {b.nave} of "
        f"{conditions[1]} (blue)"
    )


def read_excerpt(signals: Signals, start: float, stop: float) -> Excerpt:
    """Read from ``start`` to ``stop`` seconds, so that no spike is thinned away."""
    layers = [inst for inst in (signals.inst, signals.versus) if inst is not None]
    names, sfreq = signals.names, signals.inst.info["sfreq"]
    first, last = (round((time - signals.origin) * sfreq) for time in (start, stop))
    n_bins = min(
        _MOST_BINS // (len(names) * len(layers)), _FINEST_RATE * max(stop - start, 10)
    )
    width = math.ceil((last + 1 - first) / n_bins)
    extremes = np.hstack(
        [_read_extremes(inst, names, first, last + 1, width) for inst in layers]
    )
    extremes[~np.isfinite(extremes)] = np.nan
    types = signals.inst.get_channel_types([*map(signals.inst.ch_names.index, names)])
    scales = _fit_to_rows(extremes, types * len(layers))
    extremes = extremes.reshape(2, len(layers), len(names), -1)
    middle = signals.origin + (first + (width - 1) / 2) / sfreq
    return Excerpt(names, extremes, middle, width / sfreq, scales, types)


def _read_extremes(
    inst: Any, names: list[str], first: int, stop: int, width: int
) -> NDArray[np.float64]:
    picks = [inst.ch_names.index(name) for name in names]
    block = max(_BLOCK_VALUES // (len(picks) * width), 1) * width
    is_raw, parts = isinstance(inst, mne.io.BaseRaw), []
    for at in range(first, stop, block):
        end = min(at + block, stop)
        data = (
            read_samples(inst, picks, at, end) if is_raw else inst.data[picks, at:end]
        )
        parts.append(extremes_of(data.real, data.real, width))
    return np.concatenate(parts, axis=2)


def extremes_of(lows: NDArray[Any], highs: NDArray[Any], width: int) -> NDArray[Any]:
    """Give the lowest and highest of every ``width`` columns: (2, n_rows, n_bins)."""
    starts = np.arange(0, lows.shape[1], width)
    return np.array(
        [
            np.fmin.reduceat(lows, starts, axis=1),
            np.fmax.reduceat(highs, starts, axis=1),
        ]
    )


def _fit_to_rows(extremes: NDArray[Any], types: list[str]) -> dict[str, str]:
    """Centre and scale in place, with one round scale for each type of channel."""
    some = extremes[..., :: extremes.shape[2] // 1000 + 1]
    known = np.ma.masked_invalid(np.hstack(list(some)))
    # Not the mean, which an artefact would move to the row of another channel.
    extremes -= np.ma.median(known, axis=1).filled(0)[:, None]
    spreads, scales = known.std(axis=1).filled(0), {}
    for kind in dict.fromkeys(types):
        is_own = np.equal(types, kind)
        spacing = float(f"{6 * np.median(spreads[is_own]):.1g}") or 1.0
        extremes[:, is_own] /= spacing
        factor, unit = DEFAULTS["scalings"].get(kind, 1), DEFAULTS["units"].get(kind)
        if unit == "mV":  # MNE's unit for depth contacts, whose waves are read in µV
            factor, unit = 1e6, "µV"
        scales[kind] = f"{spacing * factor:g} {unit or 'a.u.'}"
    return scales
