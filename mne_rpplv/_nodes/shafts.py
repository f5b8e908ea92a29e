"""Which channels are contacts of one shaft, and which only look like it."""

import re
from collections import defaultdict
from collections.abc import Mapping

from .contact_names import MIDLINE, parse_contacts, without_common_reference

_TEN_TWENTY = re.compile(r"(Fp|O|A|M|E)[12]|[FP][3478]|C[34]|T[3-8]", re.I)
_TEN_TEN = re.compile(r"(Fp|AF|F|FC|FT|C|T|CP|TP|P|PO|O|A|M)(\d|10)", re.I)


def find_shafts(names: list[str], bads: list[str]) -> dict[str, dict[int, str]]:
    """Give each shaft's channels by their number. A good one wins over a bad twin."""
    shafts: dict[str, dict[int, str]] = defaultdict(dict)
    for name, contact in parse_contacts(names).items():
        other = shafts[contact.shaft].setdefault(contact.number, name)
        if other in bads:
            shafts[contact.shaft][contact.number] = name
        elif other != name and name not in bads:
            raise ValueError(
                f"Channels {other} and {name} are both contact {contact}. Mark one "
                "of them as bad, or rename it."
            )
    return shafts


def scalp_shafts(
    shafts: Mapping[str, dict[int, str]], kinds: Mapping[str, str]
) -> list[str]:
    """Find what only looks like a shaft: Fp1-Fp2 and C3-C4 cross the midline."""
    bare = without_common_reference(list(kinds)).values()
    n_midline = sum(bool(MIDLINE.fullmatch(name)) for name in bare)
    alike, is_plain = [], False
    for shaft, channels in shafts.items():
        names = [f"{shaft}{number}" for number in channels]
        if any(kinds[name] != "eeg" for name in channels.values()):
            continue
        # A shaft starts at its first contact. F3 and F4 without F1 lie left and right.
        is_mirrored = 1 not in channels and all(
            number + (1 if number % 2 else -1) in channels for number in channels
        )
        is_usual = all(map(_TEN_TWENTY.fullmatch, names))
        is_possible = all(map(_TEN_TEN.fullmatch, names))
        if is_usual or (is_possible and (n_midline > 4 or (n_midline and is_mirrored))):
            alike.append(shaft)
            is_plain |= is_mirrored and shaft.upper() != "T"
    return alike if n_midline or is_plain or len(alike) > 3 else []
