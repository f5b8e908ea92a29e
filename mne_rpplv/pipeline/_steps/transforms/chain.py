"""The steps in their order, and the blocks in which the filters work."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterator, Mapping, Sequence
from functools import lru_cache, partial
from itertools import pairwise
from typing import Any

import mne
import numpy as np
from numpy.typing import NDArray

from ...._adapters.input.computed_raw import ComputedRaw, Read, ReadParts
from ...._adapters.input.formats.marks import list_marks, set_marks
from ...._adapters.input.raw_samples import read_samples
from ...._adapters.input.signals import BLOCK_VALUES, Span
from ....clinical import bipolar_montage
from ..._settings import Settings
from . import references, resampling
from .notch import Notch

# A block is this many times as long as a margin, unless it would then be too large.
_MARGINS, _FEWEST_MARGINS = 8, 2
_MOST_VALUES = 3 * BLOCK_VALUES
_KEPT_BLOCKS = 3  # The measures' own blocks overlap, and none is to be filtered twice.


def transform(
    raw: mne.io.BaseRaw,
    settings: Settings,
    pairs: Mapping[str, tuple[str, str]],
    stretches: Sequence[Span],
    n_jobs: int | None,
) -> mne.io.BaseRaw:
    """Give a Raw that re-references, notches and resamples ``raw`` as it is read.

    All three are linear, so the reference can come first. Filters stay within
    ``stretches``, since they would spread artefacts and NaN.
    """
    read: Read = partial(read_samples, raw)
    dtype = read([0], 0, 1).dtype
    info, sfreq = raw.info.copy(), raw.info["sfreq"]
    first_samp, n_times = int(raw.first_samp), int(raw.n_times)
    if settings.reference == "bipolar":
        stand_in = mne.EvokedArray(np.zeros((info["nchan"], 1)), info)
        info = bipolar_montage(stand_in, pairs=pairs).info
        read = references.bipolar(read, raw.ch_names, pairs)
    elif settings.reference == "average":
        read = references.average(read, info)
    if settings.notch or settings.resample:
        if dtype.kind == "c":
            raise ValueError("A notch and a new rate need real signals, not analytic.")
        parts = _filtered(read, info, n_times, settings, stretches, n_jobs)
    else:
        parts = _in_parts(read, BLOCK_VALUES // len(raw.ch_names))
    if settings.resample:
        info = _info_at(info, settings.resample)
        first_samp, n_times = 0, round(n_times * (settings.resample / sfreq))
    info["temp"] = raw.info.get("temp")
    computed = ComputedRaw(parts, info, first_samp, n_times, dtype)
    return _with_marks(computed, raw, pairs)


def _filtered(
    read: Read,
    info: mne.Info,
    n_times: int,
    settings: Settings,
    stretches: Sequence[Span],
    n_jobs: int | None,
) -> ReadParts:
    """Filter each clean stretch on its own, and pass on what lies between them."""
    sfreq, n_channels = info["sfreq"], info["nchan"]
    readers, between, margin, ratio = [read] * len(stretches), read, 0, 1.0
    if settings.notch:
        notch = Notch(settings.notch, sfreq, n_jobs)
        notch.warn_if_short(stretches)
        readers = [notch.apply(read, stretch) for stretch in stretches]
        margin += notch.reach
    if settings.resample:
        ratio = settings.resample / sfreq
        readers = [
            resampling.resampled(reader, stretch, ratio, n_jobs)
            for reader, stretch in zip(readers, stretches, strict=True)
        ]
        between = resampling.nearest(read, n_times, ratio)
        margin += resampling.margin(ratio)
    length = max(BLOCK_VALUES // n_channels, _MARGINS * margin)
    length = min(length, _MOST_VALUES / max(ratio, 1) // n_channels)
    length = round(max(length, _FEWEST_MARGINS * margin) * ratio)

    sections, end = [], 0
    for stretch, reader in zip(stretches, readers, strict=True):
        _, start, stop = resampling.at_rate(stretch, ratio)
        sections += [(end, start, between), (start, stop, reader)]
        end = stop
    sections.append((end, round(n_times * ratio), between))
    return _in_blocks(sections, max(length, 1))


def _in_parts(read: Read, length: int) -> ReadParts:
    """Bound the contacts that are held to compute a few rows of a long period."""

    def read_parts(rows: list[int], start: int, stop: int) -> Iterator[NDArray[Any]]:
        for _, first, last in Span(0, start, stop).blocks(length):
            yield read(rows, first, last)

    return read_parts


def _in_blocks(sections: list[tuple[int, int, Read]], length: int) -> ReadParts:
    """Compute fixed blocks, so that a sample's value is the same in any request."""
    blocks = []
    for start, stop, read in sections:
        edges = np.linspace(start, stop, -((start - stop) // length) + 1).round()
        blocks += [(*ends, read) for ends in pairwise(edges.astype(int).tolist())]
    starts = [start for start, *_ in blocks]

    @lru_cache(_KEPT_BLOCKS)
    def compute(index: int, rows: tuple[int, ...]) -> NDArray[Any]:
        start, stop, read = blocks[index]
        return read(list(rows), start, stop)

    def read_blocks(rows: list[int], start: int, stop: int) -> Iterator[NDArray[Any]]:
        for index in range(bisect_right(starts, start) - 1, bisect_left(starts, stop)):
            first = starts[index]
            yield compute(index, tuple(rows))[:, max(start - first, 0) : stop - first]

    return read_blocks


def _info_at(info: mne.Info, sfreq: float) -> mne.Info:
    new = mne.create_info(info.ch_names, sfreq, info.get_channel_types())
    for channel, old in zip(new["chs"], info["chs"], strict=True):
        channel["loc"][:] = old["loc"]
    new["line_freq"] = info["line_freq"]
    return new


def _with_marks(
    computed: ComputedRaw, raw: mne.io.BaseRaw, pairs: Mapping[str, tuple[str, str]]
) -> mne.io.BaseRaw:
    """Take over the marks of ``raw``. One that names a contact names its pairs."""
    shift, marks = computed.first_time - raw.first_time, []
    for mark in list_marks(raw.annotations):
        names = mark.ch_names
        if pairs:
            names = tuple(name for name, pair in pairs.items() if {*pair} & {*names})
        marks.append(mark._replace(onset=mark.onset + shift, ch_names=names))
    return set_marks(computed, marks)
