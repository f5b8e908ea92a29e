"""A bounded sample of a recording, from which its mixing is estimated."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from ..input.signals import Signals, Span
from ..windowing.bands import Band

# The model runs at a rate near the band's. Far above it, the innovations would be the
# amplifiers' noise, which is not mixed.
_LOWEST_RATE, _RATE_PER_HZ, _BROADBAND_RATE = 160.0, 4.0, 250.0
_ORDER = 2
_ROWS_PER_COEFFICIENT = 4
_EXCERPT_ROWS = 320
_MOST_ROWS, _MOST_ROWS_PER_NODE = 12_000, 60


def mixing_step(band: Band, sfreq: float) -> int:
    """Give the number of samples that the model of the mixing takes as one."""
    rate = max(_LOWEST_RATE, _RATE_PER_HZ * band.fmax) if band.fmax else _BROADBAND_RATE
    return max(int(sfreq / max(rate, _RATE_PER_HZ * (band.fmin or 0))), 1)


def read_excerpts(
    signals: Signals, stretches: Sequence[Span], step: int
) -> tuple[list[NDArray[np.float64]], int]:
    """Give evenly spread excerpts, averaged over ``step`` samples, and their order."""
    n_nodes = len(signals.names)
    spans = [span for each in stretches for span in each.blocks(_EXCERPT_ROWS * step)]
    n_in_all = sum(span.n_samples for span in spans) / step
    share = min(max(_MOST_ROWS, _MOST_ROWS_PER_NODE * n_nodes) / n_in_all, 1)
    chosen = np.linspace(0, len(spans) - 1, int(np.ceil(share * len(spans))))
    spans = [spans[index] for index in chosen.round().astype(int)]
    order = _highest_order(signals, [span.n_samples // step for span in spans], step)
    excerpts = []
    for span in spans:
        if (length := span.n_samples // step) > order:
            samples = signals.read(span).real[:, : length * step]
            excerpts.append(samples.reshape(n_nodes, length, step) @ np.ones(step))
    return excerpts, order


def _highest_order(signals: Signals, lengths: list[int], step: int) -> int:
    n_nodes = len(signals.names)
    for order in range(_ORDER, 0, -1):
        n_rows = sum(max(length - order, 0) for length in lengths)
        if n_rows >= (needed := _ROWS_PER_COEFFICIENT * n_nodes * (order + 1)):
            return order
    seconds = step / signals.sfreq
    raise ValueError(
        f'zero_lag="remove" needs {needed * seconds:.3g} s of clean data to estimate '
        f"how {n_nodes} nodes are mixed, and there are {n_rows * seconds:.3g} s. Use "
        'more data or epochs, fewer nodes, or zero_lag="keep".'
    )
