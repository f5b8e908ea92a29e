"""Faults in the samples: missing values, and flat or repeated channels."""

from collections import defaultdict
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..._checks import list_names
from ..input.signals import Signals, Span, row_chunks
from .flat import FlatFinder

LEAVE_OUT = 'to info["bads"] or leave {} out with picks'


def channels_are(names: Sequence[str]) -> str:
    """Begin a sentence about one channel or several."""
    if len(names) == 1:
        return f"Channel {names[0]} is"
    return f"Channels {list_names(names)} are"


def scan(
    signals: Signals, stretches: Sequence[Span], min_flat: int
) -> dict[str, list[Span]]:
    """Raise for unusable channels; return the others' flat runs of ``min_flat``+."""
    names = np.array(signals.names, dtype=object)
    flat = FlatFinder(len(names), min_flat)
    twins = [list(range(len(names)))]
    for stretch in stretches:
        for block in stretch.blocks(signals.block_length, history=2 * min_flat):
            samples = signals.read(block)
            peaks = np.hstack(
                [np.abs(samples[rows]).max(axis=1) for rows in row_chunks(samples)]
            )
            if not np.isfinite(peaks).all():
                raise ValueError(_describe_missing(signals, block, samples))
            flat.add(block, samples, peaks)
            for part in (samples[:, :64], samples):  # Most rows differ at once.
                twins = [same for group in twins for same in _identical(part, group)]
    if not flat.varies.all():
        raise ValueError(
            f"{channels_are(names[~flat.varies].tolist())} flat, and a flat channel "
            f"has no connectivity. Add each {LEAVE_OUT.format('it')}."
        )
    if twins:
        first, *others = (names[group].tolist() for group in twins)
        also = "".join(f"; so are {list_names(group)}" for group in others)
        raise ValueError(
            f"{channels_are(first)} identical{also}. Their connectivity would be an "
            f"artefact. Add all but one {LEAVE_OUT.format('them')}."
        )
    return {signals.names[row]: runs for row, runs in flat.runs().items()}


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


def _identical(samples: NDArray[Any], rows: list[int]) -> list[list[int]]:
    rows_of = defaultdict(list)
    for row in rows:
        rows_of[samples[row].tobytes()].append(row)
    return [same for same in rows_of.values() if len(same) > 1]
