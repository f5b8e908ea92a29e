"""What the nodes' names say: an order of their own, and which share a contact."""

import re
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from .._nodes.contact_names import bare_name, match_names, parse_pair

# The scalp's midline electrodes have no number, so parse_pair does not read "Fz-Cz".
_SCALP_PAIR = re.compile(r"([A-Z]{1,3}(?:\d+|z))-([A-Z]{1,3}(?:\d+|z))", re.IGNORECASE)


def order_by_name(names: Sequence[str]) -> NDArray[np.intp]:
    """Give the indices that sort the names as people do, with A2 before A10."""

    def key(node: int) -> tuple[list[str | int], str]:
        parts = enumerate(re.split(r"(\d+)", names[node]))
        return [int(part) if at % 2 else part for at, part in parts], names[node]

    return np.array(sorted(range(len(names)), key=key), dtype=np.intp)


def contacts_of(name: str) -> tuple[str, ...]:
    """Give the two contacts of a bipolar name, and none of any other."""
    if pair := parse_pair(name):
        return tuple(map(str, pair))
    found = _SCALP_PAIR.fullmatch(bare_name(name))
    return found.groups() if found else ()


def find_nodes(
    wanted: str | Sequence[str], names: Sequence[str]
) -> tuple[NDArray[np.bool_], list[str]]:
    """Mark the nodes of these names or with these contacts, and list what is absent."""
    aliases = [{name, *contacts_of(name)} for name in names]
    known = sorted(set().union(*aliases))
    matches = {
        name: match_names([name], known)[0]
        for name in ([wanted] if isinstance(wanted, str) else wanted)
    }
    is_wanted = np.array([not own.isdisjoint(matches.values()) for own in aliases])
    return is_wanted, [name for name, match in matches.items() if match is None]


def share_a_contact(names: Sequence[str]) -> NDArray[np.bool_]:
    """Mark the edges, shape (n_nodes, n_nodes), such as that of A1-A2 and A2-A3."""
    holders: dict[str, list[int]] = {}
    for node, name in enumerate(names):
        for contact in contacts_of(name):
            holders.setdefault(contact, []).append(node)
    is_shared = np.zeros((len(names), len(names)), dtype=bool)
    for nodes in holders.values():
        is_shared[np.ix_(nodes, nodes)] = True
    np.fill_diagonal(is_shared, False)
    return is_shared
