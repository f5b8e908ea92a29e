"""The names of intracranial contacts, as recording systems and people write them."""

import re
from collections import Counter, defaultdict
from collections.abc import Callable, Sequence
from functools import lru_cache
from typing import NamedTuple

_PRIMES = str.maketrans("’‘′´`–—−", "'''''---")
_SYSTEM_PREFIX = re.compile(r"^(?:POL|S?EEG|iEEG|ECoG)[ _]+(?=\S*[^\W\d])", re.I)
_REFERENCE_SUFFIX = re.compile(r"(?<=\S) ?[-_] ?(?:Ref\d?|Org|Avg|CAR)$", re.I)
# A hyphen after a letter is the shaft's ("RAF-A1"); after a digit it joins a pair.
_CONTACT = re.compile(
    r"(?P<shaft>(?:\w*[^\W\d_]'*-)*\w*?[^\W\d_][\w']*?)[ _-]?(?P<number>\d+)(?P<p>'*)"
)
_NUMBERED = re.compile(r"(?P<shaft>(?=\w).*?[^\W\d_].*?)[ _.-]*(?P<number>\d+)")
_TWO_NUMBERS = re.compile(r"\d-\d+$")

MIDLINE = re.compile(r"(Fp|AF|F|FC|C|CP|P|PO|O)z\.*", re.I)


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
    """Read "A1", "RAF-A1", "POL LA10" or "EEG B'2-Ref"; None for "Cz" or "A1-A2".

    "A1-2" gives None too: only `parse_contacts` can tell whether it is a pair.
    """
    bare = bare_name(name)
    return None if _TWO_NUMBERS.search(bare) else _as_contact(bare)


def parse_contacts(names: Sequence[str]) -> dict[str, Contact]:
    """Read the contacts of one recording, where each name helps to read the others.

    "RAF1-2" beside "RAF1-3" is a contact, and beside "RAF2-3" a pair. A reference that
    the channels share, as in "A1-G2" and "A2-G2", is no part of their names.
    """
    bare = without_common_reference(names)
    sure = {name: parse_contact(text) for name, text in bare.items()}
    possible = {
        name: Contact(found["shaft"], int(found["number"]))
        for name, text in bare.items()
        if not (sure[name] or parse_pair(text) or _is_scalp_pair(text))
        and (found := _NUMBERED.fullmatch(text))
    }
    seen = set(possible.values())
    shafts = {shaft for shaft, number in seen if (shaft, number + 1) in seen}
    # "C3-0" and "C3-1" are how MNE tells apart two channels that a file calls "C3".
    shafts -= {
        shaft
        for shaft in shafts
        if f"{shaft}-0" in bare.values() and (shaft, 3) not in seen
    }
    sure |= {name: at for name, at in possible.items() if at.shaft in shafts}
    return {name: contact for name, contact in sure.items() if contact}


def without_common_reference(names: Sequence[str]) -> dict[str, str]:
    """Give each channel's bare name, less the reference that most of them name."""
    bare = {name: bare_name(name) for name in names}
    references = Counter(
        tail
        for head, _, tail in (text.rpartition("-") for text in bare.values())
        if _as_contact(head) and not tail.isdecimal()
    )
    common = [tail for tail, n in references.items() if n > references.total() / 2]
    suffix = f"-{common[0]}" if common else ""
    return {name: text.removesuffix(suffix).strip() for name, text in bare.items()}


def parse_pair(name: str) -> tuple[Contact, Contact] | None:
    """Read the two contacts of a bipolar name such as "A1-A2"; None otherwise."""
    parts = bare_name(name).split("-")
    for cut in range(1, len(parts)):
        first, second = (_as_contact("-".join(p)) for p in (parts[:cut], parts[cut:]))
        if first and second:
            return first, second
    return None


def _as_contact(name: str) -> Contact | None:
    bare = bare_name(name)
    found = _CONTACT.fullmatch(bare)
    if found is None or _is_scalp_pair(bare):
        return None
    return Contact(found["shaft"] + found["p"], int(found["number"]))


def _is_scalp_pair(bare: str) -> bool:
    """Tell "Cz-C4" from a shaft with a hyphen."""
    head, _, tail = bare.partition("-")
    return bool(MIDLINE.fullmatch(head)) and tail[:1].isalpha()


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


@lru_cache(maxsize=2**14)
def _standard_name(name: str) -> str:
    if pair := parse_pair(name):
        return f"{pair[0]}-{pair[1]}"
    return str(_as_contact(name) or bare_name(name).rstrip("."))
