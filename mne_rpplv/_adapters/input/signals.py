"""Signals of any origin, behind one way to read them."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from ..._checks import check_number

# Values held at once when a long stretch is read in blocks: 32 MB of real samples.
BLOCK_VALUES = 2**22
CHUNK_VALUES = 2**16
# In info["temp"], it spares a recording of the pipeline a second scan for faults.
SCREENED = "screened by mne-rpplv"


def row_chunks(samples: NDArray[Any]) -> list[slice]:
    """Group rows so that the temporary arrays of a group stay in the CPU's cache."""
    n_rows = max(CHUNK_VALUES // samples.shape[1], 4)  # The FFT does 4 rows at once.
    return [slice(first, first + n_rows) for first in range(0, len(samples), n_rows)]


class Span(NamedTuple):
    """Samples ``start`` up to, but without, ``stop`` of one epoch."""

    epoch: int
    start: int
    stop: int

    @property
    def n_samples(self) -> int:
        """The length in samples."""
        return self.stop - self.start

    def blocks(self, length: int, history: int = 0) -> Iterator["Span"]:
        """Cut into blocks of ``length`` or more that overlap by ``history`` samples."""
        stride = max(length, 2 * history)
        starts = range(self.start, max(self.stop - stride, self.start) + 1, stride)
        for start in starts:
            stop = self.stop if start == starts[-1] else start + stride + history
            yield Span(self.epoch, start, stop)

    def mean(self, read: Callable[["Span"], NDArray[Any]], length: int) -> NDArray[Any]:
        """Average each row over the span, read in blocks: shape (n_nodes,)."""
        sums = [read(block).sum(axis=1) for block in self.blocks(length)]
        return np.sum(sums, axis=0) / self.n_samples


# It is given each block that is read, in order: (its stretch, the block, its samples).
Listener: TypeAlias = Callable[[Span, Span, NDArray[Any]], None]


@dataclass(frozen=True)
class Signals:
    """Epochs of equal length. Continuous data is one epoch."""

    read: Callable[[Span], NDArray[Any]]  # (n_nodes, n_samples), double precision
    names: list[str]
    sfreq: float
    start: int  # The samples to use, in every epoch
    stop: int
    n_epochs: int = 1
    is_epoched: bool = False
    time_of_sample_zero: float = 0.0
    first_samp: int = 0  # As in Raw
    gaps: Sequence[Span] = ()  # BAD spans, and joins as spans of no length
    events: NDArray[np.int64] | None = None
    event_id: dict[str, int] = field(default_factory=dict)
    metadata: Any = None
    line_freq: float | None = None  # Of the mains, where the recording states it
    is_source: bool = False  # Source estimates, or label signals made of them
    is_magnitude: bool = False  # Source estimates that have lost their sign
    is_screened: bool = False  # Its faulty samples have been found, and lie in gaps.

    @property
    def block_length(self) -> int:
        """Samples of all nodes that make one block."""
        return BLOCK_VALUES // len(self.names)

    def time(self, sample: Any) -> Any:
        """Convert samples to seconds on the input's own axis."""
        return self.time_of_sample_zero + sample / self.sfreq

    def cropped(self, tmin: float | None, tmax: float | None) -> "Signals":
        """Keep the samples from ``tmin`` to ``tmax``, both included as in MNE."""
        start, stop = self.start, self.stop
        if tmin is not None:
            start = self._sample("tmin", tmin)
        if tmax is not None:
            stop = min(self._sample("tmax", tmax) + 1, stop)
        if stop - start < 2:
            raise ValueError(
                f"tmin={tmin} and tmax={tmax} leave {max(stop - start, 0)} of "
                f"{self.stop} samples, too few for a network. Use a longer period."
            )
        return replace(self, start=start, stop=stop)

    def _sample(self, name: str, time: float) -> int:
        seconds = check_number(name, time) - self.time_of_sample_zero
        sample = round(seconds * self.sfreq)
        if not self.start - 1 <= sample <= self.stop:
            raise ValueError(
                f"{name}={time:g} s lies outside the data, which runs from "
                f"{self.time(self.start):g} to {self.time(self.stop - 1):g} s. Choose "
                "a time in that range, or None."
            )
        return max(sample, self.start)
