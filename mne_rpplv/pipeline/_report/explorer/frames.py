"""The strongest edges at each position of the slider."""

import math
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, pairwise
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...._catalog.edges import Edges
from ...._catalog.ranking import count_leading, places_of
from ...._catalog.summaries import strength_of

_MOST_TIED = 4  # Times the number of edges. A larger tie for the first is not drawn.
_NEARLY = 1 - 1e-6  # Keeps what may count as tied with the last edge.


class Frames(NamedTuple):
    """Evenly spaced moments, and then further periods, with their edges in a row."""

    times: NDArray[np.float64]  # Of the moments
    n_windows: int  # As many as one frame summarises at most
    # One value for each frame, which is NaN or -1 where there is no window
    levels: NDArray[np.float64]  # The mean strength of all pairs of nodes
    n_present: NDArray[np.intp]  # The edges that there are, drawn or not
    offsets: NDArray[np.intp]  # Where each frame's edges start, and the last ones end
    # One row for each edge, and in each frame the strongest first
    pairs: NDArray[np.intp]
    values: NDArray[np.float64]
    strengths: NDArray[np.float64]
    has_arrow: NDArray[np.bool_]


def make_frames(
    edges: Edges,
    periods: Sequence[NDArray[np.bool_]],
    *,
    n_edges: int,
    alpha: float,
    most: int,
) -> Frames:
    """Choose edges as ``rank_edges`` does, at a small part of its cost for each."""
    assert edges.network.times is not None
    times, borders, n_windows = _moments(edges.network.times, most)
    is_mirrored = edges.is_mirrored(edges.network.values[0])
    is_pair = ~edges.is_left_out
    cells = np.flatnonzero(is_pair if edges.network.directed else np.triu(is_pair))
    is_backward = np.tri(len(is_pair), dtype=bool).ravel()[cells]
    neutral = edges.quantity.neutral
    index, n_frames = np.arange(borders[-1]), len(times) + len(periods)
    moments = ((first <= index) & (index < stop) for first, stop in pairwise(borders))
    levels, n_present = np.full(n_frames, np.nan), np.full(n_frames, -1)
    offsets, rows = np.zeros(n_frames + 1, dtype=np.intp), []
    for frame, values, strengths, ties in _summaries(
        edges, chain(moments, periods), cells
    ):
        if is_mirrored:  # From the leader, and a lag of zero once
            strengths[(values < neutral) | ((values == neutral) & is_backward)] = 0
        levels[frame] = strengths.mean() * (1 + is_mirrored)
        if edges.quantity.is_pvalue:
            strengths[values >= alpha] = 0
        n_present[frame] = np.count_nonzero(strengths)
        kept = _strongest(strengths, ties, n_edges)
        rows.append((cells[kept], values[kept], strengths[kept]))
        offsets[frame + 1] = len(kept)
    drawn, values, strengths = map(np.concatenate, zip(*rows, strict=True))
    return Frames(
        times,
        n_windows,
        levels,
        n_present,
        offsets.cumsum(),
        np.column_stack(np.divmod(drawn, len(is_pair))),
        values,
        strengths,
        values > neutral
        if is_mirrored
        else np.full(len(drawn), edges.network.directed),
    )


def _moments(
    times: NDArray[np.float64], most: int
) -> tuple[NDArray[np.float64], NDArray[np.intp], int]:
    """Give the frames' times, their borders in windows, and the windows in each."""
    gaps = np.diff(times)
    step = np.median(gaps[gaps < 1.5 * gaps.min()]) if len(gaps) else 1.0
    slots = np.r_[0, np.rint(gaps / step).cumsum()].astype(np.intp)
    size = math.ceil((slots[-1] + 1) / most)
    starts = np.r_[0 : slots[-1] + 1 : size, slots[-1] + 1]
    middles = (starts[:-1] + starts[1:] - 1) / 2
    borders = np.asarray(np.searchsorted(slots, starts))
    return np.interp(middles, slots, times), borders, size


def _summaries(
    edges: Edges, frames: Iterable[NDArray[np.bool_]], cells: NDArray[np.intp]
) -> Iterator[tuple[int, NDArray[np.float64], NDArray[np.float64], Any]]:
    """Yield each frame that has a window, with values, strengths and tiebreaks."""
    companion = edges.companion
    for frame, windows in enumerate(frames):
        if not windows.any():
            continue
        values = _summary(edges, windows).take(cells)
        strengths, ties = strength_of(edges.quantity, values), None
        if companion is not None:
            own = _summary(companion, windows)
            ties = edges.either_way(strength_of(companion.quantity, own)).take(cells)
            if edges.quantity.is_time:
                strengths, ties = strengths * ties, None
        yield frame, values, np.fmax(strengths, 0), ties


def _summary(edges: Edges, windows: NDArray[np.bool_]) -> NDArray[np.float64]:
    is_single = np.count_nonzero(windows) == 1
    return (
        edges.network.values[windows.argmax()] if is_single else edges.summary(windows)
    )


def _strongest(
    strengths: NDArray[np.float64], ties: NDArray[np.float64] | None, n_edges: int
) -> NDArray[np.intp]:
    """Give the indices of the strongest in order, and never a part of a tie."""
    kept = np.flatnonzero(strengths)
    if len(kept) > n_edges:
        least = np.partition(strengths[kept], -n_edges)[-n_edges]
        kept = kept[strengths[kept] >= least * _NEARLY]
    places = places_of(strengths[kept], None if ties is None else ties[kept])
    order = places.argsort(kind="stable")
    n_kept = count_leading(places[order], n_edges)
    return kept[order[: n_kept if n_kept <= _MOST_TIED * n_edges else 0]]
