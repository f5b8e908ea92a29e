"""From each labelling's statistics to corrected p-values."""

from collections import deque
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import chain
from typing import Any, Literal, TypeAlias

import numpy as np
from numpy.typing import NDArray

from ..._checks import check_choice, check_count, check_number
from ..._logging import warn
from .._corrections import adjust
from .._edge_values import distinct_edges
from .components import component_pvalues

Correction: TypeAlias = Literal["fdr", "max", "nbs"] | None
Tail: TypeAlias = Literal["two-sided", "greater", "less"]

_ALPHA = 0.05
_TIE = 1e-9  # Statistics this close differ by rounding alone.
_BATCH_VALUES = 2**17  # Labellings are worked through in batches that fit the cache.


@dataclass(frozen=True)
class Edges:
    """The entries of a matrix that are tested: each hypothesis once."""

    mask: NDArray[np.bool_]  # (n_nodes, n_nodes)
    is_mirrored: bool  # Whether [j, i] is minus [i, j]

    def take(self, matrices: NDArray[Any]) -> NDArray[Any]:
        """Turn shape (..., n_nodes, n_nodes) into (..., n_edges)."""
        raveled = matrices.reshape(*matrices.shape[:-2], -1)
        return raveled.take(np.flatnonzero(self.mask), axis=-1)

    def spread(self, values: NDArray[Any], *, signed: bool = False) -> NDArray[Any]:
        """Turn shape (..., n_edges) into full matrices."""
        matrices = np.zeros(values.shape[:-1] + self.mask.shape)
        sign = -1 if signed and self.is_mirrored else 1
        matrices.swapaxes(-1, -2)[..., self.mask] = sign * values
        matrices[..., self.mask] = values
        return matrices


@dataclass(frozen=True)
class PermutationTest:
    """The checked options that both comparisons share."""

    n_permutations: int
    correction: Correction
    tail: Tail
    threshold: float

    def __post_init__(self) -> None:
        check_count("n_permutations", self.n_permutations)
        check_choice("correction", self.correction, (None, "fdr", "max", "nbs"))
        check_choice("tail", self.tail, ("two-sided", "greater", "less"))
        check_number("threshold", self.threshold, above=0)

    def edges(self, n_nodes: int, *, directed: bool, mirrored: bool) -> Edges:
        """Choose what to test. To one side, a mirrored pair is two hypotheses."""
        both_ways = directed and not (mirrored and self.tail == "two-sided")
        mask = distinct_edges(n_nodes, both_ways=both_ways)
        return Edges(mask, directed and mirrored)

    def attrs(self, labels: NDArray[np.bool_]) -> dict[str, Any]:
        """Describe the test, for the p-values' ``attrs``."""
        return {
            "n_permutations": len(labels) - 1,
            "correction": self.correction,
            "tail": self.tail,
        } | ({"threshold": self.threshold} if self.correction == "nbs" else {})

    def pvalues(
        self,
        statistics: Iterator[NDArray[np.float64]],
        labels: NDArray[np.bool_],
        edges: Edges,
        cutoff: float,
    ) -> NDArray[np.float64]:
        """Give p-values of shape (n_bands, n_windows, n_nodes, n_nodes).

        ``statistics`` yields batches of shape (n_labellings, n_bands, n_windows,
        n_edges), NaN where undefined. ``cutoff`` is ``threshold`` on their scale.
        """
        is_two_sided = self.tail == "two-sided"
        # The sign of a mirrored edge only tells which of its nodes is listed first.
        signed = is_two_sided and self.correction == "nbs" and not edges.is_mirrored
        if not signed:
            turn = {"two-sided": np.abs, "greater": np.positive, "less": np.negative}
            statistics = map(turn[self.tail], statistics)
        first = next(statistics)
        observed, statistics = first[0], chain([first], statistics)
        if self.correction == "nbs":
            n_edges = observed.shape[-1]
            rows = (row.reshape(-1, n_edges) for batch in statistics for row in batch)
            found = component_pvalues(
                rows, len(labels), edges.mask, cutoff, signed=signed
            ).reshape(observed.shape)
            deque(statistics, maxlen=0)  # Its source mutes warnings until it ends.
        else:
            found = _share_reaching(observed, statistics, self.correction == "max")
        is_tested = ~np.isnan(observed)
        found[~is_tested] = np.nan
        if self.correction == "fdr":
            found[is_tested] = adjust(found[is_tested], "fdr")
        if not (found <= _ALPHA).any():
            self._warn_if_out_of_reach(labels, int(is_tested.sum()))
        return edges.spread(found)

    def _warn_if_out_of_reach(self, labels: NDArray[np.bool_], n_tests: int) -> None:
        n_ties = (labels == labels[0]).all(axis=1).sum()
        if self.tail == "two-sided":
            n_ties += (labels != labels[0]).all(axis=1).sum()
        n_rivals = n_tests if self.correction == "fdr" else 1
        if not n_tests:
            warn("No edge could be tested: each needs two or more values on each side.")
        elif n_ties / len(labels) * n_rivals > _ALPHA:
            remedy = "Use more epochs, blocks or subjects"
            if n_ties > 1 or len(labels) <= self.n_permutations:
                cause = "The data can be relabelled in too few ways"
            else:
                cause = f"n_permutations={self.n_permutations} is too small"
                remedy = f"Raise it to {round(n_rivals / _ALPHA)} or more"
            among = f" alone among {n_rivals}" if n_rivals > 1 else ""
            other = ', or use correction="max" or "nbs"' if n_rivals > 1 else ""
            warn(
                f"{cause}: no edge{among} can reach p < {_ALPHA}, so none is "
                f"significant. {remedy}{other}."
            )


def in_batches(labels: NDArray[np.bool_], n_values: int) -> list[NDArray[np.bool_]]:
    """Cut the labellings into batches, where each gives ``n_values`` numbers."""
    size = max(_BATCH_VALUES // n_values, 1)
    return [labels[start : start + size] for start in range(0, len(labels), size)]


def _share_reaching(
    observed: NDArray[np.float64],
    statistics: Iterator[NDArray[np.float64]],
    by_maximum: bool,
) -> NDArray[np.float64]:
    """Give the share of labellings that reach each edge's value, there or anywhere."""
    target = observed - _TIE
    if by_maximum:
        largest = [np.fmax.reduce(b.reshape(len(b), -1), axis=1) for b in statistics]
        maxima = np.sort(np.nan_to_num(np.concatenate(largest), nan=-np.inf))
        return (len(maxima) - np.searchsorted(maxima, target)) / len(maxima)
    n_reached, n_defined = np.zeros((2, *observed.shape))
    for batch in statistics:
        n_reached += (batch >= target).sum(axis=0)
        n_defined += (~np.isnan(batch)).sum(axis=0)
    return n_reached / np.maximum(n_defined, 1)
