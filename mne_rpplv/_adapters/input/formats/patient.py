"""The texts about the patient that a file holds and MNE does not read, or not whole."""

import re
from pathlib import Path

import numpy as np
import scipy.io

from .edf import read_header
from .persyst import find_layout

# Offset and length of the number, the examination's number, the name and birth date.
_NIHON_KOHDEN_FIELDS = ((0x604, 10), (0x61C, 10), (0x62E, 20), (0x660, 10))
_NEUROSCAN_FIELDS = ((21, 20), (121, 20))  # The patient's number and name
_EEGLAB_KEYS = ("subject", "setname", "comments", "filename")
_PERSYST_KEYS = re.compile("first|middle|mi$|last|.*name|.*id$|birth|physician|tech")


def patient_texts(path: Path) -> tuple[list[str], list[str]]:
    """Read the fields that name the patient, and free remarks that might.

    ``path`` is one of a Raw's ``filenames``. Bytes are decoded as Latin-1.
    """
    suffix = path.suffix.lower()
    if header := read_header(path):
        words = header.recording.split()
        if words[:1] == ["Startdate"]:  # EDF+: then date, number, technician, equipment
            words = words[2:4] + words[5:]
        return [header.patient], [" ".join(words)]
    if entries := find_layout(path).get("patient"):
        named = [text for key, text in entries if _PERSYST_KEYS.match(key)]
        return named, [text for key, text in entries if key.startswith("comment")]
    if suffix == ".eeg":
        sidecars = [path.with_suffix(".PNT"), path.with_suffix(".pnt")]
        return [text for s in sidecars for text in _fields(s, _NIHON_KOHDEN_FIELDS)], []
    if suffix == ".cnt" and _fields(path, ((0, 7),)) == ["Version"]:
        return _fields(path, _NEUROSCAN_FIELDS), []
    if suffix in (".set", ".fdt"):
        fields = _eeglab_fields(path.with_suffix(".set"))
        return fields[:1], fields[1:]
    if suffix == ".data":
        return _matches(path.with_suffix(".head"), r"(?:pat|adm)_id=(.*)"), []
    if path.parent.suffix.lower() == ".mff":
        pattern = r"<name>[^<]*(?:ID|[Nn]ame|Birth)[^<]*</name>\s*<data[^>]*>([^<]*)<"
        return _matches(path.with_name("subject.xml"), pattern), []
    return [], []


def _eeglab_fields(path: Path) -> list[str]:
    """Read the subject, then the other texts. They may stand in a structure ``EEG``."""
    if not path.is_file():
        return []
    wanted = ["EEG", *_EEGLAB_KEYS]
    try:
        content = scipy.io.loadmat(path, variable_names=wanted, simplify_cells=True)
    except NotImplementedError:  # MATLAB 7.3, which MNE has read with this package
        from pymatreader import read_mat

        content = read_mat(path, variable_names=wanted)
    content = content.get("EEG", content)
    return [" ".join(map(str, np.ravel(content.get(key, "")))) for key in _EEGLAB_KEYS]


def _fields(path: Path, places: tuple[tuple[int, int], ...]) -> list[str]:
    if not path.is_file():
        return []
    with path.open("rb") as file:
        text = file.read(sum(places[-1])).decode("latin-1")
    return [text[at : at + length].partition("\x00")[0] for at, length in places]


def _matches(path: Path, pattern: str) -> list[str]:
    return re.findall(pattern, path.read_text("latin-1")) if path.is_file() else []
