"""The compiled entropies of phase transfer entropy.

The samples are visited in order of the target's state, which is its pair of past and
future bins. One state's counts of all sources then fit in the fastest cache, and no
cube of bins is needed.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._common.compiler import compiler, inner_compiler
from .byte_histograms import LANES, ROWS, count_columns

# Rows of this value follow the samples. They fill up groups of rows, and keep the last
# sample's lanes within the array.
SPARE_ROWS, SPARE_VALUE = LANES, 255
_BYTE_SAMPLES = 255 // ROWS * ROWS
# In a state of up to this many samples, most cells hold one of a few small counts.
# Tallying those is faster than looking up each cell's term.
_TALLIED_SAMPLES = 64

_inner = inner_compiler(_nrt=False)


@compiler()
def information_into(
    target: int,
    bins: NDArray[np.uint8],
    pasts: NDArray[np.intp],
    delay: int,
    n_bins: int,
    terms: NDArray[np.float64],
    shifts: NDArray[np.intp],
) -> NDArray[np.float64]:
    """Give -H(target's future | its past, a node's past) in nats times samples.

    ``bins`` has shape (n_samples + SPARE_ROWS, n_nodes), and ``pasts`` lists the
    samples that have a future. ``terms[n]`` is that of a cell with n samples, up to
    ``len(pasts)``. Each row of the result, shape (n_shifts, n_nodes), takes the nodes'
    pasts a shift further on in ``pasts``, on a circle.
    """
    places, starts, sizes = _sort_by_state(bins, target, pasts, delay, n_bins)
    order = np.full(starts[-1], len(bins) - SPARE_ROWS, np.uint32)
    information = np.zeros((len(shifts), bins.shape[1]))
    for row, shift in enumerate(shifts):
        n_before_end = len(pasts) - shift
        _scatter(order, places[:n_before_end], pasts[shift:])
        _scatter(order, places[n_before_end:], pasts[:shift])
        _sum_states(information[row], bins, order, starts, sizes, terms)
    return information


@inner_compiler(_nrt=True)
def _sort_by_state(
    bins: NDArray[np.uint8],
    target: int,
    pasts: NDArray[np.intp],
    delay: int,
    n_bins: int,
) -> tuple[NDArray[np.uint32], NDArray[np.uint32], NDArray[np.uint32]]:
    """Give each sample's place in order of state, and the states' starts and sizes.

    A state starts at a multiple of ``ROWS``, and a last start marks the end of all.
    The sizes have shape (n_bins, n_bins), by past and future.
    """
    own = np.empty(len(bins), np.uint8)
    for sample in range(len(bins)):
        own[sample] = bins[sample, target]
    states, places = np.empty(len(pasts), np.uint16), np.empty(len(pasts), np.uint32)
    sizes = np.zeros(n_bins * n_bins, np.uint32)
    for at in range(len(pasts)):
        past, future = np.uint64(pasts[at]), np.uint64(pasts[at] + delay)
        state = np.uint16(own[past] * n_bins + own[future])
        states[at], places[at] = state, sizes[state]
        sizes[state] += 1
    starts = np.zeros(len(sizes) + 1, np.uint32)
    for at in range(len(sizes)):
        starts[at + 1] = starts[at] + (sizes[at] + ROWS - 1) // ROWS * ROWS
    for at in range(len(pasts)):
        places[at] += starts[states[at]]
    return places, starts, sizes.reshape(n_bins, n_bins)


@_inner
def _scatter(
    order: NDArray[np.uint32], places: NDArray[np.uint32], samples: NDArray[np.intp]
) -> None:
    for at in range(len(places)):
        order[places[at]] = samples[at]


@inner_compiler(_nrt=True)
def _sum_states(
    total: NDArray[np.float64],
    bins: NDArray[np.uint8],
    order: NDArray[np.uint32],
    starts: NDArray[np.uint32],
    sizes: NDArray[np.uint32],
    terms: NDArray[np.float64],
) -> None:
    """Add the terms of the cells of each state, less those of each past."""
    n_bins, width = len(sizes), -(-len(total) // LANES) * LANES
    in_bytes = np.zeros((n_bins + ROWS, width), np.uint8)
    in_state = np.zeros((n_bins, width), np.uint32)
    in_past = np.zeros((n_bins, width), np.uint32)
    tallies = np.zeros((_TALLIED_SAMPLES + 1, width), np.uint32)
    every_bin = np.arange(len(in_bytes)).astype(np.uint32)
    of_pasts = np.zeros(len(total))
    for past in range(n_bins):
        for future in range(n_bins):
            start, size = np.intp(starts[past * n_bins + future]), sizes[past, future]
            stop = start + size
            if size == 0:
                continue
            if 8 * size < n_bins:  # Most cells are empty: visit the others.
                _visit(total, in_state, in_past, bins, order, start, stop, terms)
            elif size <= _TALLIED_SAMPLES:
                _count(in_bytes, bins, order, start, stop, n_bins)
                _tally(tallies, in_bytes, every_bin, n_bins)
                _move(in_bytes, in_past)
            else:
                for at in range(start, stop, _BYTE_SAMPLES):
                    end = min(at + _BYTE_SAMPLES, stop)
                    _count(in_bytes, bins, order, at, end, n_bins)
                    _move(in_bytes, in_state)
                _add_terms(total, in_state, terms)
                _move(in_state, in_past)
        _add_terms(of_pasts, in_past, terms)
        in_past.fill(0)
    for node in range(len(total)):
        for count in range(1, min(len(tallies), len(terms))):
            total[node] += tallies[count, node] * terms[count]
        total[node] -= of_pasts[node]


@_inner
def _visit(
    total: NDArray[np.float64],
    in_state: NDArray[np.uint32],
    in_past: NDArray[np.uint32],
    bins: NDArray[np.uint8],
    order: NDArray[np.uint32],
    start: int,
    stop: int,
    terms: NDArray[np.float64],
) -> None:
    """Add a state's terms to the totals and its counts to its past's, by sample."""
    for at in range(start, stop):
        sample = order[at]
        for node in range(len(total)):
            in_state[bins[sample, node], node] += np.uint32(1)
    for at in range(start, stop):
        sample = order[at]
        for node in range(len(total)):
            source = bins[sample, node]
            total[node] += terms[in_state[source, node]]
            in_state[source, node] = 0
            in_past[source, node] += np.uint32(1)


@_inner
def _count(
    counts: NDArray[np.uint8],
    bins: NDArray[np.uint8],
    order: NDArray[np.uint32],
    start: int,
    stop: int,
    n_bins: int,
) -> None:
    """Add the samples ``order[start:stop]`` to each node's histogram."""
    count_columns(counts, bins, order, start, stop, n_bins)
    if n_bins > SPARE_VALUE:  # Only then do the spare rows fall into a bin.
        for node in range(counts.shape[1]):
            counts[SPARE_VALUE, node] -= np.uint8((start - stop) % ROWS)


@_inner
def _tally(
    tallies: NDArray[np.uint32],
    counts: NDArray[np.uint8],
    every_bin: NDArray[np.uint32],
    n_bins: int,
) -> None:
    """Add to ``tallies[n, node]`` the node's cells that hold n samples, from n = 1."""
    cells, width = counts.flat, counts.shape[1]
    for first in range(0, n_bins, ROWS):
        largest = np.uint8(0)
        for cell in range(np.uint64(first * width), np.uint64((first + ROWS) * width)):
            largest = max(largest, cells[cell])
        count_columns(tallies, counts, every_bin, first, first + ROWS, largest + 1)


@_inner
def _move(counts: NDArray[Any], sums: NDArray[np.uint32]) -> None:
    """Add the counts to the sums, and clear them."""
    flat_counts, flat_sums = counts.flat, sums.flat
    for cell in range(sums.size):
        flat_sums[cell] += flat_counts[cell]
        flat_counts[cell] = 0


@_inner
def _add_terms(
    total: NDArray[np.float64], counts: NDArray[np.uint32], terms: NDArray[np.float64]
) -> None:
    """Add the terms of each node's cells to its total."""
    n_bins = len(counts)
    for source in range(0, n_bins - 3, 4):  # Four at a time hide the loop's own cost.
        for node in range(len(total)):
            total[node] += (
                terms[counts[source, node]] + terms[counts[source + 1, node]]
            ) + (terms[counts[source + 2, node]] + terms[counts[source + 3, node]])
    for source in range(n_bins - n_bins % 4, n_bins):
        for node in range(len(total)):
            total[node] += terms[counts[source, node]]
