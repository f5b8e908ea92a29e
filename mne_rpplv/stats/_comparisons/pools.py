"""A measure's network for any choice among the epochs or blocks of two conditions."""

import math
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, TypeAlias

import mne
import numpy as np
from numpy.typing import NDArray

from ..._adapters import Analysis, Pooling, prepare
from ..._adapters.windowing.bands import Band, warn_if_short
from ..._logging import warn
from ..._types import ScalarEstimate
from .._edge_values import as_result, edge_values, node_names
from .._reruns import OwnCall, fixed_options
from .blocks import cut_blocks, in_blocks
from .conditions import Conditions, read_conditions, reusable

# From members, shape (n_choices, n_units), to (n_choices, n_bands, n_windows, n, n).
Networks: TypeAlias = Callable[[NDArray[np.bool_]], NDArray[np.float64]]

_BLOCK_SECONDS, _BLOCK_CYCLES, _BLOCK_SAMPLES = 1.0, 8, 64  # The least of each
_MOST_SUMS = 2**26  # Entries of all epochs' sums that are held: 1 GB


@dataclass(frozen=True)
class Pool:
    """The units that change places, those of a first, and what the measure gives."""

    networks: Networks
    n_a: int
    n_b: int
    template: Any  # The result of all units together
    block_duration: float | None  # None for epochs
    reuses_sums: bool
    converged: set[bool]  # What the solver has reported so far


def own_pool(
    call: OwnCall, a: Any, b: Any, block_duration: float | None, n_jobs: int | None
) -> Pool:
    """Read and filter once, and make the automatic choices on both conditions."""
    function, common, own = call
    if not common["average"]:
        raise ValueError(
            "average=False cannot be compared: each condition pools its epochs. Leave "
            "it out."
        )
    conditions = read_conditions(a, b, common)
    _check_block_options(conditions, block_duration, common["duration"])
    applied = dict.fromkeys(("tmin", "tmax", "sfreq", "names", "picks"))
    remaining: dict[str, Any] = common | applied | {"n_jobs": n_jobs}
    analysis = prepare(conditions.joined(), **remaining)
    analysis = replace(
        analysis,
        signals=replace(analysis.signals, is_magnitude=conditions.signals.is_magnitude),
        settings=analysis.settings | {key: common[key] for key in ("tmin", "tmax")},
    )
    if conditions.signals.is_epoched:
        units = _complete_epochs(analysis, conditions.n_a)
        n_a = int((units < conditions.n_a).sum())
    else:
        analysis, n_a, block_duration = _cut(analysis, conditions, own, block_duration)
        units = np.array(analysis.windows.groups[0])
    pooled, smaller = analysis.regrouped(
        [units.tolist(), min(units[:n_a].tolist(), units[n_a:].tolist(), key=len)]
    )
    n_samples = sum(span.n_samples for _, span in smaller.windows.spans(0, 0))
    for band in analysis.bands:
        warn_if_short(band, analysis.sfreq, n_samples / analysis.sfreq)
    template = _one_network(function(pooled, **own, n_jobs=n_jobs), None)

    fixed = [fixed_options(own, template.attrs, at) for at in range(pooled.shape[1])]
    parts = [(pooled, fixed[0])]
    if any(options != fixed[0] for options in fixed[1:]):
        parts = [(pooled.only_band(at), options) for at, options in enumerate(fixed)]
    n_sums = len(units) * math.prod(pooled.shape) * len(pooled.names) ** 2
    reuses_sums = function.record.pooling is not None and n_sums <= _MOST_SUMS
    converged = {bool(template.attrs["converged"])}
    by_part = [
        _from_sums(function.record.pooling, part, units, options)
        if reuses_sums
        else partial(_rerun, partial(function, **options), part, units, converged)
        for part, options in parts
    ]

    def networks(members: NDArray[np.bool_]) -> NDArray[np.float64]:
        found = [of_part(members) for of_part in by_part]
        return found[0] if len(found) == 1 else np.concatenate(found, axis=1)

    n_b = len(units) - n_a
    return Pool(networks, n_a, n_b, template, block_duration, reuses_sums, converged)


def foreign_pool(
    measure: Callable[..., Any],
    a: Any,
    b: Any,
    block_duration: float | None,
    options: dict[str, Any],
) -> Pool:
    """Give any other callable epochs of the same kind as the data."""
    a, b = reusable(a), reusable(b)
    item = a[0] if isinstance(a, list | tuple) and a else a
    reading = {"reject_by_annotation": options.get("reject_by_annotation", True)}
    if hasattr(a, "info"):  # The callable may use any channel.
        reading["picks"] = slice(None)
        if set(a.info["bads"]) != set(getattr(b, "info", a.info)["bads"]):
            raise ValueError('a and b differ in info["bads"]. Give both the same.')
    elif isinstance(item, np.ndarray):
        reading["sfreq"] = options.get("sfreq", 1.0)
    conditions = read_conditions(a, b, reading)
    _check_block_options(conditions, block_duration, None)
    parts, n_a, signals = conditions.parts, conditions.n_a, conditions.signals
    if not signals.is_epoched:
        shortest = _shortest_block([Band()], signals.sfreq, _BLOCK_SECONDS)
        blocks = cut_blocks([parts], n_a, signals.sfreq, shortest, block_duration)
        parts = [parts[stretch][:, start:stop] for stretch, start, stop in blocks]
        n_a = sum(block.stretch < n_a for block in blocks)
        block_duration = parts[0].shape[1] / signals.sfreq
    stacked, converged = np.array(parts), set()

    def run(members: NDArray[np.bool_]) -> Any:
        epochs = _epochs_like(item, stacked[members], signals.time_of_sample_zero)
        con = _one_network(measure(epochs, **options), getattr(a, "ch_names", None))
        converged.add(bool(con.attrs.get("converged", True)))
        return con

    template = run(np.ones(len(parts), dtype=bool))

    def network(members: NDArray[np.bool_]) -> NDArray[np.float64]:
        con = run(members)
        if con.shape != template.shape or node_names(con) != node_names(template):
            raise ValueError(
                "The measure gave other nodes, bands or windows for some of the epochs "
                "than for all. It must not choose them by the signals' values."
            )
        return edge_values(con)[0]

    def networks(members: NDArray[np.bool_]) -> NDArray[np.float64]:
        return np.array([network(row) for row in members])

    n_b = len(parts) - n_a
    return Pool(networks, n_a, n_b, template, block_duration, False, converged)


def _from_sums(
    pooling: Pooling,
    analysis: Analysis,
    units: NDArray[np.intp],
    options: dict[str, Any],
) -> Networks:
    """Take each unit's sums once, so that a network costs only their addition."""
    (pooled,) = analysis.regrouped([units.tolist()])
    apart = replace(pooled.windows, groups=units[:, None].tolist())
    each = replace(pooled, windows=apart).decimated(pooling.tolerance(**options))
    sums = each.map(lambda cell: pooling.sums(cell.pieces(), **options), analytic=True)
    parts = sums.reshape(len(sums), -1).view(float)  # A real product is twice as fast.

    def networks(members: NDArray[np.bool_]) -> NDArray[np.float64]:
        added = (members.astype(float) @ parts).view(sums.dtype)
        return pooling.finish(added.reshape(-1, *sums.shape[1:]), analysis, **options)

    return networks


def _rerun(
    function: Callable[..., Any],
    analysis: Analysis,
    units: NDArray[np.intp],
    converged: set[bool],
    members: NDArray[np.bool_],
) -> NDArray[np.float64]:
    groups = analysis.regrouped([units[row].tolist() for row in members])
    results = [function(group, n_jobs=1) for group in groups]
    converged.update(bool(con.attrs["converged"]) for con in results)
    return np.concatenate([edge_values(con) for con in results])


def _complete_epochs(analysis: Analysis, n_a: int) -> NDArray[np.intp]:
    """List the epochs that have kept all their windows, or most of their samples."""
    windows, signals = analysis.windows, analysis.signals
    is_complete = windows.homes.min(axis=1) >= 0
    if windows.length is None:
        n_clean: Counter[int] = Counter()
        for stretch in windows.stretches:
            n_clean[stretch.epoch] += stretch.n_samples
        lengths = np.array([n_clean[epoch] for epoch in range(signals.n_epochs)])
        is_complete = lengths >= 0.9 * lengths.max()
    cause = f"{(~is_complete).sum()} of {len(is_complete)} epochs are partly flat"
    if not (is_complete[:n_a].any() and is_complete[n_a:].any()):
        raise ValueError(
            f"{cause}, which leaves none of one condition. Leave out the flat channels."
        )
    if not is_complete.all():
        warn(f"{cause}. They cannot stand in for the others, and are left out.")
    return np.flatnonzero(is_complete)


def _cut(
    analysis: Analysis,
    conditions: Conditions,
    own: dict[str, Any],
    block_duration: float | None,
) -> tuple[Analysis, int, float]:
    """Give the analysis in blocks, how many of them are of a, and their duration."""
    (held,) = analysis.regrouped(analysis.windows.groups)
    bands = [list(held.whole(at).pieces(whole=True)) for at in range(held.shape[1])]
    end_of_a = conditions.ends[conditions.n_a - 1]
    n_a = sum(stretch.start < end_of_a for stretch in analysis.stretches)
    seconds = max(_BLOCK_SECONDS, own.get("segment_duration") or 0)
    shortest = _shortest_block(analysis.bands, analysis.sfreq, seconds)
    blocks = cut_blocks(bands, n_a, analysis.sfreq, shortest, block_duration)
    return (
        in_blocks(analysis, blocks),
        sum(block.stretch < n_a for block in blocks),
        (blocks[0].stop - blocks[0].start) / analysis.sfreq,
    )


def _shortest_block(bands: list[Band], sfreq: float, seconds: float) -> int:
    """Give the samples that outlast, several times, the memory of each band."""
    for low, high in (band.edges(sfreq) for band in bands):
        seconds = max(seconds, _BLOCK_CYCLES / (high - low))
    return max(round(seconds * sfreq), _BLOCK_SAMPLES)


def _check_block_options(
    conditions: Conditions, block_duration: float | None, duration: float | None
) -> None:
    if conditions.signals.is_epoched and block_duration is not None:
        raise ValueError(
            "block_duration is for two continuous periods; epochs change places whole. "
            "Leave it out."
        )
    if not conditions.signals.is_epoched and duration is not None:
        raise ValueError(
            "Two periods have no windows in common, so each gives one network. Leave "
            "out duration; block_duration sets the blocks that change places."
        )


def _epochs_like(item: Any, epochs: NDArray[Any], tmin: float) -> Any:
    if hasattr(item, "info"):
        made = mne.EpochsArray(epochs, item.info, tmin=tmin, proj=False)
        # mne-connectivity warns of epochs whose annotations are None.
        return made.set_annotations(mne.Annotations([], [], []))
    if isinstance(item, ScalarEstimate):
        layout = item.vertices, tmin, item.tstep, item.subject
        return [type(item)(epoch, *layout) for epoch in epochs]
    return epochs


def _one_network(returned: Any, names: Any) -> Any:
    if isinstance(returned, list | tuple):
        raise ValueError(
            "The measure gave a list. Compare one output at a time; the same rng gives "
            "the same permutations."
        )
    con = as_result(returned, names)
    if "epochs" in con.dims:
        raise ValueError(
            "The measure gave one network for each epoch, but must pool them. Ask it "
            "for their average."
        )
    return con
