"""What can be known about a result from the result itself and its signals."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import mne
import numpy as np

from ..._catalog.node_names import find_nodes
from ..._checks import list_names
from ..._logging import silenced, warn
from ..._nodes.positions import NoPositionError, read_positions
from ...stats import Comparison
from .._privacy import identifiers, redact
from . import captions, figures
from .axes import split_bands
from .contents import Contents, Extra
from .signals import Signals, describe_means
from .words import CONTACTS, REGIONS, words_for


def with_signals(contents: Contents, inst: Any, epoch: int | None) -> Contents:
    """Add the traces, annotations and positions of ``inst``, and the period."""
    con, names = contents.con, contents.names
    words = words_for(names, None if inst is None else inst.info)
    if "pooled" in con.attrs:
        words = REGIONS._replace(mixing=CONTACTS.mixing)
    contents = replace(contents, words=words, period=_period_of_windows(con))
    is_raw = isinstance(inst, mne.io.BaseRaw)
    if contents.is_event_locked if inst is None else not is_raw:
        contents = replace(contents, anchor=0.0, marks=[(0.0, 0.0, "event")])
    if inst is None:
        return contents

    with silenced():
        header = inst if is_raw else _stand_in(inst.info)
    private = identifiers(header)
    own = own_positions(inst, names) if contents.positions is None else None
    positions = own if contents.positions is None else contents.positions
    contents = replace(contents, identifiers=private, positions=positions)
    present = [name for name in names if name in inst.ch_names]
    if not present and own is None:
        raise ValueError(
            f"inst has none of the nodes, which are {list_names(names)}. Pass the "
            "signals that the network was computed from, or leave inst out."
        )
    if missing := [name for name in names if name not in present]:
        warn(f"inst has no channel {list_names(missing)}, so there is no such trace.")
    if present:
        signals = _signals(inst, present, contents, epoch)
        contents = replace(contents, signals=signals, period=_period(con, signals))
    if is_raw:
        low, high = contents.period or (-np.inf, np.inf)
        notes = inst.annotations
        starts = notes.onset - inst.first_time
        marks = [
            (start, stop, redact(text, private))
            for start, stop, text in zip(
                starts, starts + notes.duration, notes.description, strict=True
            )
            if stop >= low and start <= high
        ]
        anchor = con.attrs.get("annotation_time")
        contents = replace(contents, marks=marks, anchor=anchor)
    return contents


def with_comparison(
    contents: Contents,
    comparison: Comparison,
    band: int | None,
) -> Contents:
    """Add the two networks of a comparison, its whole difference and its test."""
    first, second = contents.conditions
    attrs = comparison.difference.attrs | comparison.pvalues.attrs
    sides = {first: comparison.a, second: comparison.b}
    extras = []
    for a, b, difference in zip(
        *(
            split_bands(con, None, epoch=None, band=band)
            for con in (comparison.a, comparison.b, comparison.difference)
        ),
        strict=True,
    ):
        prefix = f"{a.title}: " if len(contents.findings) > 1 else ""
        section = f"{prefix}What was compared"
        vlim = figures.shared_limits([a, b])
        shared = "The two networks share their colour scale."
        every = captions.matrix(
            contents, difference.con, "All differences, significant or not."
        )
        for title, found, limits, caption in [
            (first, a, vlim, shared),
            (second, b, vlim, shared),
            ("All differences", difference, (None, None), every),
        ]:
            draw = partial(
                figures.matrix,
                found.con,
                band=found.band,
                vlim=limits,
                shared_contacts=contents.findings[0].shared_contacts,
            )
            extras.append(Extra(title, draw, section, caption))
    paired = ", in pairs" if attrs.get("paired") else ""
    facts = {
        "Comparison": f"{first} (n = {attrs['n_a']}) minus {second} "
        f"(n = {attrs['n_b']}){paired}",
        "Test": f"{attrs['n_permutations']} permutations, {attrs['tail']}",
    }
    # Over windows, the mean of what passed has no p-value, and is not a less b.
    is_static = "times" not in contents.con.dims
    return replace(
        contents,
        facts={**contents.facts, **facts},
        columns=sides | {"p-value": comparison.pvalues} if is_static else {},
        extras=[*contents.extras, *extras],
    )


def find_zone(wanted: Sequence[str], names: list[str]) -> list[str]:
    """Give the nodes of these names, and the bipolar ones with these contacts."""
    is_in_zone, unknown = find_nodes(wanted, names)
    if unknown:
        warn(f"The onset zone names {list_names(unknown)}, which the network lacks.")
    return [names[node] for node in np.flatnonzero(is_in_zone)]


def _stand_in(info: mne.Info) -> mne.io.BaseRaw:
    return mne.io.RawArray(np.zeros((info["nchan"], 1)), info)


def own_positions(inst: Any, names: list[str]) -> mne.Info | None:
    """Give the info of ``inst``, if it places two or more of the nodes."""
    try:
        is_known = read_positions(inst.info, names).is_known
    except NoPositionError:  # Most recordings have none.
        return None
    except ValueError as error:
        warn(f"The positions of inst are not used. {error}")
        return None
    return inst.info if is_known.sum() > 1 else None


def _signals(
    inst: Any, names: list[str], contents: Contents, epoch: int | None
) -> Signals:
    con, caption = contents.con, "The traces are the signals that were given"
    if isinstance(inst, mne.BaseEpochs):
        if set(contents.conditions) <= _tags(inst):
            with silenced():
                a, b = (inst[name].average(picks=names) for name in contents.conditions)
            caption = f"The traces are {describe_means(a, b, contents.conditions)}."
            return Signals(a, names, float(a.times[0]), caption, b)
        if epoch is not None and "epochs" in con.dims:
            inst = inst[_find_epoch(inst, con, epoch)]
        with silenced():
            inst = inst.average(picks=names)
        if inst.nave > 1:
            caption = (
                f"The traces are the mean of the {inst.nave} epochs that were given"
            )
    origin = 0.0 if isinstance(inst, mne.io.BaseRaw) else float(inst.times[0])
    return Signals(inst, names, origin, f"{caption}.")


def _tags(epochs: mne.BaseEpochs) -> set[str]:
    """List what selects some of the epochs: whole names, and their parts."""
    return {tag for name in epochs.event_id for tag in [name, *name.split("/")]}


def _find_epoch(epochs: mne.BaseEpochs, con: Any, epoch: int) -> int:
    """Find a result's epoch by its event, since the measure may have dropped some."""
    n_epochs = con.xarray.sizes["epochs"]
    if len(epochs.events) == n_epochs:
        return epoch
    samples = np.asarray(con.attrs["events"]).reshape(-1, 3)[:n_epochs, 0]
    if not len(found := np.flatnonzero(epochs.events[:, 0] == samples[epoch])):
        raise ValueError(
            f"inst lacks epoch {epoch} of the result. Pass the epochs that the network "
            "was computed from."
        )
    return int(found[0])


def _period_of_windows(con: Any) -> tuple[float, float] | None:
    if "times" not in con.dims:
        return None
    half = (con.attrs.get("duration") or 0.0) / 2
    return float(con.times[0] - half), float(con.times[-1] + half)


def _period(con: Any, signals: Signals) -> tuple[float, float]:
    """Give the analysed period, and check that the signals hold it."""
    start, stop = con.attrs.get("tmin"), con.attrs.get("tmax")
    start = signals.origin if start is None else max(start, signals.origin)
    stop = signals.end if stop is None else min(stop, signals.end)
    times = con.times if "times" in con.dims else [start, stop]
    slack = 1 / signals.inst.info["sfreq"]
    if start >= stop or times[0] < start - slack or times[-1] > stop + slack:
        raise ValueError(
            f"inst runs from {signals.origin:g} to {signals.end:g} s, and does not "
            "hold the period of the network. Pass the signals that it was computed "
            "from, cropped as they were then, or leave inst out."
        )
    return float(start), float(stop)
