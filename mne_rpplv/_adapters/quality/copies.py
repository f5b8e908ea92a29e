"""Finding channels that repeat another, as it is, mirrored or at another gain."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

# Few samples, spread over a block, tell most channels apart.
_PROBE_SAMPLES = 128
_PROBE_CORRELATION = 0.99
_FEWEST_SAMPLES = 16  # A gain and an offset would fit fewer by chance.
# Two roundings of one signal differ by a level of the converter, or by single
# precision. Both are shares of the signal's range here.
_LEVELS = 1.5
_COARSEST = 1e-2
_SINGLE_PRECISION = 1e-6
_SAME_GAIN = 1e-3


class Copy(NamedTuple):
    """A row that is ``gain`` times an earlier row, but for an offset and rounding."""

    row: int
    original: int
    gain: float

    @property
    def is_rescaled(self) -> bool:
        """Whether it differs from the original by more than its sign."""
        return abs(abs(self.gain) - 1) > _SAME_GAIN


class CopyFinder:
    """Narrows down, block by block, the groups of rows that hold one signal."""

    def __init__(self, n_nodes: int) -> None:
        self._groups = [list(range(n_nodes))]
        self._gains = np.ones(n_nodes)  # Against the first row of each group

    @property
    def has_candidates(self) -> bool:
        """Whether any rows may still prove to be copies."""
        return bool(self._groups)

    def add(self, samples: NDArray[Any]) -> None:
        """Take in a block of shape (n_nodes, n_samples)."""
        if self._groups and np.iscomplexobj(samples):
            samples = np.hstack([samples.real, samples.imag])
        groups = (part for rows in self._groups for part in self._split(samples, rows))
        self._groups = [rows for rows in groups if len(rows) > 1]

    def copies(self) -> list[Copy]:
        """List every row that repeats an earlier one."""
        found = []
        for first, *others in self._groups:
            originals = [first]  # One for each gain
            for row in others:
                ratios = [
                    Copy(row, original, self._gains[row] / self._gains[original])
                    for original in originals
                ]
                found.append(next((c for c in ratios if not c.is_rescaled), ratios[0]))
                if found[-1].is_rescaled:
                    originals.append(row)
        return found

    def _split(self, samples: NDArray[Any], rows: list[int]) -> list[list[int]]:
        probe = samples[:, :: max(samples.shape[1] // _PROBE_SAMPLES, 1)][rows]
        probe = probe - probe[:, :1]  # A constant becomes exactly zero.
        probe -= probe.mean(axis=1, keepdims=True)
        norms = np.linalg.norm(probe, axis=1)
        probe /= np.where(norms, norms, 1)[:, None]
        is_alike = np.abs(probe @ probe.T) > _PROBE_CORRELATION
        is_alike |= np.outer(norms == 0, norms == 0)
        is_alike = np.triu(is_alike, 1)
        groups, taken = [], set[int]()
        for leader in np.flatnonzero(is_alike.any(axis=1)):
            first = rows[leader]
            if first in taken:
                continue
            others = [rows[index] for index in np.flatnonzero(is_alike[leader])]
            gains = _gains(samples, first, [row for row in others if row not in taken])
            if np.ptp(samples[first]):
                self._gains[[first, *gains]] = [1.0, *gains.values()]
            groups.append([first, *gains])
            taken.update(gains)
        return groups


def _gains(samples: NDArray[Any], first: int, rows: list[int]) -> dict[int, float]:
    """Give the gain of those ``rows`` that follow row ``first`` within rounding."""
    signal = samples[first]
    if not (extent := np.ptp(signal)):
        return {row: 1.0 for row in rows if not np.ptp(samples[row])}
    if len(signal) < _FEWEST_SAMPLES:
        return {
            row: sign
            for row in rows
            for sign in (1.0, -1.0)
            if np.array_equal(samples[row], sign * signal)
        }
    steps = np.abs(np.diff(signal))
    tolerance = min(_LEVELS * steps[steps > 0].min(), _COARSEST * extent)
    tolerance += _SINGLE_PRECISION * extent
    # Strong mains makes many rows alike, so a short part clears them first.
    for part in (slice(_PROBE_SAMPLES), slice(None)):
        centred = signal[part] - signal[part].mean()
        if not (power := centred @ centred):
            continue
        others = samples[rows, part]
        others -= others.mean(axis=1, keepdims=True)
        gains = others @ centred / power
        errors = np.abs(others - np.outer(gains, centred)).max(axis=1, initial=0)
        fits = errors <= tolerance * np.abs(gains)
        if part.stop is None:
            fits &= gains != 0
        rows, gains = np.array(rows, dtype=int)[fits].tolist(), gains[fits]
    return dict(zip(rows, gains.tolist(), strict=True))
