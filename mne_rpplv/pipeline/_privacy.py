"""Keeping what identifies the patient out of the text that is saved."""

import re
from collections.abc import Iterable
from pathlib import Path

import mne

_NAME_FIELDS = ("first_name", "middle_name", "last_name")
_DATE_FORMATS = ["%Y-%m-%d", "%Y%m%d", "%d-%b-%Y", "%d %b %Y", "%d %B %Y", "%B %d, %Y"]
_DATE_FORMATS += ["%d/%m/%Y", "%m/%d/%Y", "%d.%m.%Y", "%d-%m-%Y"]
_PLACEHOLDERS = {"x", "patient", "subject", "unknown", "anonymous", "no", "name"}


def identifiers(raw: mne.io.BaseRaw) -> list[str]:
    """List the patient's names, number and birth date, and the recording's paths."""
    subject = raw.info["subject_info"] or {}
    # EDF writes spaces as underscores, and has no fixed place for each name.
    names = " ".join(str(subject.get(key) or "") for key in _NAME_FIELDS)
    number = str(subject.get("his_id") or "")
    found = [*re.findall(r"[^\W\d_]{2,}", names), *re.findall(r"[^\W\d_]{4,}", number)]
    found += [number] if len(number) > 3 else []
    if birthday := subject.get("birthday"):
        found += [birthday.strftime(form) for form in _DATE_FORMATS]
    for path in map(Path, filter(None, raw.filenames)):
        found += [str(path), path.name]
    return [word for word in found if word.casefold() not in _PLACEHOLDERS]


def redact(text: str, words: Iterable[str]) -> str:
    """Replace each of ``words`` that stands in ``text``, in any letter case."""
    for word in sorted(words, key=len, reverse=True):
        pattern = rf"(?<![^\W_]){re.escape(word)}(?![^\W_])"
        text = re.sub(pattern, "[removed]", text, flags=re.I)
    return text
