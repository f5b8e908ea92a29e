"""From analytic signals to phases, and from phases to bins of one byte."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..._checks import check_count, check_number
from ..._threads import thread_map
from .._common.compiler import compiler

MAX_BINS = 256
_CHUNK_VALUES = 2**17  # Nodes are binned a few at a time, in the CPU's cache.
_TAN_EIGHTH = math.tan(math.pi / 8)
_ARCTAN_SERIES = tuple((-1) ** k / (2 * k + 1) for k in reversed(range(8)))
_NEAR_EDGE = 1e-6  # radians, fifty times the error of that series


def check_bins(n_bins: int) -> int:
    """Give the number of bins as an int, or raise unless a byte can tell them apart."""
    n_bins = check_count("n_bins", n_bins, at_least=2)
    check_number("n_bins", n_bins, at_most=MAX_BINS)
    return n_bins


def map_nodes(
    function: Callable[[NDArray[Any]], NDArray[Any]],
    piece: NDArray[Any],
    n_jobs: int | None,
) -> NDArray[Any]:
    """Apply a function to a few rows of a piece at a time, and stack what it gives."""
    chunks = np.array_split(piece, min(piece.size // _CHUNK_VALUES + 1, len(piece)))
    results = thread_map(function, chunks, n_jobs if len(chunks) > 3 else 1)
    return np.concatenate(list(results))


def phases_of(chunk: NDArray[Any]) -> NDArray[np.float64]:
    """Give the phases of analytic signals within 2e-8. Phases pass through."""
    if np.iscomplexobj(chunk):
        return _angles(chunk.ravel()).reshape(chunk.shape)
    if np.abs(chunk).max(initial=0.0) > np.pi + 1e-6:
        raise ValueError(
            "Real input must hold phases from -π to π. Pass analytic signals, or "
            "their numpy.angle."
        )
    return chunk


def bins_of(chunk: NDArray[Any], n_bins: int) -> NDArray[np.uint8]:
    """Give the bin of each phase, exactly as from ``numpy.angle``."""
    bins, is_near_edge = _bin(phases_of(chunk).ravel(), n_bins)
    if np.iscomplexobj(chunk) and is_near_edge.any():
        at = np.flatnonzero(is_near_edge)
        bins[at] = _bin(np.angle(chunk.flat[at]), n_bins)[0]
    return bins.reshape(chunk.shape)


@compiler(error_model="numpy", fastmath={"contract"})
def _angles(values: NDArray[np.complex128]) -> NDArray[np.float64]:
    """Sum the arctangent's series, which the CPU does for several values at once."""
    phases = np.empty(len(values))
    for at in range(len(values)):
        x, y = values[at].real, values[at].imag
        small, large = min(abs(x), abs(y)), max(abs(x), abs(y))
        is_steep = small > _TAN_EIGHTH * large  # Then count from the diagonal.
        tangent = (small - large if is_steep else small) / (
            small + large if is_steep else large
        )
        tangent = tangent if large > 0 else 0.0
        series = 0.0
        for coefficient in _ARCTAN_SERIES:
            series = series * (tangent * tangent) + coefficient
        phase = series * tangent + (math.pi / 4 if is_steep else 0.0)
        phase = math.pi / 2 - phase if abs(y) > abs(x) else phase
        phase = math.pi - phase if math.copysign(1.0, x) < 0 else phase
        phases[at] = math.copysign(phase, y)
    return phases


@compiler(error_model="numpy")
def _bin(
    phases: NDArray[np.float64], n_bins: int
) -> tuple[NDArray[np.uint8], NDArray[np.bool_]]:
    """Give the bins, and where an error of the series could change them."""
    bins, is_near_edge = (
        np.empty(len(phases), np.uint8),
        np.empty(len(phases), np.bool_),
    )
    width = 2 * math.pi / n_bins
    for at in range(len(phases)):
        position = (phases[at] + math.pi) / width
        bins[at] = np.int32(min(position, n_bins - 1.0))
        is_near_edge[at] = abs(position - np.rint(position)) < _NEAR_EDGE / width
    return bins, is_near_edge
