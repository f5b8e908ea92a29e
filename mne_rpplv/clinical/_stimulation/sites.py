"""Which channels an annotation such as "ROC1-ROC2" says were stimulated."""

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import NamedTuple

from ..._checks import list_names
from ..._logging import warn
from ..._nodes.contact_names import bare_name, match_names, parse_contact, parse_pair
from .marks import marks_artefact

_SEPARATOR = re.compile(r"[-–—−/,_ ]")
_PULSE_WORD = r"(?:stim(?:ulation|ulus)?|spes|ccep|pulse)"
_SETTING = r"\d+(?:[.,]\d+)? ?(?:[mµμu]A|Hz|[mµμu]s|V)"
_REMARK = re.compile(rf"(?<![^\W_])(?:{_PULSE_WORD}|{_SETTING})(?![^\W_])", re.I)
_PUNCTUATION = " -–—−/,;:_@()[]"
_WORD = re.compile(r"[^\W\d_]+['’]?\d+")


class Site(NamedTuple):
    """The channels that a pulse is credited to, and those that it blinds."""

    sources: frozenset[str]
    blinded: frozenset[str]

    def __str__(self) -> str:
        return "-".join(sorted(self.sources, key=lambda name: (len(name), name)))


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
    others = (name for name in labels if name not in sites)
    if unread := [name for name in others if _resembles_pulse(name, channels)]:
        warn(
            f"{list_names(unread)} are left out, since they do not read as a contact "
            "or a pair of the recording. If they mark pulses, map them to channels "
            "with sites={description: contacts}."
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
    """Try the label, then less remarks like "Stim" or "5 mA", then each of its tags."""
    if marks_artefact(label) and label not in channels:
        return None
    texts = [label, *(_without_remarks(text) for text in [label, *label.split("/")])]
    for text in dict.fromkeys(texts):
        if sources := _stimulated_channels(text, channels):
            return _site(sources, channels)
    return None


def _without_remarks(label: str) -> str:
    return _REMARK.sub("", label).strip(_PUNCTUATION)


def _resembles_pulse(label: str, channels: Sequence[str]) -> bool:
    """Tell whether a label has a pair, or a contact next to a word of stimulation."""
    if marks_artefact(label):
        return False
    n_contacts = sum(map(bool, match_names(_WORD.findall(label), channels)))
    has_pair = n_contacts > 1 or parse_pair(_without_remarks(label))
    return bool(has_pair or (n_contacts and _REMARK.search(label)))


def _stimulated_channels(text: str, channels: Sequence[str]) -> list[str]:
    def match(name: str) -> str | None:
        return match_names([name.strip()], channels)[0]

    if whole := match(text):
        return [whole]
    halves = list(_halves(text))
    pairs = {(a, b) for x, y in halves if (a := match(x)) and (b := match(y))}
    if len(pairs) > 1:
        raise ValueError(
            f"{text!r} can be read as {' or '.join(map(str, sorted(pairs)))}. "
            "Say which with sites={description: contacts}."
        )
    if pairs:
        return list(pairs.pop())
    for first, second in halves:
        one, other = parse_contact(first), parse_contact(second)
        if one and other and one.shaft == other.shaft:
            # A bipolar channel of either polarity, or a contact that was dropped.
            for name in (f"{first}-{second}", f"{second}-{first}", first, second):
                if found := match(name):
                    return [found]
    return []


def _halves(text: str) -> Iterator[tuple[str, str]]:
    """Cut at each separator in turn, since names may hold such signs themselves."""
    for at in _SEPARATOR.finditer(text):
        first, second = text[: at.start()].strip(), text[at.end() :].strip()
        if second.isdecimal() and at[0] == "-" and parse_contact(first):  # "A1-2"
            second = first.rstrip("0123456789") + second
        yield first, second


def _site(sources: list[str], channels: Sequence[str]) -> Site:
    """Blind every channel, also a bipolar one, that has a stimulated contact."""
    stimulated = {contact for name in sources for contact in _contacts(name)}
    blinded = [name for name in channels if stimulated & _contacts(name)]
    return Site(frozenset(sources), frozenset(blinded))


def _contacts(name: str) -> set[object]:
    return set(parse_pair(name) or [parse_contact(name) or bare_name(name)])
