"""The report's prose and tables, as HTML in which users' text stays text."""

from collections.abc import Iterable
from html import escape
from typing import Any

import numpy as np
import pandas as pd

from ..._catalog.edges import read_edges
from ..._catalog.ranking import count_leading, rank_edges
from ..._catalog.records import describe_values
from .._steps.channels import group_by_reason
from .._steps.findings import Findings
from .._steps.preprocessing import UNUSABLE
from . import captions, caveats
from .axes import band_limits
from .contents import Contents

NOTICE = (
    "This report comes from a research tool, not a medical device. It has not been "
    "validated for diagnosis or for planning treatment. A strongly connected node is "
    "not thereby part of the seizure onset zone."
)

_MOST_ROWS, _MOST_EDGES = 200, 100
_WHY_UNUSABLE = "a channel is flat, or the clean time is too short for a window"


def paragraph(text: str, alert: str | None = None) -> str:
    """Make a paragraph; ``alert`` is "info", "warning" or "danger" for a box."""
    style = f' class="alert alert-{alert}"' if alert else ""
    return f"<p{style}>{escape(text)}</p>"


def table(frame: pd.DataFrame, *, most: int = _MOST_ROWS) -> str:
    """Make a table of the first rows, and say so if there are more."""
    with pd.option_context("display.max_colwidth", None):
        html = frame.head(most).to_html(
            index=False,
            border=0,
            justify="left",
            na_rep="",
            float_format=lambda value: f"{value:.3g}",
            classes="table table-sm table-striped",
        )
    more = paragraph(f"The first {most} of {len(frame)} rows.") * (len(frame) > most)
    return f'<div style="max-height: 36em; overflow: auto">{html}</div>{more}'


def overview(contents: Contents, warnings: list[str]) -> str:
    """Say what was analysed, with the notice and every warning."""
    con, period = contents.con, contents.period
    quantities = dict.fromkeys(describe_values(each.con) for each in contents.findings)
    origin = " from the event" * contents.is_event_locked
    facts = {
        "Measure": "; ".join(quantity.label for quantity in quantities),
        "Band": ", ".join(contents.bands),
        "Nodes": f"{con.n_nodes} {contents.words.plural}".removesuffix(" nodes"),
        "Period": span_words(*period) + origin if period else "",
        "Windows": f"{len(con.times)} {window_words(con)}"
        if "times" in con.dims
        else "none: one network for the whole period",
        **contents.facts,
    }
    meanings = [
        f"{quantity.name}: " * (len(quantities) > 1) + quantity.explanation
        for quantity in quantities
    ]
    return "".join(
        [
            paragraph(NOTICE, "info"),
            _facts((name, fact) for name, fact in facts.items() if fact),
            *map(paragraph, [*meanings, *contents.remarks]),
            *(paragraph(*note) for note in caveats.for_overview(contents)),
            *(paragraph(text, "warning") for text in warnings),
        ]
    )


def annotations(contents: Contents) -> str:
    """List the annotations of the analysed period."""
    rows = [(f"{a:.2f}", f"{b - a:.2f}", text) for a, b, text in contents.marks]
    if not rows:
        return paragraph("The analysed period has no annotations.")
    return table(pd.DataFrame(rows, columns=["Time (s)", "Duration (s)", "Annotation"]))


def states(found: Findings) -> str:
    """List the states with their strongest nodes."""
    digits = _digits(found.states[-1].stop - found.states[0].start)
    rows = [
        (number, f"{start:.{digits}f}", f"{stop:.{digits}f}", ", ".join(leaders))
        for number, start, stop, leaders in found.states
    ]
    columns = ["State", "From (s)", "To (s)", "Strongest nodes"]
    intro = "A state is a period in which the network stays alike."
    return paragraph(intro) + table(pd.DataFrame(rows, columns=columns))


def strongest_edges(contents: Contents, found: Findings) -> str:
    """List the strongest edges of the whole period, with what else is known of them."""
    edges = found.read()
    windows = edges.network.within(None, None)
    ranking = rank_edges(edges, windows, alpha=contents.alpha)
    if not (n_edges := len(ranking)):
        return paragraph("There is no edge.")
    ranking = ranking.where(slice(count_leading(ranking.places, _MOST_EDGES)))
    columns: dict[str, Any] = {
        "Rank": ranking.places,
        "Edge": ranking.labels(edges.network.names),
    }
    if edges.quantity.has_arbitrary_sign:
        columns[f"{edges.quantity.label}, absolute value"] = np.abs(ranking.values)
    else:
        columns[edges.quantity.label] = ranking.values
    others = {} if edges.companion is None else {"": edges.companion}
    for heading, con in contents.columns.items():
        limits = band_limits(con)
        band = limits.index(found.edges_hz) if found.edges_hz in limits else None
        if band is not None or len(limits) == 1:
            others[heading] = read_edges(con, band=band)
    for heading, other in others.items():
        values = other.summary(windows, warn_unweighted=False)
        label = heading or other.quantity.label
        if other.quantity.has_arbitrary_sign and not heading:
            label, values = f"{label}, absolute value", np.abs(values)
        columns[label] = values[*ranking.pairs.T]
    if (is_shared := edges.is_shared[*ranking.pairs.T]).any():
        columns["Shares a contact"] = np.where(is_shared, "yes", "")
    kind = "significant edges" if "alpha" in found.con.attrs else "edges"
    intro = f"The table lists {len(ranking)} of the {n_edges} {kind}"
    intro += " of the whole period." if contents.period is not None else "."
    intro = f"{intro} {captions.diluted(found.con)}".rstrip()
    return paragraph(intro) + table(pd.DataFrame(columns))


def nodes(contents: Contents, found: Findings, ranked: pd.DataFrame) -> str:
    """List the ranked nodes, and say what the columns mean."""
    over_time = ", averaged over time" if "times" in found.con.dims else ""
    intro = f"A node's strength is the sum of its edges{over_time}."
    if (quantity := describe_values(found.con)).signed:
        intro += f" An edge counts by its distance from {quantity.neutral:g}."
    intro += " Nodes of equal strength share a rank."
    if "increase" in ranked:
        intro += (
            " Increase and decrease are the parts of it that are larger and smaller in "
            f"{contents.conditions[0]}."
        )
    if "shared_strength" in ranked:
        intro += (
            " Shared strength is the part that lies on edges to channels with a "
            "contact in common."
        )
    if "change" in ranked and contents.baseline is not None:
        intro += (
            " The baseline is the windows centred from "
            f"{span_words(*contents.baseline)}. Strength is that of the other windows, "
            "and change is the difference."
        )
    shown = ranked
    if not contents.has_shafts:
        shown = shown.drop(columns="shaft", errors="ignore")
    if "onset_zone" in shown:
        shown = shown.assign(onset_zone=np.where(shown["onset_zone"], "yes", ""))
        intro += (
            " The onset zone is the one that was given; it had no part in the ranks."
        )
    shown = shown.rename(columns=lambda name: name.replace("_", " ").capitalize())
    return paragraph(intro) + table(shown, most=len(shown))


def left_out(contents: Contents) -> str:
    """List the channels and the time that were left out, and why."""
    groups = group_by_reason(dict(contents.left_out or {}))
    rows = [(", ".join(names), reason) for reason, names in groups.items()]
    cause = "BAD annotations, joins or flat channels"
    if n_dropped := contents.con.attrs.get("n_windows_dropped"):
        rows.append((f"{n_dropped} windows", f"touched by {cause}"))
    is_heeded = contents.con.attrs.get("reject_by_annotation")
    bad = [at for at in contents.marks if is_heeded and at[2].lower().startswith("bad")]
    for start, stop, text in bad:
        why = _WHY_UNUSABLE if text == UNUSABLE else f"annotated as {text}"
        rows.append((f"{start:.2f} to {stop:.2f} s", why))
    if not rows and contents.left_out is None:
        return paragraph("The result does not say that anything was left out.")
    note = ""
    if "Epochs" in contents.facts:
        note = paragraph("If any epochs were left out, the overview says how many.")
    if not rows:
        what = "channel" if note else "channel and no window of the analysed period"
        return paragraph(f"No {what} was left out.") + note
    return table(pd.DataFrame(rows, columns=["Left out", "Why"])) + note


def settings(contents: Contents) -> str:
    """List the settings, with automatic choices resolved, and the versions."""
    entries = {"measure": contents.con.method, **contents.settings, **contents.versions}
    entries.pop("mne_rpplv_version", None)
    return _facts(
        (name, value_words(at)) for name, at in entries.items() if at is not None
    )


def window_words(con: Any) -> str:
    """Give the windows' length and overlap in words, where the result tells them."""
    duration, overlap = con.attrs.get("duration"), con.attrs.get("overlap")
    if not duration:
        return "points in time"
    return f"windows of {duration:g} s with {overlap or 0:g} s of overlap"


def span_words(start: float, stop: float) -> str:
    """Give a period in seconds, as finely as its length calls for."""
    digits = _digits(stop - start)
    return f"{start:z.{digits}f} to {stop:z.{digits}f} s"


def _digits(seconds: float) -> int:
    return 1 if seconds >= 3 else 2 if seconds >= 0.5 else 3


def _facts(rows: Iterable[tuple[str, str]]) -> str:
    cells = "".join(
        f"<tr><th>{escape(a)}</th><td>{escape(b)}</td></tr>" for a, b in rows
    )
    return f'<table class="table table-sm w-auto">{cells}</table>'


def value_words(value: Any) -> str:
    """Write a setting's value, or a list of them."""
    if np.ndim(value):
        return ", ".join(map(value_words, value))
    return f"{value:.6g}" if isinstance(value, float) else str(value)
