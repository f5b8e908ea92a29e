"""What is known about a result: the one input from which every report is built."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

from ..._nodes.contact_names import MIDLINE
from ..._nodes.positions import read_positions
from ..._nodes.scalp import lie_on_scalp
from ..._types import AnyConnectivity, NodePositions
from .._steps.findings import Findings
from .signals import Mark, Signals
from .words import NODES, Words


class Extra(NamedTuple):
    """A further part of a report. ``make`` gives a figure, or HTML that is escaped."""

    title: str
    make: Callable[[], Any]
    section: str | None = None
    caption: str | None = None
    is_figure: bool = True


@dataclass(frozen=True, kw_only=True)
class Contents:
    """A result and its circumstances. Times are seconds on the result's own axis."""

    con: AnyConnectivity  # The overview and the methods describe this one.
    findings: Sequence[Findings]  # One for each band of each output that is shown
    title: str | None = None
    words: Words = NODES
    alpha: float = 0.05  # Below it a p-value is drawn as an edge.
    conditions: tuple[str, str] = ("the first condition", "the second")  # If compared
    # Results with the same axes, by heading, to list beside the strongest edges
    columns: Mapping[str, AnyConnectivity] = field(default_factory=dict)

    signals: Signals | None = None
    period: tuple[float, float] | None = None  # What was analysed
    anchor: float | None = None  # The time of the chosen annotation or the event
    trace_period: tuple[float, float] | None = None  # None finds the seizure.
    marks: Sequence[Mark] = ()
    baseline: tuple[float, float] | None = None

    positions: NodePositions | None = None
    onset_zone: Sequence[str] = ()  # Nodes
    brain_options: Mapping[str, Any] = field(default_factory=dict)

    facts: Mapping[str, str] = field(default_factory=dict)  # Rows of the overview
    remarks: Sequence[str] = ()  # Paragraphs of the overview and of the methods
    steps: Sequence[str] = ()  # Each completes "The signals were ...".
    references: Sequence[str] = ()
    settings: Mapping[str, Any] = field(default_factory=dict)
    versions: Mapping[str, str] = field(default_factory=dict)
    left_out: Mapping[str, str] | None = None  # Each channel's reason, if known
    opening: Sequence[Extra] = ()  # They come before the networks.
    extras: Sequence[Extra] = ()  # They follow the networks.
    warnings: Sequence[str] = ()
    identifiers: Sequence[str] = ()  # Words to remove from the warnings
    is_command: bool = False  # Whether advice names flags, or else arguments

    @property
    def bands(self) -> list[str]:
        """The bands in words, each once."""
        return list(dict.fromkeys(found.title for found in self.findings))

    @property
    def names(self) -> list[str]:
        """The names of the nodes."""
        return [str(name) for name in self.con.names]

    @property
    def is_event_locked(self) -> bool:
        """Whether the period begins before an event at time zero."""
        return self.period is not None and bool(self.period[0] < 0)

    @cached_property
    def lies_on_scalp(self) -> bool:
        """Whether the nodes have positions outside the head."""
        if self.positions is None:
            return False
        try:
            nodes = read_positions(self.positions, self.names)
        except ValueError:  # The figure that needs them says why.
            return False
        return lie_on_scalp(self.positions, nodes)

    @property
    def has_shafts(self) -> bool:
        """Whether the letters of a name tell its shaft, which on a cap they do not."""
        return not (self.lies_on_scalp or any(map(MIDLINE.fullmatch, self.names)))
