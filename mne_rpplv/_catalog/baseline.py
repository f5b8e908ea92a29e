"""A dynamic network as its change from a period before the event."""

from itertools import product
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from .._adapters import AnyConnectivity, read_network
from .._adapters.results.read import mean_of_known
from .._adapters.results.write import connectivity_like, settings_of
from .._checks import check_number
from .records import BASELINE_KEY, describe_values

Baseline: TypeAlias = tuple[float | None, float | None] | None


def less_baseline(con: AnyConnectivity, baseline: Baseline) -> AnyConnectivity:
    """Take from each edge its mean over the windows that lie wholly in ``baseline``.

    Where the sign is arbitrary, the change is that of the absolute value.
    """
    if baseline is None:
        return con
    first, quantity = read_network(con, epoch=0, band=0), describe_values(con)
    if first.times is None:
        raise ValueError(
            "A baseline was given, but the network is static. Compute it with a "
            "duration, or compare two periods with stats.compare_conditions."
        )
    if not quantity.is_strength:
        raise ValueError(
            f"A baseline cannot be subtracted from the {quantity.name.lower()}, which "
            "is no strength. Plot the coupling itself, or leave the baseline out."
        )
    reach = half_window(con)
    is_baseline = _lie_within(first.times, reach, baseline, con.attrs.get("sfreq"))
    sizes = con.xarray.sizes
    n_epochs, n_bands = sizes.get("epochs", 1), sizes.get("freqs", 1)
    changes = np.empty((n_epochs, n_bands, *first.values.shape))
    for epoch, band in product(range(n_epochs), range(n_bands)):
        values = read_network(con, epoch=epoch, band=band).values
        values = np.abs(values) if quantity.has_arbitrary_sign else values
        changes[epoch, band] = values - mean_of_known(values[is_baseline])
    used = first.times[is_baseline][[0, -1]] + [-reach, reach]
    settings = settings_of(con) | {BASELINE_KEY: used}
    return connectivity_like(con, changes, first.names, **settings)


def half_window(con: AnyConnectivity) -> float:
    """Give the seconds that a window reaches from its centre; 0 if it is not known."""
    duration = con.attrs.get("duration")
    return float(duration) / 2 if isinstance(duration, int | float | np.number) else 0.0


def _lie_within(
    times: NDArray[np.float64], reach: float, baseline: Any, sfreq: float | None
) -> NDArray[np.bool_]:
    if np.shape(baseline) != (2,):
        raise ValueError(
            f"baseline must be (start, stop) in seconds, such as (None, 0), got "
            f"{baseline!r}."
        )
    start, stop = (
        default if end is None else check_number("baseline", end)
        for end, default in zip(baseline, (-np.inf, np.inf), strict=True)
    )
    slack = 1 / sfreq if sfreq and reach else 1e-9  # Windows are whole samples.
    is_inside = (times - reach >= start - slack) & (times + reach <= stop + slack)
    if not is_inside.any():
        raise ValueError(
            f"No window lies wholly in the baseline from {start:g} to {stop:g} s: the "
            f"first runs from {round(times[0] - reach, 3):g} to "
            f"{round(times[0] + reach, 3):g} s. Use a longer baseline or shorter "
            "windows."
        )
    return is_inside
