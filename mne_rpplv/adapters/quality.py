"""Faults in the samples: missing values, flat or repeated channels, lost rank."""

from collections import defaultdict
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._checks import list_names
from .._logging import warn
from .flat import FlatFinder
from .signals import Signals, Span, row_chunks

LEAVE_OUT = 'to info["bads"] or leave {} out with picks'
# Data stored in single precision keeps its null space to about 1e-14 in power.
_RANK_TOLERANCE = 1e-11
# Stored as 16-bit integers it does not, but its powers fall off a cliff to the noise.
_FAINT = 1e-5
_CLIFF = 1e-3
# The means of a window's eighths hold this share of a rhythm of about 1.5 cycles.
_DRIFT_PARTS = 8
_DRIFT_SHARE = 0.9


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


def data_rank(signals: Signals, stretches: Sequence[Span]) -> tuple[int, int]:
    """Count the independent channels, and those clear of the converter's noise."""
    products: Any = 0.0
    for stretch in stretches:
        for block in stretch.blocks(signals.block_length):
            samples = signals.read(block)
            centred = samples - samples.mean(axis=1, keepdims=True)
            products = products + centred @ centred.conj().T
    scale = np.sqrt(np.diag(products).real)
    scale[scale == 0] = 1.0
    powers = np.linalg.eigvalsh(products / np.outer(scale, scale))
    rank = int(np.count_nonzero(powers > _RANK_TOLERANCE * powers[-1]))
    # A cliff below the strongest alone is a common mode.
    weaker, stronger = powers[:-2], powers[1:-1]
    cliffs = (weaker < _FAINT * powers[-1]) & (weaker < _CLIFF * stronger)
    n_faint = int(np.flatnonzero(cliffs)[0]) + 1 if cliffs.any() else 0
    return rank, len(powers) - n_faint


def warn_if_drifting(
    signals: Signals, stretches: Sequence[Span], length: int | None
) -> None:
    """Warn of channels whose phase hardly turns in ``length`` samples or a stretch."""
    slow, total = np.zeros((2, len(signals.names)))
    for stretch in stretches:
        for block in stretch.blocks(signals.block_length):
            step = min(length or block.n_samples, block.n_samples) // _DRIFT_PARTS
            if step < 4:  # The mean of so few samples keeps fast rhythms too.
                continue
            samples = signals.read(block)
            if np.iscomplexobj(samples):
                return
            for rows in row_chunks(samples):
                chunk = samples[rows, : block.n_samples // step * step]
                parts = chunk.reshape(len(chunk), -1, step)
                slow[rows] += parts.mean(axis=2).var(axis=1) * block.n_samples
                total[rows] += chunk.var(axis=1) * block.n_samples
    names = [signals.names[row] for row in np.flatnonzero(slow > _DRIFT_SHARE * total)]
    if len(names) > 1:
        warn(
            f"{channels_are(names)} mostly drift: over {_DRIFT_SHARE:.0%} of their "
            "power is too slow for two cycles in a window. Their phases hardly turn, "
            "so they will look coupled. Give fmin, or a longer duration."
        )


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
