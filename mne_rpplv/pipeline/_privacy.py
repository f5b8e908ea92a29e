"""Keeping what identifies the patient out of the text that is saved."""

import re
import unicodedata
from collections.abc import Iterable, Iterator
from contextlib import suppress
from datetime import datetime
from functools import lru_cache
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
_STROKED = str.maketrans("øØłŁđĐı", "oOlLdDi")  # Unicode counts no accent in these.
_SPELLINGS = {"a": "(?:a[ae]?|æ)", "o": "(?:oe?|œ)", "u": "ue?", "ss": "(?:ss|ß)"}
_RESPELLED_LETTERS = 4  # Shorter names would turn into ordinary words.
_DISTINCT_LETTERS = 5  # Shorter names may be part of another word, or name a shaft.
_WORD_START, _WORD_END = r"(?<![^\W_])", r"(?![^\W_])"
_CAPITAL = r"(?-i:(?<=[a-z])(?=[A-Z]))"
_NAME_START, _NAME_END = (
    rf"(?:(?<![^\W\d_])|{_CAPITAL})",
    rf"(?:(?![^\W\d_])|{_CAPITAL})",
)
_YEAR = re.compile(r"(?:19|20)\d\d")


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
    """Replace each of ``words`` that stands in ``text``, however it is spelled."""
    if (pattern := _pattern(tuple(filter(None, words)))) is not None:
        for match in reversed(list(pattern.finditer(_unaccented(text)))):
            text = f"{text[: match.start()]}{REMOVED}{text[match.end() :]}"
    return text


@lru_cache(maxsize=8)
def _pattern(words: tuple[str, ...]) -> re.Pattern[str] | None:
    """Match whole words, and names also run together: JohnSmith, jsmith, szSmith2."""
    words = tuple(sorted(map(_unaccented, words), key=len, reverse=True))
    names = [word for word in words if word.isalpha() and word[0] < _FIRST_IDEOGRAPH]
    patterns = [
        re.escape(word)
        if word[0] >= _FIRST_IDEOGRAPH
        else rf"{_WORD_START}{re.escape(word)}{_WORD_END}"
        for word in words
        if word not in names
    ]
    if names:
        run = f"(?:{'|'.join(map(_spellings, names))}){{1,4}}"
        patterns.append(f"{_WORD_START}{run}{_WORD_END}")
    if long := [name for name in names if len(name) >= _DISTINCT_LETTERS]:
        initial = f"[{''.join(name[0] for name in names)}]"
        name = f"(?:{'|'.join(map(_spellings, long))})"
        patterns.append(
            f"{_NAME_START}(?:{run}|{initial})?{name}(?:{run}|{initial}|s)?{_NAME_END}"
        )
    return re.compile("|".join(patterns), re.I) if patterns else None


def _spellings(name: str) -> str:
    """Let Muller, which may have lost its dots, and Mueller stand for each other."""
    name = name.casefold().replace("æ", "ae").replace("œ", "oe")
    if len(name) < _RESPELLED_LETTERS:
        return re.escape(name)
    parts = re.findall("[aou]e|aa|ss|.", name)
    return "".join(
        _SPELLINGS.get(part) or _SPELLINGS.get(part[0]) or re.escape(part)
        for part in parts
    )


def _words(text: str) -> Iterator[str]:
    """Split free text into names, numbers, and dates in all their usual forms."""
    with suppress(UnicodeError):  # Headers are read as Latin-1, but may be UTF-8.
        text = text.encode("latin-1").decode()
    text = unicodedata.normalize("NFC", text)
    # JohnSmith is two names, and McDonald may also be written Mcdonald.
    for token in re.split(r"[\s,;:=^()]+", f"{text} {re.sub(_CAPITAL, ' ', text)}"):
        is_code = any(map(str.isdigit, token))
        # EDF writes spaces as underscores, and has no fixed place for each name.
        if not _ORDINARY.fullmatch(token):
            yield from re.findall(
                r"[^\W\d_]{4,}" if is_code else r"[^\W\d_]{2,}", token
            )
        if is_code and len(token) > 3:
            yield token
            numbers = re.findall(r"\d{4,}", token)
            yield from (number for number in numbers if not _YEAR.fullmatch(number))
            for form in _DATE_FORMATS:
                with suppress(ValueError):
                    yield from map(
                        datetime.strptime(token, form).strftime, _DATE_FORMATS
                    )


def _unaccented(text: str) -> str:
    """Drop the accents of Latin letters, and keep every character in its place."""
    bases = [unicodedata.normalize("NFD", c)[0] for c in text.translate(_STROKED)]
    return "".join(b if b.isascii() else c for b, c in zip(bases, text, strict=True))
