"""The markup of the time control, with the numbers that its script draws."""

import json
from base64 import b64encode
from collections.abc import Mapping
from importlib.resources import files
from typing import Any

import numpy as np
from matplotlib.colors import to_hex
from numpy.typing import ArrayLike

from ...._drawing.common import exceeded_ends
from ...._drawing.edges import edge_scale
from ..._notes import optional
from ..._steps.findings import Findings
from .. import captions
from ..contents import Contents
from ..figures import N_EDGES
from ..signals import CONDITION_COLORS, Excerpt
from ..text import paragraph, span_words
from .backdrop import draw_backdrop
from .frames import make_frames

_MOST_FRAMES = 7500  # Of all bands together. Each takes 0.6 kB.
_MOST_MARKS = 2000
_REACH = 8.0  # In rows. Traces are cut off beyond it.
_MISSING = -128


def explorer(
    contents: Contents,
    networks: Mapping[str, Findings],
    excerpt: Excerpt | None,
    opening: float,
) -> str:
    """Give the HTML that moves through dynamic networks, from ``opening`` seconds."""
    names = contents.names
    most = _MOST_FRAMES // len(networks)
    data: dict[str, Any] = {
        "names": names,
        "zone": [names.index(name) for name in contents.onset_zone],
        "period": contents.period,
        "marks": [(a, b, text[:60]) for a, b, text in contents.marks[:_MOST_MARKS]],
        "opening": opening
        if excerpt is None
        else np.clip(opening, *excerpt.times[[0, -1]]),
        "networks": [
            {"title": title, **_network(found, contents.alpha, most)}
            for title, found in networks.items()
        ],
        "traces": None if excerpt is None else _traces(excerpt, names),
        "backdrop": None,
    }
    if contents.positions is not None:
        with optional("The picture behind each moment's network"):
            data["backdrop"] = draw_backdrop(contents)
    # Without "<", no name can end the element that holds it.
    numbers = json.dumps(data, allow_nan=False, default=float).replace("<", "\\u003c")
    markup, script = (
        files(__package__).joinpath(f"explorer.{kind}").read_text(encoding="utf-8")
        for kind in ("html", "js")
    )
    return (
        f'<div class="explorer">{markup}{paragraph(_guide(contents, excerpt))}'
        f'<script type="application/json">{numbers}</script>'
        f"<script>{script}</script></div>"
    )


def _guide(contents: Contents, excerpt: Excerpt | None) -> str:
    which = captions.passed(contents, contents.con) or "edges, however weak they are"
    text = (
        f"Each moment shows up to {N_EDGES} of its strongest {which}. "
        "Their colours and widths mean the same at every moment. Point at a node "
        "for its name."
    )
    text = f"{text} {captions.lines(contents, contents.con)}".rstrip()
    if excerpt is None or contents.signals is None or contents.period is None:
        return text
    text += (
        f" {contents.signals.caption} Positive is up, the names of linked nodes are "
        "bold, and the list scrolls."
    )
    start, stop = excerpt.times[[0, -1]]
    if stop - start < np.ptp(contents.period) - 1:
        how = (
            "--around, or --tmin and --tmax" if contents.is_command else "trace_period"
        )
        text += (
            f" This file holds the traces from {span_words(start, stop)}; choose "
            f"another period with {how}."
        )
    return text


def _network(found: Findings, alpha: float, most: int) -> dict[str, Any]:
    edges = found.read()
    states = [edges.network.within(**state.period) for state in found.states]
    frames = make_frames(edges, states, n_edges=N_EDGES, alpha=alpha, most=most)
    quantity = edges.quantity
    scale = edge_scale(
        found.con,
        frames.values,
        strengths=frames.strengths if quantity.is_time else None,
        vlim=(0, alpha) if quantity.is_pvalue else (None, None),
    )
    low, high = scale.norm.vmin, scale.norm.vmax
    label, values = quantity.label, frames.values
    if quantity.has_arbitrary_sign:
        label, values, low = f"{label}, absolute value", np.abs(values), 0.0
    assert low is not None and high is not None
    # Not the largest, by which one artefact would make all other edges thin.
    full = np.quantile(frames.strengths, 0.995) if len(frames.strengths) else 1.0
    step = np.diff(frames.times).mean() if len(frames.times) > 1 else 0.0
    duration = found.con.attrs.get("duration") or 0.0
    return {
        "label": label,
        "limits": (low, high),
        "isExceeded": exceeded_ends(scale, values)[1],
        "colors": [*map(to_hex, scale.to_rgba(np.linspace(low, high, 64)))],
        "states": [state[:3] for state in found.states],
        "step": step,
        "span": duration + step * (1 - 1 / frames.n_windows),
        "nWindows": frames.n_windows,
        "times": _pack(frames.times, "<f8"),
        "levels": _pack(frames.levels, "<f4"),
        "counts": _pack(frames.n_present, "<i4"),
        "offsets": _pack(frames.offsets, "<i4"),
        "pairs": _pack(frames.pairs, "<u2"),
        "values": _pack(values, "<f4"),
        "weights": _pack(255 * np.minimum(frames.strengths / full, 1), "u1"),
        "arrows": _pack(frames.has_arrow, "u1"),
    }


def _traces(excerpt: Excerpt, names: list[str]) -> dict[str, Any]:
    """Give a byte to each value: its root, so that small waves keep their detail."""
    shares = np.clip(excerpt.extremes / _REACH, -1, 1)
    codes = np.rint(127 * np.copysign(np.sqrt(np.abs(shares)), shares))
    codes[np.isnan(codes)] = _MISSING
    return {
        "nodes": [names.index(name) for name in excerpt.names],
        "start": excerpt.start,
        "step": excerpt.step,
        "reach": _REACH,
        "scales": list(excerpt.scales.values()),
        "colors": CONDITION_COLORS if codes.shape[1] > 1 else None,
        "codes": _pack(codes.transpose(1, 2, 3, 0), "i1"),
    }


def _pack(values: ArrayLike, dtype: str) -> str:
    return b64encode(np.asarray(values).astype(dtype).tobytes()).decode()
