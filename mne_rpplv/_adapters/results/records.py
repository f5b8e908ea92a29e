"""The facts that every measure states about itself and about each of its outputs."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any, Literal, NamedTuple, TypeAlias, get_args

from numpy.typing import NDArray

Surrogate: TypeAlias = Literal["time_shift", "phase", "trial_shuffle"]
ALL_SURROGATES: tuple[Surrogate, ...] = get_args(Surrogate)


@dataclass(frozen=True, kw_only=True)
class Quantity:
    """The meaning of one output's values. No fact that a measure states has a default.

    ``ranking`` says which edges come first: those of the ``"largest"`` value, of the
    largest ``"distance"`` from ``neutral`` to either side, or of the ``"smallest"``
    p-value. A ``"time"`` is no strength, and has no order of its own.

    ``over_time`` says how windows are summarised: by their ``"mean"``, by a
    ``"median"`` that is weighted by the edge's strength in each, or, for p-values, as
    one ``"test"`` of the whole period.
    """

    name: str
    unit: str  # Empty for a pure number
    directed: bool | None  # None where only the result itself can tell
    signed: bool
    neutral: float  # The value that stands for "no connection"
    ranking: Literal["largest", "distance", "smallest", "time"]
    over_time: Literal["mean", "median", "test"]
    explanation: str  # For the reader of a report
    ranked_by: str | None = None  # Of a time: the output that holds its strength
    # Of a difference between two networks: what those networks hold.
    difference_of: "Quantity | None" = None
    # Of a correlation between sources, each of which could as well be upside down.
    has_arbitrary_sign: bool = False

    @property
    def label(self) -> str:
        """The name with the unit, as on an axis."""
        return f"{self.name} ({self.unit})" if self.unit else self.name

    @property
    def is_pvalue(self) -> bool:
        """Whether the values are p-values."""
        return self.ranking == "smallest"

    @property
    def is_time(self) -> bool:
        """Whether the values are lags or latencies."""
        return self.ranking == "time"

    @property
    def is_strength(self) -> bool:
        """Whether the values can be added up and ranked as coupling."""
        return not (self.is_pvalue or self.is_time)

    @property
    def is_mirrored(self) -> bool:
        """Whether a value below neutral is the same edge, the other way round.

        It is so for dPTE and lags, and for their differences. A negative difference of
        Granger causality is a flow that fell.
        """
        own = self.difference_of or self
        return bool(own.directed and own.signed)

    def difference(self) -> "Quantity":
        """Describe the first of two such networks less the second."""
        return replace(
            self,
            name=f"{self.name}, difference",
            signed=True,
            neutral=0.0,
            ranking="time" if self.is_time else "distance",
            explanation=f"{self.explanation} Each value here is that of the first "
            "condition or group less that of the second.",
            difference_of=self,
        )

    def change(self) -> "Quantity":
        """Describe such a network less its own baseline."""
        size = " (absolute)" if self.has_arbitrary_sign else ""
        return replace(
            self.difference(),
            name=f"{self.name}{size}, change from baseline",
            explanation=f"{self.explanation} Each value here is the change from the "
            "baseline.",
            difference_of=self.difference_of or self,
            has_arbitrary_sign=False,
        )


class Pooling(NamedTuple):
    """A measure as a sum over analytic pieces and a last step, to reuse the sums.

    Each function also takes the measure's own options.
    """

    tolerance: Callable[..., float]  # The argument of ``Analysis.decimated``
    sums: Callable[..., NDArray[Any]]  # Of the pieces: (n_nodes, n_nodes)
    finish: Callable[..., NDArray[Any]]  # From stacked sums and the analysis to values


@dataclass(frozen=True, kw_only=True)
class Record:
    """A measure's outputs, the default one first, its literature and null models."""

    outputs: Mapping[str, Quantity]
    references: tuple[str, ...]
    null_models: tuple[Surrogate, ...]
    # An autoregression would take the seam of a rotated signal for a shock.
    needs_seamless_surrogates: bool = False
    # What the default output becomes where ``attrs`` holds this (setting, value).
    variants: Mapping[tuple[str, str], Quantity] = field(default_factory=dict)
    # Why nothing would be left of the measure with ``zero_lag="remove"``.
    sees_no_lag: str | None = None
    pooling: Pooling | None = None


def strength(
    name: str,
    *,
    unit: str,
    directed: bool | None,
    explanation: str,
    signed: bool = False,
    neutral: float = 0.0,
) -> Quantity:
    """Describe a coupling strength: ranked by its size, and averaged over time."""
    return Quantity(
        name=name,
        unit=unit,
        directed=directed,
        signed=signed,
        neutral=neutral,
        ranking="distance" if signed else "largest",
        over_time="mean",
        explanation=explanation,
    )


def pvalue(*, directed: bool | None, explanation: str) -> Quantity:
    """Describe the p-values of a test."""
    return Quantity(
        name="p-value",
        unit="",
        directed=directed,
        signed=False,
        neutral=1.0,
        ranking="smallest",
        over_time="test",
        explanation=explanation,
    )
