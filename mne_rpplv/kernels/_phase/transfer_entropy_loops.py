"""The compiled phases and histograms of phase transfer entropy."""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._common.compiler import compiler

_LANES = 32  # The CPU compares this many nodes' bins at once.
_ROWS = 8  # Samples compared for each visit to a counter
_BYTE_SAMPLES = 255 // _ROWS * _ROWS
_TAN_EIGHTH = math.tan(math.pi / 8)
_ARCTAN_SERIES = tuple((-1) ** k / (2 * k + 1) for k in reversed(range(8)))
_NEAR_EDGE = 1e-6  # radians, fifty times the error of that series


@compiler(error_model="numpy")
def angles(values: NDArray[np.complex128], n_bins: int) -> NDArray[np.float64]:
    """Give ``numpy.angle`` of a vector within 2e-8, and exactly near a bin's edge.

    Unlike the library's arctangent, a series is summed for several values at once.
    """
    phases = np.empty(len(values))
    for at in range(len(values)):
        x, y = values[at].real, values[at].imag
        small, large = min(abs(x), abs(y)), max(abs(x), abs(y))
        is_steep = small > _TAN_EIGHTH * large  # Then count from the diagonal.
        tangent = (small - is_steep * large) / (large + is_steep * small)
        series = 0.0
        for coefficient in _ARCTAN_SERIES:
            series = series * (tangent * tangent) + coefficient
        phase = series * tangent + is_steep * (math.pi / 4)
        phase = math.pi / 2 - phase if abs(y) > abs(x) else phase
        phases[at] = math.copysign(math.pi - phase if x < 0 else phase, y)
    bins_per_radian = n_bins / (2 * math.pi)
    for at in range(len(values)):
        position = (phases[at] + math.pi) * bins_per_radian
        # Zero has the phase NaN so far, for which no comparison holds.
        if not abs(position - np.rint(position)) > _NEAR_EDGE * bins_per_radian:
            phases[at] = math.atan2(values[at].imag, values[at].real)
    return phases


@compiler()
def information_into(
    target: int,
    bins: NDArray[np.uint8],
    pasts: NDArray[np.intp],
    delay: int,
    n_bins: int,
    table: NDArray[np.float64],
    shift: int,
) -> NDArray[np.float64]:
    """Give -H(target's future | its past, a node's past) in nats times samples.

    ``bins`` has shape (n_samples, n_nodes), and ``pasts`` lists the samples that have
    a future. ``table[n]`` is the term of a cell with n samples, up to ``len(pasts)``.
    The nodes' pasts are taken ``shift`` places further on in ``pasts``, on a circle.

    The samples are visited in order of the target's (past, future) state. One state's
    counts of all sources then fit in the fastest cache, and no cube of bins is needed.
    """
    n_nodes = bins.shape[1]
    order, edges = _sort_by_state(bins, target, pasts, delay, n_bins, shift)
    width = -(-n_nodes // _LANES) * _LANES
    rows = np.zeros((_ROWS, width), np.uint8)
    in_bytes = np.zeros((n_bins, width), np.uint8)
    in_state = np.zeros((n_bins, width), np.uint32)
    in_past = np.zeros((n_bins, width), np.uint32)
    of_states, of_pasts = np.zeros(n_nodes), np.zeros(n_nodes)
    for first in range(0, n_bins * n_bins, n_bins):  # The states of one past
        for state in range(first, first + n_bins):
            start, stop = edges[state], edges[state + 1]
            if 4 * (stop - start) < n_bins:  # Most cells are empty: visit the others.
                for at in range(start, stop):
                    for node in range(n_nodes):
                        in_state[bins[order[at], node], node] += np.uint32(1)
                for at in range(start, stop):
                    for node in range(n_nodes):
                        source = bins[order[at], node]
                        of_states[node] += table[in_state[source, node]]
                        in_state[source, node] = 0
                        in_past[source, node] += np.uint32(1)
            elif stop - start <= _BYTE_SAMPLES:
                _count(in_bytes, bins, order[start:stop], rows)
                _add_terms(of_states, in_bytes, table)
                _move(in_bytes, in_past)
            else:  # A byte would overflow.
                for at in range(start, stop, _BYTE_SAMPLES):
                    _count(in_bytes, bins, order[at:stop][:_BYTE_SAMPLES], rows)
                    _move(in_bytes, in_state)
                _add_terms(of_states, in_state, table)
                _move(in_state, in_past)
        _add_terms(of_pasts, in_past, table)
        in_past.fill(0)
    return of_states - of_pasts


@compiler()
def _count(
    counts: NDArray[np.uint8],
    bins: NDArray[np.uint8],
    samples: NDArray[np.uint32],
    rows: NDArray[np.uint8],
) -> None:
    """Add samples to each node's histogram, with ``rows`` as scratch space.

    Comparing bytes with every bin is done for many nodes at once, and so is faster
    than indexing by the bin.
    """
    n_bins, width = counts.shape
    for start in range(0, len(samples), _ROWS):
        for row in range(_ROWS):
            sample = samples[min(start + row, len(samples) - 1)]
            padding = np.uint8(0 if start + row < len(samples) else 255)
            for node in range(bins.shape[1]):
                rows[row, node] = bins[sample, node] | padding
        for source in range(n_bins):
            for node in range(width):
                count = np.uint8(0)
                for row in range(_ROWS):
                    is_in_bin = rows[row, node] == np.uint8(source)
                    count = np.uint8(count + np.uint8(is_in_bin))
                counts[source, node] += count
    if n_bins == 256:  # Only then is the padding a bin.
        counts[255] -= np.uint8(-len(samples) % _ROWS)


@compiler()
def _move(counts: NDArray[Any], sums: NDArray[np.uint32]) -> None:
    """Add the counts to the sums, and clear them."""
    flat_counts, flat_sums = counts.ravel(), sums.ravel()
    for cell in range(len(flat_counts)):
        flat_sums[cell] += flat_counts[cell]
        flat_counts[cell] = 0


@compiler()
def _add_terms(
    total: NDArray[np.float64], counts: NDArray[Any], table: NDArray[np.float64]
) -> None:
    """Add the terms of each node's cells to its total."""
    n_bins = len(counts)
    for source in range(0, n_bins - 3, 4):  # Four at a time hide the loop's own cost.
        for node in range(len(total)):
            total[node] += (
                table[counts[source, node]] + table[counts[source + 1, node]]
            ) + (table[counts[source + 2, node]] + table[counts[source + 3, node]])
    for source in range(n_bins - n_bins % 4, n_bins):
        for node in range(len(total)):
            total[node] += table[counts[source, node]]


@compiler()
def _sort_by_state(
    bins: NDArray[np.uint8],
    target: int,
    pasts: NDArray[np.intp],
    delay: int,
    n_bins: int,
    shift: int,
) -> tuple[NDArray[np.uint32], NDArray[np.intp]]:
    """Give the sources' samples in order of state, and where each state's begin."""
    own = bins[:, target].copy()
    states = np.empty(len(pasts), np.uint16)
    edges = np.zeros(n_bins * n_bins + 2, np.intp)
    counts, slots = edges[2:], edges[1:]
    for at in range(len(pasts)):
        past, future = np.uint64(pasts[at]), np.uint64(pasts[at] + delay)
        states[at] = own[past] * n_bins + own[future]
        counts[states[at]] += 1
    for state in range(2, len(edges)):
        edges[state] += edges[state - 1]
    order = np.empty(len(pasts), np.uint32)
    for at in range(len(pasts)):
        source = at + shift if at + shift < len(pasts) else at + shift - len(pasts)
        order[np.uint64(slots[states[at]])] = pasts[np.uint64(source)]
        slots[states[at]] += 1
    return order, edges
