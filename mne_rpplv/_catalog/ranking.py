"""A network's edges in order of strength, whatever its values stand for.

No order and no cut depends on that of the channels: tied edges stay together, and are
listed by name.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._adapters import AnyConnectivity
from .._checks import check_count
from .._logging import warn
from .edges import Edges
from .node_names import order_by_name
from .summaries import running_extremes, strength_of

_ROUNDING = 1e-9  # Strengths that differ by a smaller share are tied.
_MOST_TIED = 500  # More edges than this fill a figure.


@dataclass(frozen=True)
class Ranking:
    """Edges with the strongest first. Each array has one row for each."""

    pairs: NDArray[np.intp]  # (from, to)
    values: NDArray[np.float64]
    strengths: NDArray[np.float64]  # 0 is "no connection".
    places: NDArray[np.intp]  # 1 for the strongest; tied edges share theirs.
    has_arrow: NDArray[np.bool_]
    request: str | None  # For the strengths, if there are none to rank by
    superlative: str  # "Largest" would mislead for p-values and times.
    caption: str = ""  # Which part of the edges these are

    def __len__(self) -> int:
        return len(self.pairs)

    @property
    def weights(self) -> NDArray[np.float64]:
        """The strengths as shares of the largest."""
        return self.strengths / (self.strengths.max(initial=0) or 1)

    def labels(self, names: Sequence[str]) -> list[str]:
        """Name each edge by its two nodes."""
        return [
            f"{names[source]} {'→' if has_arrow else '–'} {names[target]}"
            for (source, target), has_arrow in zip(
                self.pairs, self.has_arrow, strict=True
            )
        ]

    def where(self, kept: Any) -> "Ranking":
        """Keep some of the edges, by a mask or a slice."""
        return replace(
            self,
            pairs=self.pairs[kept],
            values=self.values[kept],
            strengths=self.strengths[kept],
            places=self.places[kept],
            has_arrow=self.has_arrow[kept],
        )

    def strongest(self, n_edges: int | None) -> "Ranking":
        """Keep at most ``n_edges``, or all that tie for the first place."""
        if n_edges is None or check_count("n_edges", n_edges) >= len(self):
            return self if len(self) else replace(self, caption="No edges")
        if self.request is not None:
            raise ValueError(
                f"There are {len(self)} edges, and a lag or latency does not say which "
                f"{n_edges} are the strongest: the longest are mostly noise. "
                f"{self.request}, or show all with n_edges=None."
            )
        n_kept = count_leading(self.places, n_edges)
        caption = f"{self.superlative} {n_kept} of {len(self)} edges"
        if n_kept < n_edges:
            n_tied = np.sum(self.places == self.places[n_kept])
            caption += f"; the next {n_tied} are tied"
        elif n_kept > n_edges:
            are_drawn = n_kept <= _MOST_TIED
            shown = "all" if are_drawn else "none"
            caption = (
                f"{n_kept} of {len(self)} edges tie for strongest; {shown} are shown"
            )
            warn(
                f"{caption}, since any {n_edges} of them would be arbitrary. To rank "
                "them, pass a network of the same nodes as strength, such as the one "
                "that was tested."
            )
            n_kept *= are_drawn
        return replace(self.where(slice(n_kept)), caption=caption)


def rank_edges(
    edges: Edges,
    windows: NDArray[np.bool_],
    *,
    alpha: float | None = None,
    is_allowed: NDArray[np.bool_] | None = None,
) -> Ranking:
    """Rank the edges that are there in the summary of the marked windows.

    A p-value is an edge below ``alpha``, if that is given.
    """
    values = edges.summary(windows)
    own, others = strength_of(edges.quantity, values), edges.strengths(windows)
    if edges.quantity.is_time and others is not None:
        own, others = own * others, None
    is_edge = own > 0
    if edges.quantity.is_pvalue and alpha is not None:
        is_edge &= values < alpha
    if is_allowed is not None:
        is_edge &= is_allowed
    return _rank(edges, values, is_edge, own, others)


def rank_edges_by_peak(edges: Edges, windows: NDArray[np.bool_]) -> Ranking:
    """Rank all known edges by their strongest five successive windows."""
    summary = edges.summary(windows, warn_unweighted=False)
    values, ties = summary, edges.strengths(windows)
    if not edges.quantity.is_time:
        peaks, highest = _peaks(edges, windows)
        if edges.is_mirrored(summary):  # The leader is that of the peak.
            values = edges.quantity.neutral + (highest - highest.T)
        ties = strength_of(edges.quantity, summary) if ties is None else ties
    elif edges.companion is None:
        peaks = strength_of(edges.quantity, summary)
    else:
        peaks = edges.either_way(_peaks(edges.companion, windows)[0])
    return _rank(edges, values, ~np.isnan(summary), peaks, ties)


def places_of(*keys: NDArray[Any] | None) -> NDArray[np.intp]:
    """Give the largest value place 1, and NaN the last. Later keys part the ties."""
    places = np.ones(len(np.asarray(keys[0])), dtype=np.intp)
    for key in (np.nan_to_num(key, nan=-1.0) for key in keys if key is not None):
        order = np.lexsort((-key, places))
        is_new = np.ones(len(key), dtype=bool)
        is_new[1:] = np.diff(places[order]) > 0
        is_new[1:] |= ~np.isclose(key[order][1:], key[order][:-1], _ROUNDING, 0)
        places[order] = np.maximum.accumulate(is_new * np.arange(1, len(key) + 1))
    return places


def count_leading(places: NDArray[np.intp], most: int) -> int:
    """Count the first of sorted ``places`` that fit in ``most``, parting no tie.

    The first place is always counted whole.
    """
    if len(places) <= most:
        return len(places)
    return int(np.sum(places < places[most]) or np.sum(places == places[0]))


def warn_if_nodes_rank_by_spectrum(con: AnyConnectivity) -> None:
    """Warn that sums of an uncorrected phase transfer entropy mislead."""
    is_corrected = con.attrs.get("bias_correction") == "shift"
    if con.method == "phase_transfer_entropy" and not is_corrected:
        warn(
            "Nodes ranked by this phase transfer entropy follow each channel's own "
            "spectrum: the same ones lead when the channels are shifted apart in time. "
            'Compute it with bias_correction="shift".'
        )


def _peaks(edges: Edges, windows: NDArray[np.bool_]) -> tuple[NDArray[Any], ...]:
    """Give each edge's strength at its peak, and its highest running mean."""
    quantity = edges.quantity
    if quantity.is_pvalue:
        _, highest = edges.network.reduce(
            lambda block, _: running_extremes(strength_of(quantity, block)), windows
        )
        return highest, highest
    ends = edges.network.reduce(lambda block, _: running_extremes(block), windows)
    return strength_of(quantity, ends).max(axis=0), ends[1]


def _rank(
    edges: Edges,
    values: NDArray[np.float64],
    is_edge: NDArray[np.bool_],
    strengths: NDArray[np.float64],
    tiebreak: NDArray[np.float64] | None,
) -> Ranking:
    alphabet = np.argsort(order_by_name(edges.network.names))
    is_forward = alphabet[:, None] < alphabet
    has_arrow = np.full(values.shape, edges.network.directed)
    if edges.is_mirrored(values):
        has_arrow = values > edges.quantity.neutral
        is_edge = is_edge & (values >= edges.quantity.neutral)
    if edges.is_mirrored(values) or not edges.network.directed:  # Each pair once
        is_edge = is_edge & (is_forward | ~is_edge.T)
    pairs = np.argwhere(is_edge)
    places = places_of(
        strengths[is_edge], None if tiebreak is None else tiebreak[is_edge]
    )
    is_unranked = edges.quantity.is_time and edges.companion is None
    ranking = Ranking(
        pairs,
        values[is_edge],
        strengths[is_edge],
        places,
        has_arrow[is_edge],
        edges.request if is_unranked else None,
        "Largest" if edges.quantity.is_strength else "Strongest",
    )
    return ranking.where(np.lexsort((*alphabet[pairs].T[::-1], places)))
