"""Which samples each network is estimated from."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from ..._checks import check_number
from ..input.signals import Signals, Span


@dataclass(frozen=True)
class Windows:
    """The windows and epochs that are kept, and the clean stretches they lie in."""

    stretches: list[Span]
    groups: list[list[int]]  # The epochs that are pooled into each network
    starts: NDArray[np.intp]  # First sample of each window
    length: int | None  # In samples; None for a static network
    positions: NDArray[np.intp]  # Each window's place among all, dropped ones included
    homes: NDArray[np.intp]  # (n_epochs, n_windows): index of the stretch, or -1
    stretches_of: dict[int, list[int]]  # Indices of each epoch's stretches
    n_planned: int  # Windows before any was left out, counted in every epoch

    @property
    def n_used(self) -> int:
        """The number of windows that are used, counted in every epoch."""
        return sum(int((self.homes[group] >= 0).sum()) for group in self.groups)

    @property
    def usual_length(self) -> float:
        """The samples in a window or, at the least, in a network's mean stretch."""
        if self.length is not None:
            return self.length
        parts = (self.spans(group, 0) for group in range(len(self.groups)))
        return min(sum(s.n_samples for _, s in spans) / len(spans) for spans in parts)

    def spans(self, group: int, window: int) -> list[tuple[int, Span]]:
        """List the samples of one network, each with the index of its stretch."""
        epochs = self.groups[group]
        if self.length is None:
            indices = [index for epoch in epochs for index in self.stretches_of[epoch]]
            return [(index, self.stretches[index]) for index in indices]
        start = int(self.starts[window])
        return [
            (int(self.homes[epoch, window]), Span(epoch, start, start + self.length))
            for epoch in epochs
            if self.homes[epoch, window] >= 0
        ]

    def runs(self, group: int) -> list[range]:
        """Split the windows wherever a gap or a join lies between two of them."""
        homes = self.homes[self.groups[group]]
        is_joined = ((homes[:, 1:] == homes[:, :-1]) & (homes[:, 1:] >= 0)).any(axis=0)
        breaks = np.flatnonzero(~is_joined | (np.diff(self.positions) > 1)) + 1
        return [range(*ends) for ends in pairwise([0, *breaks, len(self.starts)])]


def window_starts(
    signals: Signals, duration: float | None, overlap: float
) -> tuple[NDArray[np.intp], int | None]:
    """Give the first samples and the length of ``mne.make_fixed_length_epochs``."""
    overlap = check_number("overlap", overlap, at_least=0)
    if duration is None:
        if overlap:
            raise ValueError(f"overlap={overlap:g} s needs windows: give a duration.")
        return np.array([signals.start]), None
    duration = check_number("duration", duration, above=0)
    length, step = round(duration * signals.sfreq), signals.sfreq * (duration - overlap)
    if step < 1 - 1e-9:
        raise ValueError(
            f"overlap={overlap:g} s must be less than duration={duration:g} s, by one "
            f"sample ({1 / signals.sfreq:.3g} s) or more."
        )
    available = signals.stop - signals.start
    if not 2 <= length <= available:
        raise ValueError(
            f"duration={duration:g} s is {length} samples, but a window must be "
            f"between 2 samples and the data's {available} "
            f"({available / signals.sfreq:g} s). Change duration, or use None for one "
            "static network."
        )
    # Summed from the first sample of the recording, so that they round as in MNE.
    first = signals.first_samp + signals.start
    starts = np.arange(first, first + available - length + 1, step).astype(np.intp)
    starts -= signals.first_samp
    return starts[starts + length <= signals.stop], length


def place_windows(
    starts: NDArray[np.intp],
    length: int | None,
    stretches: Sequence[Span],
    n_epochs: int,
    average: bool,
) -> Windows | None:
    """Keep the windows that lie within a clean stretch; ``None`` if there are none."""
    homes = np.full((n_epochs, len(starts)), -1)
    kept: list[Span] = []
    stretches_of: dict[int, list[int]] = {}
    for stretch in stretches:
        first, stop = 0, 1
        if length is not None:
            ends = [stretch.start, stretch.stop - length + 1]
            first, stop = np.searchsorted(starts, ends)
        if first < stop:
            homes[stretch.epoch, first:stop] = len(kept)
            stretches_of.setdefault(stretch.epoch, []).append(len(kept))
            kept.append(stretch)
    positions = np.flatnonzero((homes >= 0).any(axis=0))
    homes = homes[:, positions]
    # Unpooled epochs share one time axis, so each must have all of its windows.
    has_data = (homes >= 0).any(axis=1) if average else (homes >= 0).all(axis=1)
    epochs = np.flatnonzero(has_data).tolist()
    if not kept or not epochs:
        return None
    groups = [epochs] if average else [[epoch] for epoch in epochs]
    n_planned = n_epochs * len(starts)
    return Windows(
        kept,
        groups,
        starts[positions],
        length,
        positions,
        homes,
        stretches_of,
        n_planned,
    )
