"""Two continuous periods, cut into blocks that are long enough to change places."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..._adapters import Analysis
from ..._adapters.input.signals import Span
from ..._adapters.windowing.windows import Windows
from ..._checks import check_number
from ..._logging import logger, warn

_FEWEST_BLOCKS = 5  # Of each period. Five and five can be dealt out in 252 ways.
_MOST_DEPENDENCE = 0.05  # It widens the true null by about as much.
_GROWTH = 1.5


class Block(NamedTuple):
    """Samples ``start`` up to, but without, ``stop`` of one stretch."""

    stretch: int
    start: int
    stop: int


def cut_blocks(
    bands: Sequence[Sequence[NDArray[Any]]],
    n_a: int,
    sfreq: float,
    shortest: int,
    block_duration: float | None,
) -> list[Block]:
    """Cut the stretches into blocks, of a given length or else of a sufficient one.

    ``bands`` holds each band's stretches, shape (n_nodes, n_samples), of which the
    first ``n_a`` are of a. A chosen length has at least ``shortest`` samples.
    """
    lengths = [stretch.shape[1] for stretch in bands[0]]

    def counts(length: int) -> list[int]:
        sides = lengths[:n_a], lengths[n_a:]
        return [sum(n_samples // length for n_samples in side) for side in sides]

    def dependence(length: int) -> float:
        return max(_dependence(stretches, n_a, length) for stretches in bands)

    length = shortest
    if block_duration is not None:
        seconds = check_number("block_duration", block_duration, at_least=2 / sfreq)
        length = round(seconds * sfreq)
    if min(counts(length)) < 2:
        raise ValueError(
            "Each period must hold two or more clean blocks of "
            f"{length / sfreq:.3g} s, but a holds {counts(length)[0]} and b holds "
            f"{counts(length)[1]}. Use longer periods, or a shorter block_duration."
        )
    while (found := dependence(length)) > _MOST_DEPENDENCE:
        longer = round(_GROWTH * length)
        if block_duration is not None or min(counts(longer)) < _FEWEST_BLOCKS:
            remedy = "a longer block_duration, " if block_duration else ""
            warn(
                f"The networks of neighbouring blocks of {length / sfreq:.3g} s "
                f"resemble each other (r > {found:.2f}): the network drifts within a "
                f"period, so the p-values are too small. Use {remedy}longer or "
                "steadier periods, or epochs of conditions that alternate."
            )
            break
        length = longer
    logger.info(
        "Permuting {} and {} blocks of {:.3g} s.".format(
            *counts(length), length / sfreq
        )
    )
    return [
        Block(stretch, start, start + length)
        for stretch, n_samples in enumerate(lengths)
        for start in range(n_samples % length // 2, n_samples - length + 1, length)
    ]


def _dependence(stretches: Sequence[NDArray[Any]], n_a: int, length: int) -> float:
    """Correlate neighbouring blocks' networks, less two standard errors of that."""
    n_nodes = len(stretches[0])
    products: Any = 0.0
    squares: Any = 0.0
    n_neighbours = 0
    for side in (stretches[:n_a], stretches[n_a:]):
        runs = [_networks(one, length) for one in side if one.shape[1] >= length]
        n_blocks = sum(map(len, runs))
        mean = sum(run.sum(axis=0) for run in runs) / n_blocks
        variance = sum(((run - mean) ** 2).sum(axis=0) for run in runs) / (n_blocks - 1)
        for run in runs:
            # Taking off the mean makes independent blocks correlate by -1 / n_blocks.
            products += ((run[1:] - mean) * (run[:-1] - mean)).sum(axis=0)
            products += (len(run) - 1) * variance / n_blocks
            squares += (len(run) - 1) * variance
            n_neighbours += len(run) - 1
    varies = squares > 1e-20
    if not varies.any():
        return 0.0
    # Edges that share a node vary together, so the nodes count and not the edges.
    error = 1 / np.sqrt(n_neighbours * (n_nodes - 1))
    return float(np.mean(products[varies] / squares[varies]) - 2 * error)


def _networks(stretch: NDArray[Any], length: int) -> NDArray[np.float64]:
    """Correlate the nodes in each block: shape (n_blocks, n_edges)."""
    n_nodes, n_blocks = len(stretch), stretch.shape[1] // length
    blocks = stretch.real[:, : n_blocks * length].reshape(n_nodes, n_blocks, length)
    blocks = (blocks - blocks.mean(axis=-1, keepdims=True)).swapaxes(0, 1)
    norms = np.linalg.norm(blocks, axis=-1, keepdims=True)
    blocks /= np.where(norms > 0, norms, 1.0)
    return (blocks @ blocks.swapaxes(1, 2))[:, *np.triu_indices(n_nodes, 1)]


@dataclass(frozen=True)
class _BlockWindows(Windows):
    """Blocks in the role of epochs. Their stretches are still filtered whole."""

    blocks: Sequence[Block]

    def spans(self, group: int, window: int) -> list[tuple[int, Span]]:
        """List the blocks of one network, each with the index of its stretch."""
        spans = []
        for stretch, start, stop in (self.blocks[at] for at in self.groups[group]):
            epoch, offset, _ = self.stretches[stretch]
            spans.append((stretch, Span(epoch, offset + start, offset + stop)))
        return spans


def in_blocks(analysis: Analysis, blocks: Sequence[Block]) -> Analysis:
    """Give the static analysis of one recording, with ``blocks`` for its epochs."""
    layout: dict[str, Any] = {
        "groups": [list(range(len(blocks)))],
        "homes": np.array([[block.stretch] for block in blocks]),
        "stretches_of": {at: [block.stretch] for at, block in enumerate(blocks)},
        "blocks": blocks,
    }
    return replace(analysis, windows=_BlockWindows(**vars(analysis.windows) | layout))
