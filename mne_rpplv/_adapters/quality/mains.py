"""Mains interference, which is common to all channels and so links them."""

from collections.abc import Sequence

import mne
import numpy as np
import scipy.fft
from numpy.typing import NDArray

from ..._checks import list_names
from ..._logging import silenced, warn
from ..input.signals import Signals, Span
from ..windowing.bands import Band

_USUAL_MAINS = (50.0, 60.0)
# The spectrum is that of a few excerpts, however long the recording.
_EXCERPT_SECONDS = 4.0
_TOTAL_SECONDS = 16.0
_FEWEST_CYCLES = 10  # in an excerpt, to tell a line from its surroundings
_DRIFT = 0.004  # of its frequency, by which the mains may stray
_LOBE_BINS = 2  # to each side of a line, under a Hann window
_FLANK_BINS = 8
# A line stands this many times above the spectrum beside it. Less evidence will do
# where the recording states the frequency.
_PROMINENCE = 8.0
_STATED_PROMINENCE = 4.0
# Two channels with this share of mains have a PLV of about 0.2 from it alone.
_SHARE = 0.25
# Mains that a filter weakens this much matters only if it is plain in any one excerpt.
_STOPPED = 1e-4


def warn_of_mains(
    signals: Signals, stretches: Sequence[Span], bands: Sequence[Band]
) -> None:
    """Warn of each band in which two or more channels are largely mains."""
    sfreq = signals.sfreq
    prominences = dict.fromkeys(_USUAL_MAINS, _PROMINENCE)
    if signals.line_freq:
        prominences = {**prominences, float(signals.line_freq): _STATED_PROMINENCE}
    excerpts = spread_excerpts(stretches, sfreq)
    length = excerpts[0].n_samples
    candidates = [f for f in prominences if _FEWEST_CYCLES / length < f / sfreq < 0.5]
    if not candidates:
        return
    gains = [_power_gain(band, sfreq, length) for band in bands]
    harmonics = np.hstack([np.arange(f, sfreq / 2, f) for f in candidates])
    if np.max(gains, axis=0)[(harmonics / sfreq * length).astype(int)].max() < _STOPPED:
        excerpts = excerpts[:1]
    power = _spectrum(signals, excerpts)
    lines = {f: _lines(power, f, sfreq / length, prominences[f]) for f in candidates}
    if not any(excess.any() for excess in lines.values()):
        return
    for band, gain in zip(bands, gains, strict=True):
        total = np.maximum(power @ gain, np.finfo(float).tiny)
        shares = {f: excess @ gain / total for f, excess in lines.items()}
        # 300 Hz is a harmonic of both, so the stronger series decides a tie.
        mains = max(lines, key=lambda f: (shares[f].sum().round(2), lines[f].sum()))
        rows = np.flatnonzero(shares[mains] > _SHARE)
        if len(rows) < 2:
            continue
        passed = (lines[mains][rows] * gain / total[rows, None]).mean(axis=0)
        orders = np.rint(np.arange(len(gain)) * sfreq / length / mains).astype(int)
        by_order = np.bincount(orders, passed)
        harmonics = mains * np.flatnonzero(by_order > 0.01 * by_order.sum())
        names = [signals.names[row] for row in rows]
        warn(_describe(band, sfreq, mains, harmonics, names, shares[mains].max()))


def _describe(
    band: Band,
    sfreq: float,
    mains: float,
    harmonics: NDArray[np.floating],
    names: list[str],
    share: float,
) -> str:
    low, high = band.edges(sfreq)
    where = "the unfiltered signals"
    if band != Band():
        where = f"the band {low:g}-{high:g} Hz"
    if ((harmonics < low) | (harmonics > high)).any():
        where += ", whose filter also passes frequencies near its edges"
    return (
        f"Mains interference at {list_names([f'{f:g}' for f in harmonics])} Hz reaches "
        f"{where}. It is up to {share:.0%} of the power there in {len(names)} channels "
        f"({list_names(names, 5)}), which will look coupled. Remove it first with "
        f"raw.notch_filter(np.arange({mains:g}, {sfreq / 2.02 - 1:.0f}, {mains:g})), "
        "or choose a band further from it."
    )


def spread_excerpts(stretches: Sequence[Span], sfreq: float) -> list[Span]:
    """Spread excerpts of one length evenly over the clean data."""
    lengths = np.sort([stretch.n_samples for stretch in stretches])
    typical = lengths[np.searchsorted(lengths.cumsum(), lengths.sum() / 2)]
    length = int(min(typical, max(round(_EXCERPT_SECONDS * sfreq), 2)))
    counts = np.array([stretch.n_samples // length for stretch in stretches])
    wanted = min(counts.sum(), max(round(_TOTAL_SECONDS * sfreq / length), 1))
    excerpts, ends = [], counts.cumsum()
    for place in ((np.arange(wanted) + 0.5) * counts.sum() / wanted).astype(int):
        index = np.searchsorted(ends, place, side="right")
        stretch = stretches[index]
        start = stretch.start + stretch.n_samples % length // 2
        start += int(place - ends[index] + counts[index]) * length
        excerpts.append(Span(stretch.epoch, start, start + length))
    return excerpts


def _spectrum(signals: Signals, excerpts: list[Span]) -> NDArray[np.float64]:
    """Sum the excerpts' periodograms: shape (n_nodes, n_frequencies)."""
    length = excerpts[0].n_samples
    window, power = np.hanning(length), np.zeros((len(signals.names), length // 2 + 1))
    for excerpt in excerpts:
        samples = signals.read(excerpt).real
        spectrum = scipy.fft.rfft((samples - samples.mean(axis=1)[:, None]) * window)
        power += spectrum.real**2 + spectrum.imag**2
    return power


def _lines(
    power: NDArray[np.float64], mains: float, resolution: float, prominence: float
) -> NDArray[np.float64]:
    """Keep of ``power`` only that by which each harmonic exceeds its surroundings."""
    excess, n_bins = np.zeros_like(power), power.shape[1]
    for centre in np.arange(mains, (n_bins - 1) * resolution, mains) / resolution:
        reach = _LOBE_BINS + min(_DRIFT * centre, 0.05 * mains / resolution)
        first, stop = round(centre - reach), round(centre + reach) + 1
        flanks = [power[:, max(first - _FLANK_BINS, 1) : first]]
        if stop < n_bins:
            flanks.append(power[:, stop : stop + _FLANK_BINS])
        # The higher flank, so that the slope of the spectrum is not taken for a line.
        floor = np.max([np.median(flank, axis=1) for flank in flanks], axis=0)
        line = power[:, first:stop]
        rows = line.max(axis=1) > prominence * floor
        excess[rows, first:stop] = np.maximum(line[rows] - floor[rows, None], 0)
    return excess


def _power_gain(band: Band, sfreq: float, length: int) -> NDArray[np.float64]:
    """Give what the band's filter passes at the frequencies of ``length`` samples."""
    if band == Band():
        return np.ones(length // 2 + 1)
    with silenced():
        taps = mne.filter.create_filter(None, sfreq, *band)
    wrapped = np.bincount(np.arange(len(taps)) % length, taps, length)
    return np.abs(scipy.fft.rfft(wrapped)) ** 2
