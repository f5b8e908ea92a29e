"""Finding the times at which channels hold NaN or infinite values."""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from ..input.signals import Signals, Span
from .flat import true_runs


def missing_runs(
    signals: Signals, stretches: Sequence[Span], pause: int
) -> dict[Span, list[str]]:
    """List the channels of each run. One ends only after ``pause`` finite samples."""
    runs: dict[str, list[Span]] = defaultdict(list)
    for stretch in stretches:
        for block in stretch.blocks(signals.block_length):
            is_missing = ~np.isfinite(signals.read(block))
            for row in np.flatnonzero(is_missing.any(axis=1)):
                own = runs[signals.names[row]]
                for start, stop in np.add(true_runs(is_missing[row], 1), block.start):
                    if own and start - own[-1].stop < pause:
                        start = own.pop().start
                    own.append(Span(block.epoch, int(start), int(stop)))
    names_of = defaultdict(list)
    for name, spans in runs.items():
        for span in spans:
            names_of[span].append(name)
    return dict(sorted(names_of.items()))
