"""What a reader must know before trusting a network's edges, in plain words."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from ..._adapters import Record
from ..._catalog.node_names import share_a_contact
from ..._catalog.records import describe_values, find_record
from ..._checks import list_names
from .axes import band_limits
from .contents import Contents

_MOSTLY_IN_PHASE = 0.7  # Midway between lags of any phase and real recordings

_ADVICE = "To see only the coupling that such mixing cannot make, run again with {}."
_CORRECTIONS = {
    None: "were not corrected for the number of edges",
    "fdr": "were corrected for the false discovery rate (Benjamini and Hochberg)",
    "max": "were corrected for the family-wise error",
    "nbs": "were corrected by the network-based statistic, which tests clusters of "
    "edges and not single ones",
}
_OVER_TIME = {
    "median": "An edge's value for a period is the median of its windows, in which "
    "those with strong coupling count most. Edges are ranked by that coupling, since "
    "unrelated signals have lags of any length.",
    "test": "An edge's p-value for a period is one test of all its windows: whether "
    "the edge is there in any of them. It is not their mean: such a mean is no "
    "p-value.",
}


def for_overview(contents: Contents) -> Iterator[tuple[str, str | None]]:
    """Yield paragraphs, each with the kind of box that it needs or None."""
    con, words = contents.con, contents.words
    if "times" in con.dims and (rule := _OVER_TIME.get(describe_values(con).over_time)):
        yield rule, None
    if con.attrs.get("alpha") is not None:
        yield significance(con), None
    remedy = "--zero-lag remove" if contents.is_command else 'zero_lag="remove"'
    if con.attrs.get("zero_lag") == "remove":
        yield (
            "Coupling at zero lag was removed. One source that reaches several "
            f"{words.plural} at once, through {words.mixing}, therefore makes no edge. "
            "True coupling with no delay is lost too, and that with a very short delay "
            "is weakened, so a missing edge does not show that two regions are "
            "unconnected.",
            None,
        )
    elif shares := zero_lag_shares(contents):
        is_high = max(_shares(contents).values()) > _MOSTLY_IN_PHASE
        verdict = (
            f"Much of this network may therefore show where the {words.plural} lie, "
            "and not what interacts. "
        )
        yield (
            f"The share of this network that lies at zero lag is {shares}. Signals "
            "rise and fall together with no delay when one source reaches several "
            f"{words.plural}, through {words.mixing}, even if nothing "
            "connects them. Delays of any length give about 50%, and real recordings "
            f"often give over 90%. {verdict if is_high else ''}"
            + _ADVICE.format(remedy),
            "info" if is_high else None,
        )
    elif record := find_record(con.method):  # A difference has no share either.
        yield _kept_without_a_share(contents, record, remedy), None
    if contents.findings[0].shared_contacts == "remove":
        yield (
            "Edges between bipolar channels with a contact in common, such as A1-A2 "
            "and A2-A3, are left out of the figures, the tables and the ranks. The "
            "saved network still holds them.",
            None,
        )
    elif share_a_contact(contents.names).any():
        yield (
            "Bipolar channels with a contact in common, such as A1-A2 and A2-A3, are "
            "coupled by that contact's signal whatever the brain does. The tables of "
            "edges mark those that share a contact.",
            None,
        )


def _kept_without_a_share(contents: Contents, record: Record, remedy: str) -> str:
    quantity, words = describe_values(contents.con), contents.words
    effects = "make an edge even if nothing connects them"
    if quantity.directed:
        effects += ", and can give it a false direction"
    if quantity.difference_of is not None:
        effects += ". It can also change an edge merely by growing stronger"
    advice = _ADVICE.format(remedy)
    if record.sees_no_lag:
        advice = "This measure cannot tell such an edge from a true one."
    return (
        "Coupling at zero lag was kept. One source that reaches several "
        f"{words.plural}, through {words.mixing}, can {effects}. {advice}"
    )


def zero_lag_shares(contents: Contents) -> str:
    """Give the in-phase share of each band in words; empty if there is none."""
    shares = _shares(contents)
    if not any(shares.values()):  # None is stored, or the network has no edge.
        return ""
    if len(shares) == 1:
        return f"{max(shares.values()):.0%}"
    words = [f"{share:.0%} in {band}" for band, share in shares.items()]
    return list_names(words, most=len(words))


def _shares(contents: Contents) -> dict[str, float]:
    stored = contents.con.attrs.get("zero_lag_share")
    if stored is None:
        return {}
    shares, limits = np.atleast_1d(stored), band_limits(contents.con)
    return {
        found.title: shares[limits.index(found.edges_hz) if len(shares) > 1 else 0]
        for found in contents.findings
    }


def significance(con: Any) -> str:
    """Say whether the edges were tested, and how."""
    correction = con.attrs.get("correction")
    corrected = _CORRECTIONS.get(correction, f"were corrected by {correction}")
    if describe_values(con).is_pvalue:
        return f"The p-values {corrected}."
    if (alpha := con.attrs.get("alpha")) is None:
        return "Edges were not tested for significance."
    return (
        f"Each edge was tested{_null_hypothesis(con)}. The p-values {corrected}, and "
        f"only edges with p ≤ {alpha:g} were kept."
    )


def _null_hypothesis(con: Any) -> str:
    if describe_values(con).difference_of is not None:
        return " for a difference, by permutation"
    if n_surrogates := con.attrs.get("n_surrogates"):
        kind = str(con.attrs.get("surrogate", "")).replace("_", "-")
        return " ".join(filter(None, [f" against {n_surrogates}", kind, "surrogates"]))
    record = find_record(con.method)
    if record is not None and "pvalue" in record.outputs:
        return f" with the test of {con.method}"
    return " for significance"
