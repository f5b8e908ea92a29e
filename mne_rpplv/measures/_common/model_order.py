"""How far the search for the order of an autoregression reaches."""

import math
from typing import Literal, TypeAlias

from ..._adapters import Analysis
from ..._checks import check_choice, check_count
from ..._logging import logger, warn
from ...kernels._autoregression.granger import CRITERIA
from ...kernels._autoregression.lagged_products import count_rows

Order: TypeAlias = Literal["bic", "aic"] | int
AutoCount: TypeAlias = Literal["auto"] | int

MOST_COLUMNS = 6000  # Nodes times lags, whose products take 0.3 GB
_DELAY = 0.05  # Seconds
_MOST_SCORED_CELLS = 16


def check_orders(order: Order, **counts: AutoCount) -> None:
    """Raise unless ``order`` is a criterion or a count, and the rest "auto" or one."""
    for name, value in {"order": order, **counts}.items():
        if isinstance(value, str):
            check_choice(name, value, CRITERIA if name == "order" else ["auto"])
        else:
            check_count(name, value)


def order_for_delays(sfreq: float) -> int:
    """Give the lowest order that reaches the delays between brain regions."""
    return math.ceil(round(_DELAY * sfreq, 6))


def shortest_network(analysis: Analysis, order: int) -> list[int]:
    """Give the lengths of the parts of the network that has the fewest rows."""
    return min(
        (
            [span.n_samples for _, span in analysis.windows.spans(group, window)]
            for group, _, window in analysis.indices(0)
        ),
        key=lambda lengths: count_rows(lengths, order),
    )


def scored_cells(analysis: Analysis, band: int) -> list[tuple[int, int, int]]:
    """Pick cells to score one by one: all the data would support a higher order."""
    cells = analysis.indices(band)
    return cells[:: -(-len(cells) // _MOST_SCORED_CELLS)]


def report_search(
    best: int, highest: int, max_order: AutoCount, sfreq: float, remedy: str
) -> None:
    """Log the choice, and warn if the search fell short against the user's wish."""
    needed = order_for_delays(sfreq)
    unsought = f"Links with delays over {1000 * highest / sfreq:.3g} ms were not sought"
    logger.info(f"Chose order {best}, of up to {highest}. {unsought}.")
    if highest < (needed if max_order == "auto" else min(needed, max_order)):
        warn(
            f"{unsought}: the search for the order stopped at {highest} samples, and "
            f"{1000 * _DELAY:g} ms need {needed}. {remedy} To accept this limit, pass "
            f"max_order={highest}."
        )
