"""A result's edges with their meaning: what every table and figure starts from."""

from dataclasses import dataclass, replace
from typing import Any, Literal, TypeAlias

import numpy as np
from numpy.typing import NDArray

from .._adapters import AnyConnectivity, Network, Quantity, read_network
from .._adapters.results.other_records import DEBIASED_METHODS
from .._checks import check_choice
from .._logging import warn
from .node_names import share_a_contact
from .records import BASELINE_KEY, describe_values, links_signed_sources
from .summaries import strength_of, summarise

SharedContacts: TypeAlias = Literal["keep", "remove"]

# Turning one signal upside down reverses their direction.
_POLARITY_METHODS = ("imcoh", "dpli")


@dataclass(frozen=True)
class Edges:
    """One band and epoch of a result. Matrices have shape (n_nodes, n_nodes)."""

    network: Network
    quantity: Quantity
    companion: "Edges | None"  # The strengths that go with the values
    is_shared: NDArray[np.bool_]  # The two bipolar nodes have a contact in common.
    is_left_out: NDArray[np.bool_]  # The diagonal, and what the user removed
    baseline_note: str = ""  # The period that was subtracted, in words

    @property
    def request(self) -> str:
        """Ask for the strengths of times."""
        return (
            f'Pass the result of output="{self.quantity.ranked_by}" as strength, with '
            "the same nodes and windows"
        )

    def describe_part(self, *notes: str) -> str:
        """Join a figure's notes on which edges it shows, and add what was removed."""
        if (self.is_left_out & self.is_shared).any():
            notes += ("Pairs that share a contact are left out",)
        return "\n".join(filter(None, (*notes, self.baseline_note)))

    def summary(
        self, windows: NDArray[np.bool_], *, warn_unweighted: bool = True
    ) -> NDArray[np.float64]:
        """Give each edge one value for the marked windows; NaN if it has none."""
        is_unweighted = self.quantity.is_time and self.companion is None
        if warn_unweighted and is_unweighted and windows.sum() > 1:
            warn(
                f"Each {self.quantity.name.lower()} is the median of all windows, also "
                "of those without coupling, where it is noise. "
                f"{self.request}, to count only those with coupling."
            )
        values = self.network.reduce(
            lambda block, rows: summarise(
                self.quantity, block, self.strengths_of_times(windows, rows)
            ),
            windows,
        )
        return np.where(self.is_left_out, np.nan, values)

    def strengths(self, windows: NDArray[np.bool_]) -> NDArray[np.float64] | None:
        """Give the companion's strength in the marked windows, if there is one."""
        if (companion := self.companion) is None:
            return None
        return self.either_way(
            strength_of(companion.quantity, companion.summary(windows))
        )

    def either_way(self, strengths: NDArray[np.float64]) -> NDArray[np.float64]:
        """Give a lag, which is one value for both ways, the stronger of the two."""
        return np.fmax(strengths, strengths.T) if self._needs_both_ways else strengths

    def strengths_of_times(
        self, windows: Any, rows: Any = slice(None), columns: Any = slice(None)
    ) -> NDArray[np.float64] | None:
        """Give the strengths that weigh ``values[windows, rows, columns]``, if any."""
        if (companion := self.companion) is None or not self.quantity.is_time:
            return None
        ways = [companion.network.values]
        if self._needs_both_ways and companion.network.directed:
            ways.append(ways[0].swapaxes(1, 2))
        return np.fmax.reduce(
            [
                strength_of(companion.quantity, way[windows, rows, columns])
                for way in ways
            ]
        )

    def is_mirrored(self, values: NDArray[np.float64]) -> bool:
        """Tell whether each pair's two ``values`` are one edge, from its leader."""
        if not self.network.directed or self.quantity.is_pvalue:
            return False
        if self.quantity.directed is None:  # Of an unknown method
            return np.allclose(values, -values.T, atol=0, equal_nan=True)
        return self.quantity.is_mirrored

    @property
    def _needs_both_ways(self) -> bool:
        return self.quantity.is_mirrored or not self.network.directed


def read_edges(
    con: AnyConnectivity,
    *,
    strength: AnyConnectivity | None = None,
    shared_contacts: SharedContacts = "keep",
    epoch: int | None = None,
    band: int | None = None,
) -> Edges:
    """Read one epoch and band of a result, and of the strengths that go with it."""
    check_choice("shared_contacts", shared_contacts, ("keep", "remove"))
    network = read_network(con, epoch=epoch, band=band)
    if network.method in _POLARITY_METHODS and links_signed_sources(con):
        warn(
            f"Between sources, the direction of {network.method} follows their "
            "polarity, which is arbitrary. Read its size alone, or use a measure such "
            "as the phase slope index."
        )
    is_shared = share_a_contact(network.names)
    is_left_out = np.eye(len(is_shared), dtype=bool)
    if shared_contacts == "remove":
        is_left_out |= is_shared
    companion = None
    if strength is not None:
        companion = read_edges(strength, epoch=epoch, band=band)
        if companion.quantity.is_time:
            raise ValueError(
                f"strength holds the {companion.quantity.label}, which is no strength. "
                "Pass the peak correlation or the amplitude."
            )
        if not have_the_same_axes(network, companion.network):
            raise ValueError(
                "strength must have the same nodes, in the same order, and the same "
                "windows as the network. Compute both in one call, as with "
                'output=["peak", "lag"].'
            )
    note = ""
    if BASELINE_KEY in con.attrs:
        start, stop = np.round(con.attrs[BASELINE_KEY], 3) + 0.0
        note = f"The baseline is from {start:g} to {stop:g} s"
    quantity = _describe(con, network)
    return Edges(network, quantity, companion, is_shared, is_left_out, note)


def _describe(con: AnyConnectivity, network: Network) -> Quantity:
    """Rank by size where values have a sign that their record does not know of.

    They are correlations of an unknown method, or networks subtracted by hand.
    """
    quantity = describe_values(con)
    if quantity.ranking != "largest" or network.method in DEBIASED_METHODS:
        return quantity
    has_sign = np.fmin.reduce(network.values, axis=None) < quantity.neutral
    return replace(quantity, ranking="distance") if has_sign else quantity


def have_the_same_axes(first: Network, second: Network) -> bool:
    """Tell whether two networks have the same nodes and windows."""
    if first.names != second.names or len(first.values) != len(second.values):
        return False
    if first.times is None or second.times is None:
        return first.times is second.times
    return np.allclose(first.times, second.times, rtol=0, atol=1e-6)
