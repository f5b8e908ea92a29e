"""Finding the times at which a channel records nothing."""

from collections import defaultdict
from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from ..input.signals import CHUNK_VALUES, Span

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
# At high rates, two short probes in each segment clear most rows. A flat run covers one
# of them, and flickering is all but sure to exceed this share of repeats in them.
_PROBE_STEPS = 64
_SUSPECT_SHARE = 0.125
_CHUNK_ROWS = 4


class FlatFinder:
    """Collects, block by block, flat runs of at least ``min_length`` samples.

    Its nodes are the rows of the blocks or, with ``pairs`` of shape (n_nodes, 2), the
    differences of those rows.
    """

    def __init__(
        self, n_nodes: int, min_length: int, pairs: NDArray[np.intp] | None = None
    ) -> None:
        self.varies = np.zeros(n_nodes, dtype=bool)
        self._pairs = pairs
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
        limit = min(_RESIDUE, _RESIDUE_RATIO * peaks.max())
        rounding = _ROUNDING * (
            peaks if self._pairs is None else peaks[self._pairs].max(axis=1)
        )
        suspects = np.arange(len(self.varies))
        mean_steps = np.empty((len(suspects), n_segments))
        repeats_often = np.zeros(mean_steps.shape, dtype=bool)
        if length >= 4 * _PROBE_STEPS and n_segments:
            steps = self._probe(samples, n_segments)
            is_still = steps <= np.maximum(rounding, 2 * limit)[:, None, None]
            is_suspect = (is_still.mean(axis=2) >= _SUSPECT_SHARE).any(axis=1)
            mean_steps[:] = steps[:, :-1].mean(axis=2)
            self.varies |= ~is_suspect
            suspects = suspects[is_suspect]
        n_rows = max(CHUNK_VALUES // block.n_samples, _CHUNK_ROWS)
        for first_row in range(0, len(suspects), n_rows):
            rows = suspects[first_row : first_row + n_rows]
            chunk = self._nodes(samples, rows)
            steps = np.abs(np.diff(chunk))
            segments = steps[:, : n_segments * length].reshape(len(steps), -1, length)
            mean_steps[rows] = segments @ np.full(length, 1 / length)
            largest = np.where(_is_residue(chunk, limit), np.inf, rounding[rows])
            still_rows = steps <= largest[:, None]
            for row, is_still in zip(rows.tolist(), still_rows, strict=True):
                n_still = np.count_nonzero(is_still)
                self.varies[row] |= n_still < len(is_still)
                if n_still < _REPEATED_SHARE * length:
                    continue
                segments = is_still[: n_segments * length].reshape(-1, length)
                counts = np.count_nonzero(segments, axis=1)
                repeats_often[row] = counts >= _REPEATED_SHARE * length
                # A flat run covers half of a segment, or of what follows the last.
                if (
                    repeats_often[row].any()
                    or n_still - counts.sum() >= length // 2 - 1
                ):
                    self._runs[row] += [
                        Span(block.epoch, block.start + first, block.start + last + 1)
                        for first, last in true_runs(is_still, length - 1)
                    ]
        self._blocks.append(block)
        self._mean_steps.append(mean_steps)
        self._repeats_often.append(repeats_often)

    def runs(self) -> dict[int, list[Span]]:
        """Give the flat runs of each row that has any. They may overlap."""
        runs = {row: list(spans) for row, spans in self._runs.items() if spans}
        for row in np.flatnonzero(np.hstack(self._repeats_often).any(axis=1)).tolist():
            if flickering := list(self._flickering(row)):
                runs.setdefault(row, []).extend(flickering)
        return dict(sorted(runs.items()))

    def _nodes(self, samples: NDArray[Any], rows: Any) -> NDArray[Any]:
        if self._pairs is None:
            return samples[rows]
        return samples[self._pairs[rows, 0]] - samples[self._pairs[rows, 1]]

    def _probe(self, samples: NDArray[Any], n_segments: int) -> NDArray[np.float64]:
        """Give some steps of each segment, then of the block's last samples.

        The shape is (n_nodes, n_segments + 1, 2 * _PROBE_STEPS).
        """
        length = self._min_length
        firsts = np.r_[np.arange(n_segments) * length, samples.shape[1] - length]
        starts = firsts[:, None] + [
            length // 2 - _PROBE_STEPS,
            length - _PROBE_STEPS - 1,
        ]
        probes = sliding_window_view(samples, _PROBE_STEPS + 1, axis=1)[:, starts]
        steps = np.abs(np.diff(self._nodes(probes, slice(None))))
        return steps.reshape(len(steps), n_segments + 1, -1)

    def _flickering(self, row: int) -> Iterator[Span]:
        length = self._min_length
        usual = np.quantile(np.hstack([steps[row] for steps in self._mean_steps]), 0.75)
        for block, steps, repeats in zip(
            self._blocks, self._mean_steps, self._repeats_often, strict=True
        ):
            is_quiet = repeats[row] & (steps[row] < _QUIET_RATIO * usual)
            for first, stop in true_runs(is_quiet, 2):
                # The outer segments may hold a little signal: keep half of each.
                start = block.start + first * length + length // 2
                yield Span(block.epoch, start, start + (stop - first - 1) * length)


def _is_residue(samples: NDArray[Any], limit: float) -> NDArray[np.bool_]:
    """Mark the rows that vary by rounding errors alone."""
    is_residue = np.abs(samples[:, -1] - samples[:, 0]) < limit  # Clears most rows.
    suspects = samples[is_residue]
    is_residue[is_residue] = np.abs(suspects - suspects[:, :1]).max(axis=1) < limit
    return is_residue


def true_runs(mask: NDArray[np.bool_], at_least: int) -> list[list[int]]:
    """List (start, stop) of the runs of ``at_least`` true values or more."""
    padded = np.zeros(len(mask) + 2, dtype=bool)
    padded[1:-1] = mask
    edges = np.flatnonzero(padded[1:] != padded[:-1]).reshape(-1, 2)
    return edges[edges[:, 1] - edges[:, 0] >= at_least].tolist()
