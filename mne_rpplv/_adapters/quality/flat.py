"""Finding the times at which a channel records nothing."""

from collections import defaultdict
from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..input.signals import Span, row_chunks

# Steps this small against a channel's largest value are rounding, not signal.
_ROUNDING = 1e-13
# A contact that is switched off for stimulation still flickers between a few levels of
# the converter: many of its samples repeat, and its steps are far below its usual ones.
_REPEATED_SHARE = 0.2
_QUIET_RATIO = 0.1
# Filtering or detrending turns a constant into rounding errors. They span less than any
# signal does in SI units, and next to nothing of the largest channel.
_RESIDUE = 1e-15
_RESIDUE_RATIO = 1e-10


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

    def add(self, block: Span, samples: NDArray[Any], peaks: NDArray[Any]) -> None:
        """Take in a block. ``peaks`` is each row's largest modulus, (n_nodes,)."""
        length = self._min_length
        n_segments = (block.n_samples - 1) // length
        mean_steps = np.empty((len(samples), n_segments))
        repeats_often = np.zeros((len(samples), n_segments), dtype=bool)
        rounding = np.where(_is_residue(samples, peaks), np.inf, _ROUNDING * peaks)
        for rows in row_chunks(samples):
            steps = np.abs(np.diff(samples[rows]))
            segments = steps[:, : n_segments * length].reshape(len(steps), -1, length)
            mean_steps[rows] = segments @ np.full(length, 1 / length)
            still_rows = steps <= rounding[rows, None]
            for row, is_still in enumerate(still_rows, start=rows.start):
                n_still = np.count_nonzero(is_still)
                self.varies[row] |= n_still < len(is_still)
                if n_still < _REPEATED_SHARE * length:
                    continue
                repeats = np.flatnonzero(is_still) // length
                counts = np.bincount(repeats, minlength=n_segments)[:n_segments]
                repeats_often[row] = counts >= _REPEATED_SHARE * length
                for first, last in _true_runs(is_still, length - 1):
                    run = Span(block.epoch, block.start + first, block.start + last + 1)
                    self._runs[row].append(run)
        self._blocks.append(block)
        self._mean_steps.append(mean_steps)
        self._repeats_often.append(repeats_often)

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


def _is_residue(samples: NDArray[Any], peaks: NDArray[Any]) -> NDArray[np.bool_]:
    """Mark the rows that vary by rounding errors alone."""
    limit = min(_RESIDUE, _RESIDUE_RATIO * peaks.max())
    is_residue = np.abs(samples[:, -1] - samples[:, 0]) < limit  # Clears most rows.
    suspects = samples[is_residue]
    is_residue[is_residue] = np.abs(suspects - suspects[:, :1]).max(axis=1) < limit
    return is_residue


def _true_runs(mask: NDArray[np.bool_], at_least: int) -> list[list[int]]:
    """List (start, stop) of the runs of ``at_least`` true values or more."""
    edges = np.flatnonzero(np.diff(mask, prepend=False, append=False)).reshape(-1, 2)
    return edges[edges[:, 1] - edges[:, 0] >= at_least].tolist()
