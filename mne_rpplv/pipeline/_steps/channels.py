"""Which channels of a clinical file are brain signals, and why the others are not."""

import re
from collections.abc import Sequence
from fnmatch import fnmatchcase

import mne
import numpy as np
from numpy.typing import NDArray

from ..._adapters.input.picks import pick_channels
from ..._checks import list_names
from ..._logging import warn
from ..._nodes.contact_names import bare_name, match_names

_SIDE = r"(?:[LRVH]|left|right)"
_AUXILIARY = {
    "an ECG": rf"(?:.*[\W_]|{_SIDE})?E[CK]G(?:{_SIDE}|[LR][AL]|I+)?(?:[\W\d_].*)?",
    "an EOG": rf"(?:.*[\W_]|{_SIDE})?EOG(?:{_SIDE}|[UD])?(?:[\W\d_].*)?",
    "an EMG": rf"(?:.*[\W_]|{_SIDE})?EMG(?:{_SIDE}|chin)?(?:[\W\d_].*)?|chin\d?",
    "a trigger": r"(?:trig(?:ger)?|status|events?|mark(?:er)?|MKR|photic|STI(?= ))"
    r"(?:[\W\d_].*)?",
    # Bare names only: PR1 and RESP1 may well be contacts.
    "a vital-sign": r"SpO2|SaO2|OSAT|CO2wave|EtCO2|pleth|pulse(?: rate)?|PR|resp",
}
_DC_INPUT = re.compile(r"DC(?:[ _-]?\d+)?", re.I)
_NIHON_KOHDEN_INPUT = re.compile(r"POL (?:E|\$A[12])")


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
    placed = channel_positions(info)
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
        elif name not in matched and (role := _role(name, kind, name in placed)):
            left_out[name] = f"named like {role} channel"
    kept = [name for name in types if name not in left_out]
    if len(kept) < 2:
        raise ValueError(
            f"A network needs 2 channels or more, and {len(kept)} of {len(types)} are "
            f"left. {' '.join(describe_left_out(left_out))} Name the channels in picks."
        )
    return kept, left_out


def group_by_reason(left_out: dict[str, str]) -> dict[str, list[str]]:
    """List the channels that were left out for each reason."""
    return {
        reason: [name for name, own in left_out.items() if own == reason]
        for reason in dict.fromkeys(left_out.values())
    }


def describe_left_out(left_out: dict[str, str]) -> list[str]:
    """Say in one sentence a reason which channels were left out."""
    return [
        f"Left out {list_names(names, 24)}: {reason}."
        for reason, names in group_by_reason(left_out).items()
    ]


def _role(name: str, kind: str, has_position: bool) -> str | None:
    """Tell what a channel's name marks it as, if not as a brain signal."""
    if kind not in ("eeg", "seeg", "ecog", "dbs", "misc"):
        return None
    bare = bare_name(name)
    for role, pattern in _AUXILIARY.items():
        if re.fullmatch(pattern, bare, re.I):
            return role
    # DC is also a shaft's name. An intracranial type or a position shows it to be one.
    if _DC_INPUT.fullmatch(bare) and kind in ("eeg", "misc") and not has_position:
        return "a DC"
    return "an auxiliary" if _NIHON_KOHDEN_INPUT.fullmatch(name) else None


def _resolve(
    argument: str, entries: Sequence[str], types: dict[str, str], *, strict: bool
) -> tuple[set[str], set[str], set[str]]:
    """Find the channels that entries give by name, by pattern and by type."""
    named, matched, typed, unknown = set(), set(), set(), []
    words = [w for e in entries for w in ([e] if e in types else e.split(",")) if w]
    for word in words:
        if word not in types and word in types.values():
            typed |= {name for name, kind in types.items() if kind == word}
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
