"""The page that shows the whole period, and links to the reports of the parts."""

from collections.abc import Sequence
from html import escape
from urllib.parse import quote

import mne
import numpy as np
import pandas as pd
from matplotlib import colormaps
from matplotlib.figure import Figure

from ... import viz
from ..._adapters.quality.gaps import marks_gap
from ..._catalog.records import describe_values
from ..._drawing.common import MISSING_COLOR, inches_for, label_nodes
from .._notes import optional
from .._report import caveats
from .._report.contents import Contents
from .._report.text import NOTICE, nodes, paragraph
from .._steps.channels import describe_left_out
from .._steps.findings import Findings
from .plan import Plan
from .whole_period import WholePeriod

_WIDTH, _DPI = 10.5, 120
_MOST_NUMBERS = 12  # Of parts, above the timeline
_MOST_MARKS, _MOST_NAMED_MARKS = 200, 3


def make_overview(
    plan: Plan,
    whole: WholePeriod,
    findings: Sequence[Findings],
    title: str | None,
    warnings: Sequence[str],
) -> mne.Report:
    """Build the page. Its figures have the same size however long the period is."""
    report = mne.Report(
        title=": ".join(filter(None, ["Overview of the parts", title])),
        image_format="png",
        img_max_width=None,
        img_max_res=None,
    )
    contents = Contents(con=whole.con, findings=findings, is_command=True)
    report.add_html(_introduction(plan, contents, warnings), "Overview", tags=("text",))
    for found in findings:
        prefix = f"{found.title}: " if len(findings) > 1 else ""
        with optional("The overview's timeline"):
            report.add_figure(
                _timeline(plan, whole, found.band),
                f"{prefix}Nodes over time",
                caption="A node's strength is the sum of its edges. Grey times have no "
                "window. Red marks are annotations.",
                tags=("figure",),
            )
    report.add_html(_list_parts(plan, whole.parts), "Parts", tags=("text",))
    for found in findings:
        prefix = f"{found.title}: " if len(findings) > 1 else ""
        with optional("The overview's matrix"):
            side = inches_for(whole.con.n_nodes, at_least=4.5, at_most=9)
            figure = Figure((side + 1.8, side + 0.8), dpi=_DPI, layout="compressed")
            viz.plot_matrix(
                whole.con,
                shared_contacts=found.shared_contacts,
                band=found.band,
                ax=figure.add_subplot(),
                show=False,
            )
            report.add_figure(
                figure,
                f"{prefix}Mean network",
                caption="The mean of all windows of all parts.",
                tags=("figure",),
            )
        if found.nodes is not None:
            ranked = nodes(contents, found, found.nodes)
            report.add_html(ranked, f"{prefix}Ranked nodes", tags=("text",))
    return report


def _introduction(plan: Plan, contents: Contents, warnings: Sequence[str]) -> str:
    con, settings, period = contents.con, plan.settings, plan.screened.period
    bands = ", ".join(f"{low:g}–{high:g} Hz" for low, high in settings.bands)
    facts = (
        f"{describe_values(con).label} of {con.n_nodes} nodes "
        f"({bands or 'unfiltered'}), from {_clock(period.start)} to "
        f"{_clock(period.stop)} after the file's first sample, in "
        f"{len(plan.sections)} part(s) of {settings.split:g} s. The report of each "
        "part has its states, traces, settings and methods."
    )
    left_out = " ".join(describe_left_out(plan.screened.left_out))
    return "".join(
        [
            paragraph(NOTICE, "info"),
            *map(paragraph, filter(None, [facts, left_out])),
            *(paragraph(*note) for note in caveats.for_overview(contents)),
            *(paragraph(note, "warning") for note in warnings),
        ]
    )


def _timeline(plan: Plan, whole: WholePeriod, band: int) -> Figure:
    """Draw the strength of the whole network above that of each node."""
    strengths, names = whole.timeline[band], list(whole.con.names)
    span = whole.times[-1] - whole.times[0]
    unit, seconds = (
        ("h", 3600) if span > 10800 else ("min", 60) if span > 600 else ("s", 1)
    )
    times = whole.times / seconds
    height = inches_for(len(names), at_least=3, at_most=9)
    figure = Figure((_WIDTH, height + 2.2), dpi=_DPI, layout="constrained")
    top, main = figure.subplots(2, sharex=True, height_ratios=[1.2, height])
    means = strengths.mean(axis=1)
    top.stairs(means, times, baseline=None, color="black")
    top.set(ylabel="Mean of\nthe nodes", xlim=times[[0, -1]])
    top.set_ylim(0, 1.15 * np.nanmax(means, initial=0) or 1)
    mesh = main.pcolormesh(
        times,
        np.arange(len(names) + 1) - 0.5,
        strengths.T,
        cmap=colormaps["viridis"].with_extremes(bad=MISSING_COLOR),
        vmin=0,
        vmax=np.nanmax(strengths) or 1,
    )
    main.set(
        xlabel=f"Time from the first sample ({unit})", ylim=(len(names) - 0.5, -0.5)
    )
    label_nodes(main, "y", names)
    figure.colorbar(mesh, ax=main, label="Node strength", aspect=40, pad=0.015)

    numbered = plan.sections[:: -(-len(plan.sections) // _MOST_NUMBERS)]
    starts = [max(plan.seconds(each)[0] / seconds, times[0]) for each in numbered]
    above = top.secondary_xaxis("top")
    above.set_xticks(starts, [str(each.number) for each in numbered])
    above.set_xlabel("Start of part")
    events = [
        at / seconds for at, _, text in plan.screened.marks if not marks_gap(text)
    ]
    if len(events) <= _MOST_MARKS:
        top.vlines(events, 0, 0.25, "tab:red", transform=top.get_xaxis_transform())
    return figure


def _list_parts(plan: Plan, parts: pd.DataFrame) -> str:
    events = [(at, text) for at, _, text in plan.screened.marks if not marks_gap(text)]
    onsets = parts.groupby("part")["onset"].first().to_numpy(float)
    homes = np.searchsorted(onsets, [at for at, _ in events], side="right")
    lines = []
    for number, bands in parts.groupby("part"):
        row = bands.iloc[0]
        name, count, found = f"Part {number}", "0", str(row["status"]).capitalize()
        if row["status"] == "finished":
            name = f'<a href="{quote(row["report"])}">{name}</a>'
            count = str(row["n_windows"])
            found = "; ".join(map(str, bands["strongest_node"].dropna()))
        elif row["status"] == "failed":
            found += f": {row['error']}"
        texts = list(
            dict.fromkeys(events[i][1] for i in np.flatnonzero(homes == number))
        )
        marks = ", ".join(texts[:_MOST_NAMED_MARKS]) + ", …" * (
            len(texts) > _MOST_NAMED_MARKS
        )
        cells = [name, *map(escape, [_clock(row["onset"]), count, found, marks])]
        lines.append("".join(f"<td>{cell}</td>" for cell in cells))
    heads = ("Report", "Start", "Windows", "Strongest node", "Annotations")
    lines.insert(0, "".join(f"<th>{head}</th>" for head in heads))
    body = "".join(f"<tr>{line}</tr>" for line in lines)
    return f'<table class="table table-sm table-striped">{body}</table>'


def _clock(seconds: float) -> str:
    minutes, rest = divmod(round(seconds), 60)
    return f"{minutes // 60}:{minutes % 60:02d}:{rest:02d}"
