"""The samples that one network is estimated from."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import pairwise
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from ..input.signals import Span
from .bands import Band
from .cache import ArrayCache

Read: TypeAlias = Callable[[int, Span], NDArray[Any]]  # (index of the stretch, span)
Transform: TypeAlias = Callable[[list[NDArray[Any]]], Sequence[NDArray[Any]]]
Summand: TypeAlias = Callable[[NDArray[Any]], NDArray[Any]]

_MOST_SINGLE_TERMS = 8
_FEWEST_SHARED_SAMPLES, _MOST_PARTS = 32, 32  # Adding more costs as much as it saves.
_LONGEST_SHARED = 2**15  # A part is held whole.
_SPARE_PARTS = 16  # For the windows that other threads are at


@dataclass(frozen=True)
class Cell:
    """One window, band and group of pooled epochs: one or more continuous parts."""

    band: Band
    band_index: int
    n_jobs: int | None  # Threads that the kernel may use for this cell
    _spans: list[tuple[int, Span]]
    _read: Read
    _block_length: int
    _shared: "SharedParts | None" = None

    @property
    def lengths(self) -> list[int]:
        """The number of samples in each continuous part."""
        return [span.n_samples for _, span in self._spans]

    @property
    def n_samples(self) -> int:
        """The number of samples in all."""
        return sum(self.lengths)

    def pieces(
        self, history: int = 0, *, whole: bool = False, centred: bool = False
    ) -> Iterator[NDArray[Any]]:
        """Yield continuous arrays, shape (n_nodes, n_samples). Do not write to them.

        Unless ``whole``, a long part comes in blocks that overlap by ``history``
        samples, so that each row with that many lags occurs once. With ``centred``,
        each part of real signals loses its mean.
        """
        for stretch, span in self._spans:
            read, length = partial(self._read_double, stretch), self._block_length
            mean = None
            for block in [span] if whole else span.blocks(length, history):
                piece = read(block)
                if centred and np.isrealobj(piece):
                    if mean is None:
                        is_all = block == span
                        mean = piece.mean(axis=1) if is_all else span.mean(read, length)
                    piece = piece - mean[:, None]
                yield piece

    def as_computed(self) -> Iterator[NDArray[Any]]:
        """Yield the pieces without a copy, so that they may be in single precision."""
        for stretch, span in self._spans:
            for block in span.blocks(self._block_length):
                yield self._read(stretch, block)

    def summed(self, function: Summand) -> NDArray[Any]:
        """Add up ``function`` of the pieces, which may be in single precision.

        It must itself be a sum over samples: windows that overlap share the terms of
        the samples that they have in common.
        """
        if self._shared is not None:
            ((stretch, span),) = self._spans
            return self._shared.summed(function, partial(self._read, stretch), span)
        return _add(map(function, self.as_computed()))

    def transformed(self, transform: Transform) -> "Cell":
        """Give a copy whose parts are those that ``transform`` makes of these."""
        arrays = transform(list(self.pieces(whole=True)))
        spans = [span for _, span in self._spans]
        read = read_from(arrays, spans)
        return replace(self, _spans=list(enumerate(spans)), _read=read, _shared=None)

    def _read_double(self, stretch: int, span: Span) -> NDArray[Any]:
        piece = self._read(stretch, span)
        return piece.astype(np.result_type(piece, float), copy=False)


class SharedParts:
    """Sums over the parts into which the ends of overlapping windows cut each other."""

    def __init__(self, ends: NDArray[np.intp], n_parts: int) -> None:
        self._ends, self._sums = ends, ArrayCache(0, n_parts + _SPARE_PARTS)

    @classmethod
    def between(
        cls, starts: NDArray[np.intp], stops: NDArray[np.intp]
    ) -> "SharedParts | None":
        """Give the parts of these windows, if sharing them saves work."""
        ends = np.union1d(starts, stops)
        n_parts = int((ends.searchsorted(stops) - ends.searchsorted(starts)).max())
        length = stops[0] - starts[0]
        is_worth_it = 1 < n_parts <= min(length // _FEWEST_SHARED_SAMPLES, _MOST_PARTS)
        return cls(ends, n_parts) if is_worth_it and length <= _LONGEST_SHARED else None

    def summed(
        self, function: Summand, read: Callable[[Span], NDArray[Any]], window: Span
    ) -> NDArray[Any]:
        """Add up ``function`` of a window's parts."""
        first, last = np.searchsorted(self._ends, window[1:])
        ends = self._ends[first : last + 1].tolist()
        parts = [Span(window.epoch, *pair) for pair in pairwise(ends)]

        def term(part: Span) -> NDArray[Any]:
            return self._sums.get((function, part), lambda: function(read(part)))

        # The last part first, while another thread may be busy with those before it.
        return _add(map(term, reversed(parts)))


def _add(terms: Iterator[NDArray[Any]]) -> NDArray[Any]:
    """Add up arrays. Few stay in their own precision, and many are added in double."""
    total = next(terms)
    for count, term in enumerate(terms):
        if count == _MOST_SINGLE_TERMS:
            total = total.astype(np.result_type(total, float))
        total = total + term
    return total


def read_from(arrays: Sequence[NDArray[Any]], spans: Sequence[Span]) -> Read:
    """Read from arrays in memory, each of which holds one of ``spans``."""

    def read(index: int, span: Span) -> NDArray[Any]:
        start = span.start - spans[index].start
        return arrays[index][:, start : start + span.n_samples]

    return read
