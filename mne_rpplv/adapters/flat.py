"""Finding the times at which a channel records nothing."""

from collections import defaultdict
from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .signals import Span

# Steps this small against a channel's largest value are rounding, not signal.
_ROUNDING = 1e-13
# A contact that is switched off for stimulation still flickers between a few levels of
# the converter: many of its samples repeat, and its steps are far below its usual ones.
_REPEATED_SHARE = 0.2
_QUIET_RATIO = 0.1


class FlatFinder:
    """Collects, block by block, flat runs of at least ``min_length`` samples."""

    def __init__(self, n_nodes: int, min_length: int) -> None:
        self.varies = np.zeros(n_nodes, dtype=bool)
        self._min_length = min_length
        self._runs: dict[int, list[Span]] = defaultdict(list)
        self._blocks: list[Span] = []
        # For each block, shape (n_nodes, n_segments):
        self._mean_steps: list[NDArray[np.float64]] = []
        self._repeats_often: list[NDArray[np.bool_]] = []

    def add(self, block: Span, samples: NDArray[Any], peak: NDArray[Any]) -> None:
        """Take in a block. ``peak`` is each row's largest modulus, (n_nodes, 1)."""
        length = self._min_length
        steps = np.abs(np.diff(samples))
        is_still = steps <= _ROUNDING * peak
        n_still = np.count_nonzero(is_still, axis=1)
        self.varies |= n_still < is_still.shape[1]
        for row in np.flatnonzero(n_still >= length - 1).tolist():
            for first, last in _true_runs(is_still[row], length - 1):
                run = Span(block.epoch, block.start + first, block.start + last + 1)
                self._runs[row].append(run)

        shape = (len(samples), steps.shape[1] // length, length)
        whole = np.s_[:, : shape[1] * length]
        n_repeats = np.count_nonzero(is_still[whole].reshape(shape), axis=2)
        self._blocks.append(block)
        self._mean_steps.append(steps[whole].reshape(shape).mean(axis=2))
        self._repeats_often.append(n_repeats >= _REPEATED_SHARE * length)

    def runs(self) -> dict[int, list[Span]]:
        """Give the flat runs of each row that has any. They may overlap."""
        runs = {row: list(spans) for row, spans in self._runs.items()}
        for row in np.flatnonzero(np.hstack(self._repeats_often).any(axis=1)).tolist():
            if flickering := list(self._flickering(row)):
                runs.setdefault(row, []).extend(flickering)
        return dict(sorted(runs.items()))

    def _flickering(self, row: int) -> Iterator[Span]:
        length = self._min_length
        usual = np.quantile(np.hstack([steps[row] for steps in self._mean_steps]), 0.75)
        for block, steps, repeats in zip(
            self._blocks, self._mean_steps, self._repeats_often, strict=True
        ):
            is_quiet = repeats[row] & (steps[row] < _QUIET_RATIO * usual)
            for first, stop in _true_runs(is_quiet, 2):
                # The outer segments may hold a little signal: keep half of each.
                start = block.start + first * length + length // 2
                yield Span(block.epoch, start, start + (stop - first - 1) * length)


def _true_runs(mask: NDArray[np.bool_], at_least: int) -> list[list[int]]:
    """List (start, stop) of the runs of ``at_least`` true values or more."""
    edges = np.flatnonzero(np.diff(mask, prepend=False, append=False)).reshape(-1, 2)
    return edges[edges[:, 1] - edges[:, 0] >= at_least].tolist()
