"""Half-overlapping segments of continuous signals that arrive in blocks."""

from collections.abc import Iterable, Iterator, Sequence

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

_BATCH_VALUES = 2**20


def hop_length(length: int) -> int:
    """Give the samples from one segment's start to the next one's."""
    return (length + 1) // 2


def count_segments(n_samples: int, length: int) -> int:
    """Count the segments that fit into a continuous part."""
    return max((n_samples - length) // hop_length(length) + 1, 0)


def cut_segments(
    pieces: Iterable[NDArray], part_lengths: Sequence[int], length: int
) -> Iterator[NDArray]:
    """Yield read-only batches, shape (n_segments, n_nodes, length), of bounded size.

    Consecutive ``pieces``, shape (n_nodes, n_samples), add up to continuous parts of
    ``part_lengths`` samples. Segments cross the seams within a part, and no others.
    """
    pieces, hop = iter(pieces), hop_length(length)
    for n_missing in part_lengths:
        rest = None
        while n_missing > 0:
            piece = next(pieces)
            n_missing -= piece.shape[1]
            if rest is not None:
                piece = np.hstack([rest, piece])
            n_segments = count_segments(piece.shape[1], length)
            rest = piece[:, n_segments * hop :]
            if n_segments:
                view = sliding_window_view(piece, length, axis=1)[:, ::hop]
                step = max(_BATCH_VALUES // (len(piece) * length), 1)
                for first in range(0, n_segments, step):
                    yield view[:, first : first + step].swapaxes(0, 1)


def spread_evenly(n_items: int, n_wanted: int) -> NDArray[np.intp]:
    """Give up to ``n_wanted`` distinct indices that cover ``range(n_items)``."""
    return np.linspace(0, n_items - 1, min(n_wanted, n_items)).round().astype(np.intp)
