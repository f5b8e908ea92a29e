"""Which channels an annotation such as "ROC1-ROC2" says were stimulated."""

import re
from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

from .._checks import list_names
from .._logging import warn
from ._contact_names import bare_name, match_names, parse_contact, parse_pair

_DASH = re.compile("[-–—−]")


class Site(NamedTuple):
    """The channels that a pulse is credited to, and those that it blinds."""

    sources: frozenset[str]
    blinded: frozenset[str]


def find_sites(
    labels: Iterable[str],
    channels: Sequence[str],
    given: Mapping[str, str | Sequence[str]] | None,
) -> dict[str, Site]:
    """Give the site of each annotation or event name that describes a pulse."""
    labels = list(dict.fromkeys(map(str, labels)))
    if given is not None:
        return _given_sites(labels, channels, given)
    sites = {label: site for label in labels if (site := _read(label, channels))}
    if not sites:
        raise ValueError(
            "No annotation or event names a stimulated contact or pair, such as "
            f"'{channels[0]}' or '{channels[0]}-{channels[1]}'. Found: "
            f"{list_names(labels) or 'none'}. Name them so, or map them to channels "
            "with sites={description: contacts}."
        )
    if unread := [name for name in labels if name not in sites and parse_pair(name)]:
        warn(
            f"The pulses at {list_names(unread)} are left out, since they match no "
            "channel. Map them to channels with sites={description: contacts}."
        )
    return sites


def _given_sites(
    labels: list[str], channels: Sequence[str], given: Mapping[str, str | Sequence[str]]
) -> dict[str, Site]:
    if not isinstance(given, Mapping):
        raise TypeError(
            f"sites must be a dict of description: contacts, got {given!r}."
        )
    sites = {}
    for label, contacts in given.items():
        names = [contacts] if isinstance(contacts, str) else list(contacts)
        parts = [site for name in names if (site := _read(name, channels))]
        if not names or len(parts) < len(names):
            raise ValueError(
                f"sites maps {label!r} to {contacts!r}, but the channels are "
                f"{list_names(channels)}. Use their names."
            )
        if label in labels:
            sites[label] = _site([n for part in parts for n in part.sources], channels)
    if not sites:
        raise ValueError(
            f"No key of sites is among the labels: {list_names(labels) or 'none'}."
        )
    return sites


def _read(label: str, channels: Sequence[str]) -> Site | None:
    """Try the whole label, and then each of its tags as in "stim/A1-A2"."""
    if not label.lower().startswith("bad") or label in channels:
        for text in dict.fromkeys([label, *label.split("/")]):
            if sources := _stimulated_channels(text.strip(), channels):
                return _site(sources, channels)
    return None


def _stimulated_channels(text: str, channels: Sequence[str]) -> list[str]:
    def match(name: str) -> str | None:
        return match_names([name.strip()], channels)[0]

    if whole := match(text):
        return [whole]
    # Names may hold dashes themselves, so every dash is tried as the separator.
    halves = [(text[: at.start()], text[at.end() :]) for at in _DASH.finditer(text)]
    pairs = {(a, b) for x, y in halves if (a := match(x)) and (b := match(y))}
    if len(pairs) > 1:
        raise ValueError(
            f"{text!r} can be read as {' or '.join(map(str, sorted(pairs)))}. "
            "Say which with sites={description: contacts}."
        )
    if pairs:
        return list(pairs.pop())
    for first, second in halves:
        if parse_contact(first) and parse_contact(second):
            # A bipolar channel of the other polarity, or a contact that was dropped.
            swapped = f"{second.strip()}-{first.strip()}"
            if found := match(swapped) or match(first) or match(second):
                return [found]
    return []


def _site(sources: list[str], channels: Sequence[str]) -> Site:
    """Blind every channel, also a bipolar one, that has a stimulated contact."""
    stimulated = {contact for name in sources for contact in _contacts(name)}
    blinded = [name for name in channels if stimulated & _contacts(name)]
    return Site(frozenset(sources), frozenset(blinded))


def _contacts(name: str) -> set[object]:
    return set(parse_pair(name) or [parse_contact(name) or bare_name(name)])
