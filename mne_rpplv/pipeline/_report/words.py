"""The words that fit a network's nodes: contacts, sensors or regions."""

import re
from collections.abc import Sequence
from typing import NamedTuple

import mne

from ..._nodes.positions import DESCRIPTIONS


class Words(NamedTuple):
    """What to call the nodes, and what can mix their signals."""

    plural: str
    place: str  # The title of the figure that uses their positions
    mixing: str


CONTACTS = Words("contacts", "On the electrodes", "volume conduction or the reference")
CHANNELS = CONTACTS._replace(plural="channels")
SENSORS = Words("sensors", "On the sensors", "field spread")
REGIONS = Words("regions", "On the brain", "source leakage or volume conduction")
NODES = Words("nodes", "At their positions", "volume conduction or the like")

_REGION_NAME = re.compile(r".*-[lr]h|(ctx|[lr]h|Left|Right|vol\d+)[-_ ].*")


def words_for(names: Sequence[str], info: mne.Info | None) -> Words:
    """Tell the kind of nodes from their channels or, failing that, from their names."""
    if info is not None and (known := [n for n in names if n in info.ch_names]):
        types = set(info.get_channel_types(known))
        if any(text in (info["description"] or "") for text in DESCRIPTIONS.values()):
            return REGIONS
        if types <= {"seeg", "ecog", "dbs"}:
            return CONTACTS
        if types <= {"mag", "grad"}:
            return SENSORS
        if types != {"misc"}:
            return CHANNELS
    if all(name.startswith("MEG") for name in names):
        return SENSORS
    return REGIONS if all(map(_REGION_NAME.fullmatch, names)) else NODES
