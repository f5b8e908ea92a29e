"""The samples that one network is estimated from."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from ..input.signals import Span
from .bands import Band

Read: TypeAlias = Callable[[int, Span], NDArray[Any]]  # (index of the stretch, span)
Transform: TypeAlias = Callable[[list[NDArray[Any]]], Sequence[NDArray[Any]]]


@dataclass(frozen=True)
class Cell:
    """One window, band and group of pooled epochs: one or more continuous parts."""

    band: Band
    band_index: int
    n_jobs: int | None  # Threads that the kernel may use for this cell
    _spans: list[tuple[int, Span]]
    _read: Read
    _block_length: int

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
            read, length = partial(self._read, stretch), self._block_length
            mean = None
            for block in [span] if whole else span.blocks(length, history):
                piece = read(block)
                if centred and np.isrealobj(piece):
                    if mean is None:
                        is_all = block == span
                        mean = piece.mean(axis=1) if is_all else span.mean(read, length)
                    piece = piece - mean[:, None]
                yield piece

    def transformed(self, transform: Transform) -> "Cell":
        """Give a copy whose parts are those that ``transform`` makes of these."""
        arrays = transform(list(self.pieces(whole=True)))
        spans = [span for _, span in self._spans]
        read = read_from(arrays, spans)
        return replace(self, _spans=list(enumerate(spans)), _read=read)


def read_from(arrays: Sequence[NDArray[Any]], spans: Sequence[Span]) -> Read:
    """Read from arrays in memory, each of which holds one of ``spans``."""

    def read(index: int, span: Span) -> NDArray[Any]:
        start = span.start - spans[index].start
        return arrays[index][:, start : start + span.n_samples]

    return read
