"""Faults in the samples: missing values, and flat, clipped or repeated channels."""

from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from contextlib import closing
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..._checks import list_names
from ..._logging import warn
from ..._threads import count_threads, thread_map
from ..input.signals import Listener, Signals, Span, row_chunks
from .clipping import clipped_runs
from .copies import Copy, CopyFinder
from .flat import FlatFinder
from .padding import lost_runs, padded_runs

LEAVE_OUT = 'to info["bads"] or leave {} out with picks'

_MOST_GROUPS = 12  # of copies, in one message
_LEAST_CLIPPED_SECONDS = 0.01  # in one burst; less leaves a window as it was
_FEWEST_LOST_SAMPLES = 4


class MissingSamplesError(ValueError):
    """Some samples are NaN or infinite."""


@dataclass(frozen=True)
class Faults:
    """What one pass over the samples has found. Channels are given by their rows."""

    names: list[str]
    dead: list[int]  # Flat throughout
    copies: list[Copy]
    flat: dict[int, list[Span]]
    clipped: dict[int, list[Span]]
    lost: dict[int, list[Span]]  # Standstills too brief to count as flat
    padding: list[Span]

    def without(self, rows: Collection[int]) -> "Faults":
        """Forget the faults of channels that are not used after all."""
        return Faults(
            self.names,
            [row for row in self.dead if row not in rows],
            [c for c in self.copies if c.row not in rows and c.original not in rows],
            {row: runs for row, runs in self.flat.items() if row not in rows},
            {row: runs for row, runs in self.clipped.items() if row not in rows},
            {row: runs for row, runs in self.lost.items() if row not in rows},
            self.padding,
        )


def channels_are(names: Sequence[str]) -> str:
    """Begin a sentence about one channel or several."""
    if len(names) == 1:
        return f"Channel {names[0]} is"
    return f"Channels {list_names(names)} are"


def scan(
    signals: Signals,
    stretches: Sequence[Span],
    min_flat: int,
    pairs: Mapping[str, tuple[str, str]],
    n_jobs: int | None = 1,
    listener: Listener | None = None,
) -> Faults:
    """Read the stretches once. Flat runs count from ``min_flat`` samples.

    The differences of ``pairs`` follow as further rows: bridged contacts are flat.
    A ``listener`` is given each block too.
    """
    n_nodes = len(signals.names)
    flat, copies = FlatFinder(n_nodes, min_flat), CopyFinder(n_nodes)
    ends = np.array([[signals.names.index(n) for n in pair] for pair in pairs.values()])
    flat_pairs = FlatFinder(len(pairs), min_flat, ends)
    copied_pairs = CopyFinder(len(pairs))
    clipped: dict[int, list[Span]] = defaultdict(list)
    lost: dict[int, list[Span]] = defaultdict(list)
    padding: list[Span] = []
    least_clipped = max(round(_LEAST_CLIPPED_SECONDS * signals.sfreq), 2)
    least_lost = max(least_clipped, _FEWEST_LOST_SAMPLES)
    blocks = [
        (stretch, block)
        for stretch in stretches
        for block in stretch.blocks(signals.block_length, history=2 * min_flat)
    ]
    # The next blocks are read while this one is scanned.
    n_readers = min(count_threads(n_jobs), 2) if signals.n_epochs == 1 else 1
    reading = thread_map(lambda pair: signals.read(pair[1]), blocks, n_readers)
    with closing(reading):
        for (stretch, block), samples in zip(blocks, reading, strict=True):
            is_real = np.isrealobj(samples)
            peaks = np.empty(n_nodes)
            for rows in row_chunks(samples):
                chunk = samples[rows] if is_real else np.abs(samples[rows])
                lows, highs = chunk.min(axis=1), chunk.max(axis=1)
                peaks[rows] = np.maximum(-lows, highs)
                if not np.isfinite(peaks[rows]).all():
                    raise MissingSamplesError(
                        _describe_missing(signals, block, samples)
                    )
                for at in np.flatnonzero(lows < highs).tolist() if is_real else ():
                    limits = lows[at], highs[at]
                    if runs := clipped_runs(
                        chunk[at], *limits, min_flat, least_clipped
                    ):
                        clipped[rows.start + at] += _spans(block, runs)
            flat.add(block, samples, peaks)
            copies.add(samples)
            padding += _spans(block, padded_runs(samples))
            for row, runs in lost_runs(samples, least_lost).items():
                lost[row] += _spans(block, runs)
            if pairs:
                flat_pairs.add(block, samples, peaks)
                if copied_pairs.has_candidates:
                    copied_pairs.add(samples[ends[:, 0]] - samples[ends[:, 1]])
            if listener is not None:
                listener(stretch, block, samples)
    dead = np.flatnonzero(~np.r_[flat.varies, flat_pairs.varies]).tolist()
    repeats, runs_of = copies.copies(), flat.runs()
    if pairs:
        repeats += [
            Copy(n_nodes + row, n_nodes + original, gain)
            for row, original, gain in copied_pairs.copies()
        ]
        runs_of |= {n_nodes + row: spans for row, spans in flat_pairs.runs().items()}
    return Faults(
        [*signals.names, *pairs],
        dead,
        [copy for copy in repeats if copy.row not in dead],
        runs_of,
        dict(sorted(clipped.items())),
        dict(sorted(lost.items())),
        padding,
    )


def object_to_channels(faults: Faults) -> None:
    """Raise for flat and repeated channels, and warn of a copy at another gain."""
    names = faults.names
    if faults.dead:
        raise ValueError(
            f"{channels_are([names[row] for row in faults.dead])} flat, and a flat "
            f"channel has no connectivity. Add each {LEAVE_OUT.format('it')}."
        )
    if same := [copy for copy in faults.copies if not copy.is_rescaled]:
        is_mirrored = any(copy.gain < 0 for copy in same)
        but = " but for their sign" if is_mirrored else ""
        raise ValueError(_describe_copies(same, names, f"identical{but}"))
    if faults.copies:
        warn(_describe_copies(faults.copies, names, "identical but for their gain"))


def _describe_copies(copies: list[Copy], names: Sequence[str], how: str) -> str:
    groups: dict[int, list[str]] = {}
    for copy in copies:
        groups.setdefault(copy.original, [names[copy.original]]).append(names[copy.row])
    first, *others = groups.values()
    also = "".join(f"; so are {list_names(group)}" for group in others[:_MOST_GROUPS])
    if len(others) > _MOST_GROUPS:
        also += f", and {len(others) - _MOST_GROUPS} more group(s)"
    return (
        f"{channels_are(first)} {how}{also}. Their connectivity would be an "
        f"artefact. Add all but one {LEAVE_OUT.format('them')}."
    )


def _spans(block: Span, runs: list[list[int]]) -> list[Span]:
    return [Span(block.epoch, block.start + a, block.start + b) for a, b in runs]


def _describe_missing(signals: Signals, block: Span, samples: NDArray[Any]) -> str:
    rows, columns = np.nonzero(~np.isfinite(samples))
    names = [signals.names[row] for row in np.unique(rows)]
    epoch = f" of epoch {block.epoch}" if signals.is_epoched else ""
    return (
        f"{channels_are(names)} NaN or infinite, first at "
        f"{signals.time(block.start + columns.min()):g} s{epoch}. Cover such times "
        "with BAD annotations (mne.preprocessing.annotate_nan), or add each channel "
        f"{LEAVE_OUT.format('it')}."
    )
