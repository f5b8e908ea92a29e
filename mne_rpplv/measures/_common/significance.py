"""The p-values of the partial measures: each edge is tested given the other nodes."""

from collections.abc import Callable, Iterable
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..._adapters import Analysis, AnyConnectivity, Cell, pvalue, to_connectivity
from ..._adapters.windowing.decimation import PLV_TOLERANCE
from ..._logging import warn
from ...kernels._common.pieces import Rereadable
from ...kernels._glasso.significance import SAMPLES_PER_NODE, conditional_pvalues

PVALUE = pvalue(
    directed=False,
    explanation="Each value is the probability of so strong a link between two signals "
    "if all that they share came from the other recorded signals. The smaller it is, "
    "the better the evidence for a direct link.",
)
_FEWEST_PER_UNMIXED_NODE = 0.5  # Independent samples
_CENTRED = partial(Cell.pieces, centred=True)


def pvalue_network(
    analysis: Analysis,
    *,
    method: str,
    read: Callable[[Cell], Iterable[NDArray[Any]]] = _CENTRED,
    analytic: bool = False,
    filtered: bool = True,
    **attrs: Any,
) -> AnyConnectivity:
    """Test every edge of every cell, whose pieces ``read`` gives."""
    if filtered:  # Samples are counted by their spectra, so the rate does not enter.
        analysis = analysis.decimated(PLV_TOLERANCE)
    rank, supplies = max(analysis.rank.clear, 2), []

    def test(cell: Cell) -> NDArray[np.float64]:
        pieces = Rereadable(lambda: read(cell))
        lagged = analysis.removes_zero_lag
        split = lagged and len(cell.band.halves()) > 1
        result = conditional_pvalues(pieces, rank, lagged=lagged, split=split)
        supplies.append(result.samples_per_node)
        return result.pvalues

    values = analysis.map(test, analytic=analytic, filtered=filtered)
    needed = _FEWEST_PER_UNMIXED_NODE if analysis.removes_zero_lag else SAMPLES_PER_NODE
    if short := [supply for supply in supplies if supply < needed]:
        usual = float(np.median(short))
        warn(
            f"{len(short)} of {len(supplies)} network(s) are too short for the test of "
            f"their edges: they hold about {usual * rank:.0f} independent samples for "
            f"{len(analysis.names)} nodes. Their p-values are approximate, and may be "
            f"too small. Use {needed / usual:.2g} times as much data for "
            "each network, a wider band, or fewer nodes."
        )
    return to_connectivity(
        analysis, values, method=method, quantity=PVALUE, output="pvalue", **attrs
    )
