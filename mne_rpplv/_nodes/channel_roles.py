"""What a channel's name says it is, where a file types every input as EEG."""

import re
from collections.abc import Collection, Mapping

from .contact_names import bare_name, parse_contact, parse_pair

_ELECTRIC = ("eeg", "seeg", "ecog", "dbs", "misc")
_SIDE = r"(?:[LRVH]|left|right)"
_REST = r"(?:[\W\d_].*)?"
# Words that may also name a shaft, as in TEMP1 or PR1, count only with no number.
_WORDS = r"(?:[ _]+[^\W\d]{3,}.*| X\d+)?"
_ROLES = {
    "an ECG": rf"(?:.*[\W_]|{_SIDE})?E[CK]G(?:{_SIDE}|[LR][AL]|I+)?{_REST}",
    "an EOG": rf"(?:.*[\W_]|{_SIDE})?EOG(?:{_SIDE}|[UD])?{_REST}|[LR]OC|orb",
    "an EMG": rf"(?:.*[\W_]|{_SIDE})?EMG(?:{_SIDE}|chin)?{_REST}|chin\d?"
    rf"|{_SIDE}?[ _]?leg(?:[ _]?{_SIDE})?",
    "a trigger": r"(?:trig(?:ger)?|status|(?:patient )?events?|mark(?:er)?|MKR|photic"
    rf"|STI(?= )){_REST}",
    "a vital-sign": rf"(?:S[pa]O2|OSAT|CO2wave|EtCO2|pleth){_REST}"
    rf"|(?:pulse|PR|HR|RR|rate|heart ?rate|BPM|IBI|temperature|position){_WORDS}",
    "a breathing": r"(?:thorax|abdomen|chest|belt|airflow|snore|thermistor|cannula"
    rf"|respiration|PTAF){_REST}|(?:resp|thor?|abdo?|flow|nasal){_WORDS}",
    # Nihon Kohden's $ inputs, and Micromed's bipolar ones: thor+, thor+-thor-
    "an auxiliary": r"\$.*|.*\w\+(?:-.*)?",
    "an unused": r"[\W_]*|(?:empty|unused|not[ _]?used|spare|blank|dummy)[ _-]?\d*"
    r"|none|n/a|n\.?c\.?|off|open",
    "a reference": r"ref|gnd|ground",
}
_DC_INPUT = re.compile(r"DC(?:[ _-]?\d+)?", re.I)
# What Micromed and its users call an input that has not been named
_UNNAMED_INPUT = re.compile(r"el\d+|[xX]{2,}\d*")
_RUNNING_NUMBER = re.compile(r"(.*)-\d+")
_SCALP_MIDLINE = re.compile(r"[A-Z]{1,2}z", re.I)


def repeated_label(name: str, names: Collection[str]) -> str | None:
    """Undo MNE's numbering of a label that a file repeats: "X-0", "X-1" were "X"."""
    found = _RUNNING_NUMBER.fullmatch(name)
    if found and f"{found[1]}-0" in names and f"{found[1]}-1" in names:
        return found[1]
    return None


def find_roles(types: Mapping[str, str], placed: Collection[str]) -> dict[str, str]:
    """Give the role, such as "an ECG", of each channel named unlike a brain signal.

    ``types`` maps every channel to its type, and ``placed`` have a position.
    """
    names = [name for name, kind in types.items() if kind in _ELECTRIC]
    roles = {}
    for name in names:
        label = repeated_label(name, types)
        if role := named_role(name if label is None else label):
            roles[name] = role
        elif name.endswith("-") and f"{name[:-1]}+" in types:  # The other pole
            roles[name] = "an auxiliary"
    # The rest could name a shaft too. An intracranial type or a position shows it does.
    doubtful = [
        name
        for name in names
        if name not in roles and name not in placed and types[name] in ("eeg", "misc")
    ]
    roles |= {name: "a DC" for name in doubtful if _DC_INPUT.fullmatch(bare_name(name))}
    is_nihon_kohden = any(bare_name(name).startswith("$") for name in names)
    if "POL E" in names or (is_nihon_kohden and "E" in doubtful):
        roles["POL E" if "POL E" in names else "E"] = "an auxiliary"
    unnamed = {name for name in doubtful if _is_unnamed(name, types)}
    # Where nothing else is named like a contact, these are the electrodes.
    others = (name for name in names if name not in roles and name not in unnamed)
    if sum(_is_electrode(name) for name in others) > 1:
        roles = dict.fromkeys(unnamed, "an unused") | roles
    return roles


def named_role(name: str) -> str | None:
    """Give the role that a name shows by itself, whatever the other channels are."""
    bare = bare_name(name)
    for role, pattern in _ROLES.items():
        if re.fullmatch(pattern, bare, re.I):
            return role
    return None


def _is_unnamed(name: str, names: Collection[str]) -> bool:
    label = repeated_label(name, names)
    if label is None:
        return bool(_UNNAMED_INPUT.fullmatch(bare_name(name)))
    return not _is_electrode(label)


def _is_electrode(name: str) -> bool:
    is_midline = _SCALP_MIDLINE.fullmatch(bare_name(name))
    return bool(is_midline or parse_contact(name) or parse_pair(name))
