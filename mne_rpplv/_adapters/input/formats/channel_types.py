"""What a file's header says of its channels' types, beyond what MNE makes of it."""

import re
from collections import Counter

import mne

from ...._checks import list_names
from ...._logging import logger
from .edf import Channel, Header, placeholders, read_header

_BRAIN = ("eeg", "seeg", "ecog", "dbs")
# The first word of an EDF+ label. Those of the second table also name shafts.
_PREFIXES = {kind: kind for kind in (*_BRAIN, "ecg", "eog", "emg", "misc", "bio")}
_PREFIXES |= {"ekg": "ecg", "sao2": "bio", "spo2": "bio", "event": "stim"}
_UNNUMBERED_PREFIXES = {"resp": "resp", "temp": "bio", "erg": "eog", "mcg": "ecg"}
_UNNUMBERED_PREFIXES |= {"light": "misc", "sound": "misc"}
_TRANSDUCERS = {
    "seeg": r"\bs-?eeg\b|stereo|depth",
    "ecog": r"\becog\b|subdural",
    "eeg": r"eeg\b",
    "ecg": r"\be[ck]g\b",
    "eog": r"\beog\b",
    "emg": r"\bemg\b",
    "resp": r"therm(?:istor|ocouple)|belt|cannula|respir|airflow|strain gauge",
    "bio": r"oximet|pleth|thermomet|pressure",
    "stim": r"trigger|marker",
    "misc": r"acceleromet|microphone|photo(?:diode|cell)|piezo|position sensor",
}
# MNE turns these to volts.
_CONVERTED_UNITS = ("V", "mV", "uV", "\u00b5V", "\x83\xcaV")
_VOLTAGE = re.compile(r"(?:[^a-z]*|[mun]|micro|milli)v(?:olts?)?", re.I)
_NO_UNIT = re.compile(r"\W*|n/?a|none|a\.?u\.?|unknown|counts?|bits?|adc", re.I)
# MNE's Nihon Kohden reader gives an input's type to any name that holds its letters.
_NIHON_KOHDEN_LETTERS = re.compile("DC|NA|[XZ]")
_NIHON_KOHDEN_INPUTS = re.compile(r"(?:DC|NA|X) ?\d+(?:/BP\d)?|Z|.*\$.*")


def header_types(raw: mne.io.BaseRaw) -> dict[str, str]:
    """Give the right type of each channel that still has a wrong one from MNE."""
    types = dict(zip(raw.ch_names, raw.get_channel_types(), strict=True))
    if type(raw).__name__ == "RawNihon":
        return {
            name: "eeg"
            for name, kind in types.items()
            if kind in ("misc", "bio")
            and _NIHON_KOHDEN_LETTERS.search(name)
            and not _NIHON_KOHDEN_INPUTS.fullmatch(name)
        }
    header = read_header(raw.filenames[0])
    stated = _edf_types(header) if header else {}
    return {
        name: kind
        for name, kind in stated.items()
        if kind != "eeg" and types.get(name) == "eeg"
    }


def _edf_types(header: Header) -> dict[str, str]:
    channels = header.channels
    # A text that the exporter wrote for every channel says nothing about any.
    use_transducer = len({channel.transducer for channel in channels.values()}) > 1
    types = {name: _type(one, use_transducer) for name, one in channels.items()}
    names, labels = list(channels), [channel.label for channel in channels.values()]
    unused = [names[index] for index in placeholders(labels)]
    _set_aside(types, unused, "their label is a placeholder")

    units = {name: channels[name].unit for name in types if types[name] in _BRAIN}
    other = [
        name
        for name, unit in units.items()
        if not (_VOLTAGE.fullmatch(unit) or _NO_UNIT.fullmatch(unit))
        and unit not in _CONVERTED_UNITS
    ]
    _set_aside(types, other, "their unit is not a voltage")

    # MNE takes any other unit for volts, so such channels are on a scale of their own.
    scales = {
        name: "V" if unit in _CONVERTED_UNITS else unit.lower()
        for name, unit in units.items()
        if types[name] in _BRAIN
    }
    counts = Counter(scales.values())
    usual = max(counts, key=lambda scale: (counts[scale], scale == "V"), default=None)
    odd = [name for name, scale in scales.items() if scale not in (usual, "V")]
    _set_aside(types, odd, "their unit cannot be converted to that of the others")
    return types


def _type(channel: Channel, use_transducer: bool) -> str:
    prefix, space, rest = channel.label.lower().partition(" ")
    kind = _PREFIXES.get(prefix, "eeg") if space else "eeg"
    if space and not any(map(str.isdigit, rest)):
        kind = _UNNUMBERED_PREFIXES.get(prefix, kind)
    if kind != "eeg" or not use_transducer:
        return kind
    text = channel.transducer.lower()
    return next(
        (k for k, words in _TRANSDUCERS.items() if re.search(words, text)), kind
    )


def _set_aside(types: dict[str, str], names: list[str], reason: str) -> None:
    """Type channels as misc, unless what is said of them is said of nearly all."""
    names = [name for name in names if types[name] in _BRAIN]
    if names and sum(kind in _BRAIN for kind in types.values()) - len(names) >= 2:
        types.update(dict.fromkeys(names, "misc"))
        logger.info(f"{list_names(names)} are taken as misc channels: {reason}.")
