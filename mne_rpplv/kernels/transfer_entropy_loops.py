"""The compiled histograms of phase transfer entropy."""

import numpy as np
from numba import njit
from numpy.typing import NDArray

# A 64-bit word holds 12 counters of 5 bits. Adding to one of them is then a shift and
# an addition, which the CPU does for several nodes at once.
_BITS, _PER_WORD = 5, 12
_FULL = 2**_BITS - 1


@njit(cache=True, nogil=True)
def information_into(
    target: int,
    bins: NDArray[np.uint8],
    pasts: NDArray[np.intp],
    delay: int,
    n_bins: int,
    table: NDArray[np.float64],
    per_cell: float,
) -> NDArray[np.float64]:
    """Give the transfer from every node to one target, in nats times samples.

    ``bins`` has shape (n_samples, n_nodes), and ``pasts`` lists the samples that have
    a future. ``table[n]`` is n log n, less ``per_cell`` if n > 0.

    The samples are visited in order of the target's (past, future) state. One state's
    counts of all sources then fit in the fastest cache, and no cube of bins is needed.
    """
    n_nodes = bins.shape[1]
    order, edges = _sort_by_state(bins, target, pasts, delay, n_bins)
    in_state = np.zeros((n_bins, n_nodes), np.uint32)
    in_past = np.zeros((n_bins, n_nodes), np.uint32)
    words, total = np.zeros(n_nodes, np.uint64), np.zeros(n_nodes)
    for first in range(0, n_bins * n_bins, n_bins):  # The states of one past
        for state in range(first, first + n_bins):
            samples = order[edges[state] : edges[state + 1]]
            is_sparse = 2 * len(samples) < n_bins
            if is_sparse or n_bins > _PER_WORD:
                for sample in samples:
                    for node in range(n_nodes):
                        in_state[bins[sample, node], node] += np.uint32(1)
            else:
                _count_in_words(in_state, bins, samples, words)
            if is_sparse:  # Most cells are empty: visit the others.
                for sample in samples:
                    for node in range(n_nodes):
                        source = bins[sample, node]
                        total[node] += table[in_state[source, node]]
                        in_state[source, node] = 0
                        in_past[source, node] += np.uint32(1)
                continue
            _add_terms(total, in_state, 1.0, table, per_cell)
            for source in range(n_bins):
                for node in range(n_nodes):
                    in_past[source, node] += in_state[source, node]
            in_state.fill(0)
        _add_terms(total, in_past, -1.0, table, per_cell)
        in_past.fill(0)
    # The target adds nothing to its own past, so its sum holds the other two entropies.
    return total - total[target]


@njit(cache=True, nogil=True)
def _count_in_words(
    counts: NDArray[np.uint32],
    bins: NDArray[np.uint8],
    samples: NDArray[np.uint32],
    words: NDArray[np.uint64],
) -> None:
    """Add samples to each node's histogram of at most 12 bins, by way of ``words``."""
    n_bins, n_nodes = counts.shape
    for start in range(0, len(samples), _FULL):
        words.fill(0)
        for sample in samples[start : start + _FULL]:
            for node in range(n_nodes):
                words[node] += np.uint64(1) << np.uint64(_BITS * bins[sample, node])
        for source in range(n_bins):
            shift = np.uint64(_BITS * source)
            for node in range(n_nodes):
                counts[source, node] += words[node] >> shift & np.uint64(_FULL)


@njit(cache=True, nogil=True)
def _add_terms(
    total: NDArray[np.float64],
    counts: NDArray[np.uint32],
    sign: float,
    table: NDArray[np.float64],
    per_cell: float,
) -> None:
    """Add each node's sum of n log n, less ``per_cell`` for each occupied cell."""
    for source in range(len(counts)):
        for node in range(len(total)):
            count = counts[source, node]
            if count < len(table):
                total[node] += sign * table[count]
            else:
                total[node] += sign * (count * np.log(np.float64(count)) - per_cell)


@njit(cache=True, nogil=True)
def _sort_by_state(
    bins: NDArray[np.uint8],
    target: int,
    pasts: NDArray[np.intp],
    delay: int,
    n_bins: int,
) -> tuple[NDArray[np.uint32], NDArray[np.intp]]:
    """Give the samples in order of state, and where each state's begin."""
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
        order[np.uint64(slots[states[at]])] = pasts[at]
        slots[states[at]] += 1
    return order, edges
