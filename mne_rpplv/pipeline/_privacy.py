"""Keeping what identifies the patient out of the text that is saved."""

import re
import unicodedata
from collections.abc import Iterable, Iterator
from contextlib import suppress
from datetime import datetime
from pathlib import Path

import mne

from .._adapters.input.formats.patient import patient_texts

REMOVED = "[removed]"

_NAME_FIELDS = ("first_name", "middle_name", "last_name", "his_id")
_DATE_FORMATS = ["%Y-%m-%d", "%Y%m%d", "%d-%b-%Y", "%d %b %Y", "%d %B %Y", "%B %d, %Y"]
_DATE_FORMATS += ["%d/%m/%Y", "%m/%d/%Y", "%d.%m.%Y", "%d-%m-%Y", "%Y/%m/%d"]
# What stands in headers in place of a name, or beside it, and names nobody.
_ORDINARY = re.compile(
    r"x+|patient|subject|unknown|anonym\w*|mne_anonymize|mne|no|not|name|id|dob|born"
    r"|(?:fe)?male|sex|age|years?|hand|weight|height|left|right|the|and|of|with|in|at"
    r"|[is]?eeg|ecog|meg|e[ck]g|video|record(?:ing)?|startdate|data|test|sleep|awake"
    r"|seizures?|onset|(?:inter)?ictal|stim(?:ulation)?|rest|bad|edge|boundary",
    re.I,
)
# Files that MNE reads beside the samples, and may name in a warning.
_SIDECARS = (".vhdr", ".vmrk", ".lay", ".set", ".21e", ".pnt", ".log", ".head", ".ds")
_FIRST_IDEOGRAPH = "\u2e80"  # From here on, scripts put no space around a name.


def identifiers(raw: mne.io.BaseRaw | mne.BaseEpochs) -> list[str]:
    """List the patient's names, numbers and birth date, and the recording's paths."""
    subject = raw.info["subject_info"] or {}
    fields = [str(subject.get(key) or "") for key in _NAME_FIELDS]
    fields += [raw.info["experimenter"] or "", str(subject.get("birthday") or "")]
    remarks, found = [raw.info["description"] or ""], []
    files = raw.filenames if isinstance(raw, mne.io.BaseRaw) else [raw.filename]
    for path in map(Path, filter(None, dict.fromkeys(files))):
        named, free = patient_texts(path)
        fields, remarks = fields + named, remarks + free
        found += [str(path), path.name, *(path.stem + end for end in _SIDECARS)]
        found += [str(path.parent)] if len(path.parts) > 2 else []
    words = [word for text in fields for word in _words(text)]
    words += [word for text in remarks for word in _words(text) if not word.islower()]
    found += [w for w in words if not _ORDINARY.fullmatch(w) and w not in raw.ch_names]
    return list(dict.fromkeys(found))


def redact(text: str, words: Iterable[str]) -> str:
    """Replace each of ``words`` that stands in ``text``, in any case or accents."""
    patterns = [
        re.escape(word)
        if word[0] >= _FIRST_IDEOGRAPH
        else rf"(?<![^\W_]){re.escape(word)}(?![^\W_])"
        for word in sorted(map(_unaccented, filter(None, words)), key=len, reverse=True)
    ]
    matches = (
        re.finditer("|".join(patterns), _unaccented(text), re.I) if patterns else []
    )
    for match in reversed(list(matches)):
        text = f"{text[: match.start()]}{REMOVED}{text[match.end() :]}"
    return text


def _words(text: str) -> Iterator[str]:
    """Split free text into names, numbers, and dates in all their usual forms."""
    with suppress(UnicodeError):  # Headers are read as Latin-1, but may be UTF-8.
        text = text.encode("latin-1").decode()
    for token in re.split(r"[\s,;:=^()]+", text):
        is_code = any(map(str.isdigit, token))
        # EDF writes spaces as underscores, and has no fixed place for each name.
        if not _ORDINARY.fullmatch(token):
            yield from re.findall(
                r"[^\W\d_]{4,}" if is_code else r"[^\W\d_]{2,}", token
            )
        if is_code and len(token) > 3:
            yield token
            yield from re.findall(r"\d{5,}", token)
            for form in _DATE_FORMATS:
                with suppress(ValueError):
                    yield from map(
                        datetime.strptime(token, form).strftime, _DATE_FORMATS
                    )


def _unaccented(text: str) -> str:
    """Drop the accents of Latin letters, and keep every character in its place."""
    bases = [unicodedata.normalize("NFD", letter)[0] for letter in text]
    return "".join(b if b.isascii() else c for b, c in zip(bases, text, strict=True))
