"""The names of intracranial contacts, as recording systems and people write them."""

import re
from collections import defaultdict
from collections.abc import Callable, Sequence
from typing import NamedTuple

_PRIMES = str.maketrans("’‘′´`–—−", "'''''---")
_SYSTEM_PREFIX = re.compile(r"^(?:POL|S?EEG|iEEG|ECoG)[ _]+(?=\S*[^\W\d])", re.I)
_REFERENCE_SUFFIX = re.compile(r"(?<=\S) ?[-_] ?(?:Ref\d?|Org|Avg|CAR)$", re.I)
_CONTACT = re.compile(r"(?P<shaft>\w*?[^\W\d_][\w']*?)[ _-]?(?P<number>\d+)(?P<p>'*)")


class Contact(NamedTuple):
    """A contact's shaft (or strip, or grid) and its number along it."""

    shaft: str
    number: int

    def __str__(self) -> str:
        gap = "_" if self.shaft[-1].isdigit() else ""
        return f"{self.shaft}{gap}{self.number}"


def bare_name(name: str) -> str:
    """Drop what a recording system adds: "EEG B'2-Ref" is "B'2"."""
    name = " ".join(name.translate(_PRIMES).split())
    return _REFERENCE_SUFFIX.sub("", _SYSTEM_PREFIX.sub("", name))


def parse_contact(name: str) -> Contact | None:
    """Read "A1", "A'1", "POL LA10" or "EEG B'2-Ref"; None for "Cz" or "A1-A2"."""
    bare = bare_name(name)
    found = _CONTACT.fullmatch(bare)
    if found is None or re.search(r"\d-\d+$", bare):
        return None
    return Contact(found["shaft"] + found["p"], int(found["number"]))


def parse_pair(name: str) -> tuple[Contact, Contact] | None:
    """Read the two contacts of a bipolar name such as "A1-A2"; None otherwise."""
    parts = bare_name(name).split("-")
    for cut in range(1, len(parts)):
        first, second = (parse_contact("-".join(p)) for p in (parts[:cut], parts[cut:]))
        if first and second:
            return first, second
    return None


def match_names(wanted: Sequence[str], available: Sequence[str]) -> list[str | None]:
    """Find each wanted name among ``available``; None where there is no sure match.

    An exact match wins. Then a system's additions and leading zeros are ignored, and
    last the letter case, since some centres tell left from right by it.
    """
    matches: list[str | None] = [None] * len(wanted)
    keys: tuple[Callable[[str], str], ...] = (
        str,
        _standard_name,
        lambda name: _standard_name(name).casefold(),
    )
    for key in keys:
        taken = set(matches)
        candidates = defaultdict(list)
        for name in available:
            candidates[key(name)].append(name)
        for index, name in enumerate(wanted):
            found = candidates[key(name)]
            if matches[index] is None and len(found) == 1 and found[0] not in taken:
                matches[index] = found[0]
    return matches


def _standard_name(name: str) -> str:
    if pair := parse_pair(name):
        return f"{pair[0]}-{pair[1]}"
    return str(parse_contact(name) or bare_name(name).rstrip("."))
