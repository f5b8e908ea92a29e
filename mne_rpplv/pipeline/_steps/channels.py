"""Which channels of a clinical file are brain signals, and why the others are not."""

from collections.abc import Sequence
from fnmatch import fnmatchcase

import mne
import numpy as np
from numpy.typing import NDArray

from ..._adapters.input.picks import pick_channels
from ..._checks import list_names
from ..._logging import warn
from ..._nodes.channel_roles import find_roles, repeated_label
from ..._nodes.contact_names import bare_name, match_names

_MOST_REASONS = 12  # Each original of a copy is a reason of its own.


def channel_positions(info: mne.Info) -> dict[str, NDArray[np.float64]]:
    """Return the positions in metres of the channels that have one."""
    points = {channel["ch_name"]: channel["loc"][:3] for channel in info["chs"]}
    return {name: at for name, at in points.items() if np.nan_to_num(at).any()}


def choose_channels(
    info: mne.Info, picks: Sequence[str], exclude: Sequence[str], *, strict: bool
) -> tuple[list[str], dict[str, str]]:
    """Return the channels to use, and the reason for leaving out each of the others.

    Unless ``strict``, an entry of ``exclude`` that matches nothing is only a warning,
    since the recordings of a cohort differ.
    """
    types = dict(zip(info.ch_names, info.get_channel_types(), strict=True))
    named, matched, typed = _resolve("picks", picks, types, strict=True)
    excluded = set().union(*_resolve("exclude", exclude, types, strict=strict))
    if not picks:
        # Bad channels are among them here, so that "bad" is given as their reason.
        unmarked = info.copy()
        unmarked["bads"] = []
        typed = {info.ch_names[index] for index in pick_channels(unmarked, None)}
    roles = find_roles(types, channel_positions(info))
    left_out = {}
    for name, kind in types.items():
        if name in excluded:
            left_out[name] = "excluded on request"
        elif name in named:
            continue
        elif name not in matched | typed:
            left_out[name] = "not picked" if picks else f"of type {kind}"
        elif name in info["bads"]:
            left_out[name] = "marked as bad"
        elif name not in matched and name in roles:
            left_out[name] = f"named like {roles[name]} channel"
    kept = [name for name in types if name not in left_out]
    check_enough(kept, left_out)
    return kept, left_out


def check_enough(kept: Sequence[str], left_out: dict[str, str]) -> None:
    """Refuse to go on with under two channels, and say where the others went."""
    if len(kept) < 2:
        raise ValueError(
            f"A network needs 2 channels or more, and {len(kept)} of "
            f"{len(kept) + len(left_out)} are left. "
            f"{' '.join(describe_left_out(left_out))} Name the channels in picks."
        )


def group_by_reason(left_out: dict[str, str]) -> dict[str, list[str]]:
    """List the channels that were left out for each reason."""
    return {
        reason: [name for name, own in left_out.items() if own == reason]
        for reason in dict.fromkeys(left_out.values())
    }


def describe_left_out(left_out: dict[str, str]) -> list[str]:
    """Say which channels were left out, in one sentence for each reason."""
    groups = list(group_by_reason(left_out).items())
    sentences = [
        f"Left out {list_names(names, 24)}: {reason}."
        for reason, names in groups[:_MOST_REASONS]
    ]
    if n_more := sum(len(names) for _, names in groups[_MOST_REASONS:]):
        sentences.append(f"The saved settings list {n_more} more, under LeftOut.")
    return sentences


def _resolve(
    argument: str, entries: Sequence[str], types: dict[str, str], *, strict: bool
) -> tuple[set[str], set[str], set[str]]:
    """Find the channels that entries give by name, by pattern and by type."""
    named, matched, typed, unknown = set(), set(), set(), []
    labels = {name: repeated_label(name, types) for name in types}
    known = {*types, *labels.values()}
    words = [
        word
        for entry in entries
        for word in ([entry] if entry in known else filter(None, entry.split(",")))
    ]
    for word in words:
        if word in types:
            named.add(word)
        elif word in types.values():
            typed |= {name for name, kind in types.items() if kind == word}
        elif word == "meg" and not {"mag", "grad"}.isdisjoint(types.values()):
            typed |= {name for name, kind in types.items() if kind in ("mag", "grad")}
        elif word in known:  # As the file has it, before MNE numbered its repeats
            named |= {name for name, label in labels.items() if label == word}
        elif name := match_names([word], list(types))[0]:
            named.add(name)
        elif found := {
            name
            for name in types
            if fnmatchcase(name, word) or fnmatchcase(bare_name(name), word)
        }:
            matched |= found
        else:
            unknown.append(word)
    if unknown:
        kinds = list_names(sorted(set(types.values())))
        message = (
            f"{argument} names {list_names(unknown)}, but the recording's channels are "
            f"{list_names(list(types))}, of type {kinds}."
        )
        if strict:
            raise ValueError(message)
        warn(message)
    return named, matched, typed
