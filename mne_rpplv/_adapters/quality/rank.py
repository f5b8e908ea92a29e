"""How many of the channels are linearly independent."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from ..input.signals import Signals, Span
from ..windowing.windows import Windows

RANK_CAUSES = (
    "Likely causes are an average reference, ICA, SSS, projectors, interpolated "
    "channels, or more nodes than samples."
)
# Data stored in single precision keeps its null space to about 1e-14 in power.
_RANK_TOLERANCE = 1e-11
# Stored as 16-bit integers it does not, but its powers fall off a cliff to the noise.
_FAINT = 1e-5
_CLIFF = 1e-3


class Rank(NamedTuple):
    """The independent channels, and those of them clear of the converter's noise."""

    exact: int
    clear: int


def lowest_rank(signals: Signals, windows: Windows) -> Rank:
    """Take the stretches that share a network together, and the others apart."""
    # Runs that were cleaned one by one each lose other dimensions.
    sets = [
        [index for epoch in group for index in windows.stretches_of[epoch]]
        for group in windows.groups
    ]
    if windows.length is not None and len(windows.groups[0]) == 1:
        sets = [[index] for indices in sets for index in indices]
    ranks = [
        _rank(signals, [windows.stretches[index] for index in indices])
        for indices in sets
    ]
    return Rank(*np.min(ranks, axis=0).tolist())


def _rank(signals: Signals, stretches: Sequence[Span]) -> Rank:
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
    return Rank(rank, min(rank, len(powers) - n_faint))
