"""The report's parts that show each site's responses."""

import math
from collections.abc import Mapping, Sequence
from functools import partial

import mne
import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ..._drawing.common import plain
from .._report import text
from .._report.contents import Extra

_COLUMNS, _SITES_A_FIGURE, _MOST_SITES = 3, 6, 96
_MOST_TRACES, _MOST_ROWS = 12, 2000
_SECTION = "Responses"


def describe_responses(
    table: pd.DataFrame, traces: Mapping[str, mne.Evoked], window: Sequence[float]
) -> list[Extra]:
    """Give the figures of the sites with most responses, and a table of all."""
    found = table[table["amplitude"] > 0]
    counts = found["site"].value_counts()
    most = sorted(traces, key=lambda site: -counts.get(site, 0))[:_MOST_SITES]
    sites = [site for site in traces if site in most]
    caption = (
        f"The mean z-score of up to {_MOST_TRACES} channels for each stimulated site, "
        "those that respond most. Each trace has its own scale, and positive is up. A "
        "red dot is a response, with its amplitude and latency on the right. The "
        "window is shaded. Before it, an artefact that is larger than the response "
        "is clipped. A channel that could not be measured, because it was stimulated "
        "or an artefact hid its response, is neither drawn nor counted."
    )
    if len(sites) < len(traces):
        caption += f" Of {len(traces)} sites, those with most responses are drawn."
    extras = []
    for first in range(0, len(sites), _SITES_A_FIGURE):
        some = {site: traces[site] for site in sites[first : first + _SITES_A_FIGURE]}
        title = f"Sites {first + 1} to {first + len(some)}"
        draw = partial(_draw_sites, table, some, window)
        extras.append(Extra(title, draw, _SECTION, caption))
    listing = partial(_list, found)
    return [*extras, Extra("All responses", listing, _SECTION, is_figure=False)]


def _list(found: pd.DataFrame) -> str:
    if found.empty:
        return text.paragraph("No channel responds to any site.", "info")
    columns = {
        "Site": found["site"],
        "Channel": found["channel"],
        "Amplitude (z)": found["amplitude"],
        "Latency (ms)": 1e3 * found["latency"],
        "Trials": found["n_trials"],
    }
    return text.table(pd.DataFrame(columns), most=_MOST_ROWS)


def _draw_sites(
    table: pd.DataFrame, traces: Mapping[str, mne.Evoked], window: Sequence[float]
) -> Figure:
    n_rows = math.ceil(len(traces) / _COLUMNS)
    figure = Figure(figsize=(13, 4.2 * n_rows), dpi=100)
    figure.set_layout_engine("constrained", wspace=0.1)  # Parts values from names.
    for place, (site, evoked) in enumerate(traces.items(), start=1):
        ax = figure.add_subplot(n_rows, _COLUMNS, place)
        measured = table[table["site"] == site].dropna(subset="amplitude")
        shown = measured.nlargest(_MOST_TRACES, "amplitude").sort_index()
        _draw_site(ax, evoked, shown, window)
        n_found = int((measured["amplitude"] > 0).sum())
        ax.set_title(f"{plain(site)}: {n_found} of {len(measured)} respond", size=10)
    return figure


def _draw_site(
    ax: Axes, evoked: mne.Evoked, shown: pd.DataFrame, window: Sequence[float]
) -> None:
    times, labels = evoked.times, []
    for row, (name, amplitude, latency) in enumerate(
        shown[["channel", "amplitude", "latency"]].to_numpy()
    ):
        trace = evoked.data[evoked.ch_names.index(name)]
        # At least six, so that noise alone stays small.
        scale = 1.6 * max(np.abs(trace[times >= window[0]]).max(), 6.0)
        heights = row - np.clip(trace / scale, -0.7, 0.7)
        color = "0.1" if amplitude else "0.6"
        ax.plot(1e3 * times, heights, color=color, linewidth=0.8)
        labels.append(f"{amplitude:.1f}, {1e3 * latency:.0f} ms" if amplitude else "")
        if amplitude:
            height = np.interp(latency, times, heights)
            ax.plot(1e3 * latency, height, "o", color="tab:red", markersize=3.5)
    ax.axvspan(1e3 * window[0], 1e3 * window[1], color="tab:blue", alpha=0.07, lw=0)
    ax.axvline(0, color="0.3", linewidth=0.8, linestyle="--")
    rows = range(len(shown))
    ax.set_yticks(rows, [plain(name) for name in shown["channel"]], size=8)
    ax.set(
        xlim=(1e3 * max(times[0], -window[1] / 3), 1e3 * times[-1]),
        ylim=(max(len(shown), 1), -1),
        xlabel="Time from the pulse (ms)",
    )
    right = ax.secondary_yaxis("right")
    right.set_yticks(rows, labels, size=8)
    right.tick_params(length=0)
