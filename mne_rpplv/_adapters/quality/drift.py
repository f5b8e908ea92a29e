"""Slow drift, which stops the phase of unfiltered signals from turning."""

from collections.abc import Sequence

import numpy as np

from ..._logging import warn
from ..input.signals import Signals, Span, row_chunks
from .faults import channels_are

# The means of a window's eighths hold this share of a rhythm of about 1.5 cycles.
_DRIFT_PARTS = 8
_DRIFT_SHARE = 0.9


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
