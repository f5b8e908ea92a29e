"""The compiled loops of the penalties' proximal step.

Indices are ``n`` for the window, ``c`` for the real or imaginary part and ``e`` for
the entry. Entries are innermost and unsigned, which lets the loops vectorise.
"""

from typing import Any, NamedTuple

import numpy as np

from ..loops import Array, compiled, inner

_RELAXATION = 1.7
_MAX_SWEEPS = 30
_MAX_NEWTON_STEPS = 50


class Chains(NamedTuple):
    """Coefficients of shape (n_windows, n_entries); the last link is zero."""

    metric: Array
    stiffness: Array  # ties the smooth copy to the sparse one
    links: Array  # ties its differences to the jumps, or to zero if there are none
    pivots: Array
    thresholds: Array  # over the stiffness


class Copies(NamedTuple):
    """The state; a shrunken copy is its packed array times the share that is kept."""

    smooth: Array
    sparse: Array
    sparse_kept: Array
    jumps: Array
    jumps_kept: Array


class Temporal(NamedTuple):
    """The temporal penalty, as the loops need it."""

    has_jumps: bool
    grouped: bool  # whether all entries of a jump shrink as one
    smoothness: Any
    counts: Array  # how often each entry stands in the matrix
    norms: Array  # of the grouped jumps, as last found


@compiled
def factorize(diagonal: Array, links: Array) -> Array:
    """Return the inverse pivots of each chain, free of cancellation at any link."""
    pivots, carried = np.empty_like(diagonal), np.zeros_like(diagonal[0])
    for n in range(len(diagonal)):
        for e in range(len(carried)):
            own = diagonal[n, e] + carried[e]
            pivots[n, e] = 1 / (own + links[n, e])
            carried[e] = own * (links[n, e] * pivots[n, e])
    return pivots


@compiled
def sweep_tiles(
    target: Array,
    chains: Chains,
    copies: Copies,
    temporal: Temporal,
    limits: Array,
    resumed: bool,
    accuracy: float,
) -> None:
    """Sweep the entries between each two ``limits`` until their copies agree."""
    for tile in range(len(limits) - 1):
        start, stop = limits[tile], limits[tile + 1]
        for sweep in range(_MAX_SWEEPS):
            relaxation = target.dtype.type(_RELAXATION if resumed or sweep else 0)
            _shrink_entries(chains, copies, relaxation, start, stop)
            if temporal.has_jumps:
                _shrink_jumps(chains, copies, temporal, relaxation, start, stop)
            _eliminate(target, chains, copies, temporal.has_jumps, start, stop)
            error = _substitute(chains, copies, temporal.has_jumps, start, stop)
            if error <= accuracy**2 * len(target) * (stop - start):
                break


@inner
def _share_kept(threshold: Any, size: Any) -> Any:
    """Soft thresholding, as a factor."""
    return (size - threshold) / size if size > threshold else size - size


@inner
def _shrink_entries(
    chains: Chains, copies: Copies, relaxation: float, start: int, stop: int
) -> None:
    smooth, sparse, kept = copies.smooth, copies.sparse, copies.sparse_kept
    thresholds = chains.thresholds
    n_windows, n_parts, _ = smooth.shape
    last, imaginary = np.uintp(n_parts - 1), smooth.dtype.type(n_parts - 1)
    for n in range(n_windows):
        for c in range(n_parts):
            for e in range(start, stop):
                excess = smooth[n, c, e] - kept[n, e] * sparse[n, c, e]
                sparse[n, c, e] += relaxation * excess
        for e in range(start, stop):
            square = sparse[n, 0, e] ** 2 + imaginary * sparse[n, last, e] ** 2
            kept[n, e] = _share_kept(thresholds[n, e], np.sqrt(square))


@inner
def _shrink_jumps(
    chains: Chains,
    copies: Copies,
    temporal: Temporal,
    relaxation: float,
    start: int,
    stop: int,
) -> None:
    smooth, jumps, kept = copies.smooth, copies.jumps, copies.jumps_kept
    links, smoothness, norms = chains.links, temporal.smoothness, temporal.norms
    n_windows, n_parts, _ = smooth.shape
    last, imaginary = np.uintp(n_parts - 1), smooth.dtype.type(n_parts - 1)
    for n in range(n_windows - 1):
        for c in range(n_parts):
            for e in range(start, stop):
                change = smooth[n + 1, c, e] - smooth[n, c, e]
                jumps[n, c, e] += relaxation * (change - kept[n, e] * jumps[n, c, e])
        for e in range(start, stop):
            kept[n, e] = jumps[n, 0, e] ** 2 + imaginary * jumps[n, last, e] ** 2
        if temporal.grouped:
            norms[n] = _shrink_group(kept[n], links[n], temporal, norms[n])
        else:
            for e in range(start, stop):
                kept[n, e] = _share_kept(smoothness, links[n, e] * np.sqrt(kept[n, e]))


@inner
def _shrink_group(squares: Array, links: Array, temporal: Temporal, norm: Any) -> Any:
    """Replace the squares of a jump by the shares kept; return the norm that is left.

    Entries have different links, so that norm is the root of a secular equation.
    Newton's method finds it from the previous ``norm``, as in trust-region methods.
    """
    real, counts = squares.dtype.type, temporal.counts
    one, compliance = real(1), real(1) / temporal.smoothness
    for _ in range(_MAX_NEWTON_STEPS):
        force = slope = real(0)  # the squared force over its bound, and its descent
        for e in range(len(squares)):
            link = links[e] * compliance
            stiffness = link / (one + link * norm)
            term = counts[e] * squares[e] * stiffness * stiffness
            force += term
            slope += term * stiffness
        excess = np.sqrt(force) - one
        if excess <= 0 and norm == 0:
            break
        norm = max(norm + excess * force / slope, real(0)) if slope > 0 else real(0)
        if excess**2 < np.finfo(squares.dtype).eps:
            break
    for e in range(len(squares)):
        give = links[e] * compliance * norm
        squares[e] = give / (one + give)
    return norm


@compiled
def _eliminate(
    target: Array,
    chains: Chains,
    copies: Copies,
    has_jumps: bool,
    start: int,
    stop: int,
) -> None:
    """Make the forward pass of the tridiagonal solve, into the smooth copy."""
    metric, stiffness, links, pivots, _ = chains
    smooth, sparse, sparse_kept, jumps, jumps_kept = copies
    n_windows, n_parts, n_entries = smooth.shape
    one, two = smooth.dtype.type(1), smooth.dtype.type(2)
    carry = np.zeros((n_parts, n_entries), smooth.dtype)
    for n in range(n_windows):
        for c in range(n_parts):
            for e in range(start, stop):
                mirrored = (two * sparse_kept[n, e] - one) * sparse[n, c, e]
                carry[c, e] += (
                    metric[n, e] * target[n, c, e] + stiffness[n, e] * mirrored
                )
            if has_jumps:
                for e in range(start, stop):
                    pull = links[n, e] * (two * jumps_kept[n, e] - one) * jumps[n, c, e]
                    value = (carry[c, e] - pull) * pivots[n, e]
                    smooth[n, c, e], carry[c, e] = value, pull + links[n, e] * value
            else:
                for e in range(start, stop):
                    value = carry[c, e] * pivots[n, e]
                    smooth[n, c, e], carry[c, e] = value, links[n, e] * value


@compiled
def _substitute(
    chains: Chains, copies: Copies, has_jumps: bool, start: int, stop: int
) -> float:
    """Make the backward pass; return the copies' weighted squared disagreement."""
    _, stiffness, links, pivots, _ = chains
    smooth, sparse, sparse_kept, jumps, jumps_kept = copies
    n_windows, n_parts, n_entries = smooth.shape
    following = np.zeros((n_parts, n_entries), smooth.dtype)
    error = 0.0
    for back in range(n_windows):
        n = np.uintp(n_windows - 1 - back)
        for c in range(n_parts):
            total = smooth.dtype.type(0)
            for e in range(start, stop):
                smooth[n, c, e] += links[n, e] * pivots[n, e] * following[c, e]
            if has_jumps:
                for e in range(start, stop):
                    change = following[c, e] - smooth[n, c, e]
                    excess = change - jumps_kept[n, e] * jumps[n, c, e]
                    total += links[n, e] * excess * excess
            for e in range(start, stop):
                following[c, e] = smooth[n, c, e]
                excess = smooth[n, c, e] - sparse_kept[n, e] * sparse[n, c, e]
                total += stiffness[n, e] * excess * excess
            error += total
    return error
