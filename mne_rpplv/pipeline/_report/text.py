"""The report's prose and tables, as HTML in which users' text stays text."""

from collections.abc import Iterable
from html import escape
from typing import Any

import numpy as np
import pandas as pd

from ..._catalog.records import describe_values
from .._settings import Settings
from .._steps.channels import group_by_reason
from .._steps.estimation import Result
from .._steps.findings import Findings
from .._steps.preprocessing import UNUSABLE
from . import caveats

NOTICE = (
    "This report comes from a research tool, not a medical device. It has not been "
    "validated for diagnosis or for planning treatment. A strongly connected node is "
    "not thereby part of the seizure onset zone."
)

_MOST_ROWS = 200
_WHY_UNUSABLE = "a channel is flat, or the clean time is too short for a window"

REFERENCE_WORDS = {
    None: "kept in their recorded reference",
    "average": "referred to their average",
    "bipolar": "derived as a bipolar montage of neighbouring contacts",
}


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


def overview(result: Result, warnings: list[str]) -> str:
    """Say what was analysed, with the notice and every warning."""
    con, period, settings = result.con, result.recording.period, result.settings
    windows = "none: one network for the whole period"
    if settings.duration is not None:
        windows = f"{len(con.times)} {window_words(settings)}"
    facts = {
        "Measure": describe_values(con).label,
        "Band": ", ".join(found.title for found in result.findings),
        "Nodes": f"{con.n_nodes}, {REFERENCE_WORDS[settings.reference]}",
        "Period": f"{period.start:.1f} to {period.stop:.1f} s of the recording",
        "Windows": windows,
    }
    boxes = [paragraph(text, "warning") for text in warnings]
    meaning = paragraph(describe_values(con).explanation)
    bands = [found.title for found in result.findings]
    meaning += "".join(paragraph(*note) for note in caveats.for_overview(con, bands))
    return "".join([paragraph(NOTICE, "info"), _facts(facts.items()), meaning, *boxes])


def annotations(result: Result) -> str:
    """List the annotations of the analysed period."""
    rows = [(f"{a:.2f}", f"{b - a:.2f}", text) for a, b, text in result.recording.marks]
    if not rows:
        return paragraph("The analysed period has no annotations.")
    return table(pd.DataFrame(rows, columns=["Time (s)", "Duration (s)", "Annotation"]))


def states(found: Findings) -> str:
    """List the states with their strongest nodes."""
    rows = [
        (
            state.number,
            f"{state.start:.1f}",
            f"{state.stop:.1f}",
            ", ".join(state.leaders),
        )
        for state in found.states
    ]
    columns = ["State", "From (s)", "To (s)", "Strongest nodes"]
    intro = "A state is a period in which the network stays alike."
    return paragraph(intro) + table(pd.DataFrame(rows, columns=columns))


def nodes(result: Result, ranked: pd.DataFrame) -> str:
    """List the ranked nodes, and say what the columns mean."""
    intro = "A node's strength is the sum of its edges, averaged over time."
    if (quantity := describe_values(result.con)).signed:
        intro += f" An edge counts by its distance from {quantity.neutral:g}."
    intro += " Nodes of equal strength share a rank."
    if "increase" in ranked:
        intro += (
            " Increase and decrease are the parts of it that are larger and smaller in "
            "the first condition."
        )
    if "shared_strength" in ranked:
        intro += (
            " Shared strength is the part that lies on edges to channels with a "
            "contact in common."
        )
    if "change" in ranked and result.baseline is not None:
        intro += (
            " The baseline is the windows centred from {:.1f} to {:.1f} s. Strength is "
            "that of the other windows, and change is the difference."
        ).format(*result.baseline)
    shown = ranked
    if "onset_zone" in shown:
        shown = shown.assign(onset_zone=np.where(shown["onset_zone"], "yes", ""))
        intro += (
            " The onset zone is the one that was given; it had no part in the ranks."
        )
    shown = shown.rename(columns=lambda name: name.replace("_", " ").capitalize())
    return paragraph(intro) + table(shown, most=len(shown))


def left_out(result: Result) -> str:
    """List the channels and the time that were left out, and why."""
    groups = group_by_reason(result.recording.left_out)
    rows = [(", ".join(names), reason) for reason, names in groups.items()]
    cause = "BAD annotations, joins or flat channels"
    if n_dropped := result.con.attrs["n_windows_dropped"]:
        rows.append((f"{n_dropped} windows", f"touched by {cause}"))
    bad = [mark for mark in result.recording.marks if mark[2].lower().startswith("bad")]
    for start, stop, text in bad:
        why = _WHY_UNUSABLE if text == UNUSABLE else f"annotated as {text}"
        rows.append((f"{start:.2f} to {stop:.2f} s", why))
    if not rows:
        return paragraph(
            "No channel and no window of the analysed period was left out."
        )
    return table(pd.DataFrame(rows, columns=["Left out", "Why"]))


def settings(result: Result, versions: dict[str, str]) -> str:
    """List the settings, with automatic choices resolved, and the versions."""
    given = {
        name: getattr(result.settings, name) or None
        for name in ("picks", "exclude", "resample", "n_states")
    }
    entries = {"measure": result.settings.measure} | given | result.resolved | versions
    entries.pop("mne_rpplv_version")
    return _facts(
        (name, value_words(at)) for name, at in entries.items() if at is not None
    )


def window_words(chosen: Settings) -> str:
    """Give the windows' length and overlap in words."""
    return f"windows of {chosen.duration:g} s with {chosen.overlap:g} s of overlap"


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
