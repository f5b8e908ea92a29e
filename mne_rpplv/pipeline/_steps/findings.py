"""What is read off one band's network: its states, ranked nodes and edges."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ... import clinical, stats
from ..._catalog.edges import Edges, SharedContacts, read_edges
from ..._catalog.ranking import count_leading, places_of
from ..._catalog.records import describe_values, find_record
from ..._logging import warn
from .._notes import optional
from .._settings import Settings

_N_LEADERS = 5


class State(NamedTuple):
    """A period with one network, in seconds. A static network's ends are NaN."""

    number: int
    start: float = np.nan
    stop: float = np.nan
    leaders: tuple[str, ...] = ()

    @property
    def period(self) -> dict[str, Any]:
        """The arguments that select this state's windows."""
        is_static = np.isnan(self.start)
        ends = (None, None) if is_static else (self.start, self.stop)
        return dict(zip(("tmin", "tmax"), ends, strict=True))


@dataclass
class Findings:
    """One band's results. What does not apply, or failed, is empty or None."""

    con: Any
    band: int
    edges_hz: tuple[float, float] | None = None
    strength: Any = None  # The result that ranks lags, or parts tied p-values
    states: list[State] = field(default_factory=list)
    nodes: pd.DataFrame | None = None
    edges: pd.DataFrame | None = None
    shared_contacts: SharedContacts = "keep"

    @property
    def title(self) -> str:
        """The band in words; empty where the result does not tell it."""
        if self.edges_hz is None:
            return "Unfiltered" if find_record(self.con.method) else ""
        ends = dict.fromkeys(f"{end:.4g}" for end in self.edges_hz)
        return f"{'–'.join(ends)} Hz"

    @property
    def selection(self) -> dict[str, Any]:
        """The arguments with which a table reads this band's edges."""
        return {"band": self.band, "shared_contacts": self.shared_contacts}

    def read(self) -> Edges:
        """Read the band's edges."""
        return read_edges(self.con, strength=self.strength, **self.selection)


def strength_output(settings: Settings) -> str | None:
    """Name the output to compute beside lags or p-values, to rank their edges by."""
    record = find_record(settings.measure)
    quantity = (
        record.outputs.get(settings.options.get("output", "")) if record else None
    )
    if record is None or quantity is None or quantity.is_strength:
        return None
    return quantity.ranked_by or next(iter(record.outputs))


def leaders(nodes: pd.DataFrame, most: int) -> tuple[str, ...]:
    """Name the first of the ranked nodes, and never a part of those that are tied."""
    linked = nodes[nodes["strength"] > 0]
    n_leaders = count_leading(places_of(linked["strength"].to_numpy()), most)
    return tuple(linked["name"].head(n_leaders))


def find(
    con: Any,
    band: int,
    settings: Settings,
    baseline: tuple[float, float] | None,
    onset_zone: list[str],
    strength: Any = None,
) -> Findings:
    """Derive all findings of a band. A part that fails gives a warning."""
    edges_hz = settings.bands[band] if settings.bands else None
    found = Findings(
        con, band, edges_hz, strength, shared_contacts=settings.shared_contacts
    )
    with optional("The table of edges"):
        found.edges = clinical.edge_table(con, strength=strength, **found.selection)
    add_ranks(found, baseline, onset_zone)
    if len(settings.epochs) < 2 or settings.n_states:  # Differences come and go.
        add_states(found, settings.n_states)
    warn_if_stateless([con], settings.n_states)
    return found


def add_ranks(
    found: Findings, baseline: tuple[float, float] | None, onset_zone: Sequence[str]
) -> None:
    """Rank the nodes, if the values are strengths."""
    con, selection = found.con, found.selection
    if not describe_values(con).is_strength:
        return
    with optional("The ranking of nodes"):
        found.nodes = clinical.node_table(con, **selection)
    if baseline is not None:
        with optional("The change from the baseline"):
            found.nodes = clinical.node_table(con, baseline=baseline, **selection)
    if found.nodes is not None:
        found.nodes = found.nodes.dropna(axis="columns", how="all")
        strengths = np.asarray(found.nodes.get("strength", np.zeros(len(found.nodes))))
        found.nodes.insert(0, "rank", places_of(strengths))
        if onset_zone:
            found.nodes["onset_zone"] = found.nodes["name"].isin(onset_zone)


def add_states(found: Findings, n_states: int | None) -> None:
    """Divide the network into states, if it is dynamic and its values are strengths."""
    if "times" in found.con.dims and describe_values(found.con).is_strength:
        with optional("The division into states"):
            found.states = _states(found, n_states)


def warn_if_stateless(networks: Sequence[Any], n_states: int | None) -> None:
    """Say that states were asked of networks whose values cannot have any."""
    if n_states and not any(describe_values(con).is_strength for con in networks):
        warn(
            f"n_states={n_states} is not used: states are found in strengths, and not "
            "in lags or p-values. Take the states from a run with the default `output`."
        )


def _states(found: Findings, n_states: int | None) -> list[State]:
    marks, _ = stats.find_states(found.con, n_states=n_states, band=found.band)
    states = []
    for number, mark in enumerate(marks, start=1):
        state = State(number, mark["onset"], mark["onset"] + mark["duration"])
        ranked = clinical.node_table(found.con, **found.selection, **state.period)
        states.append(state._replace(leaders=leaders(ranked, _N_LEADERS)))
    return states
