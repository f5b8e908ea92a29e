"""The word "artefact", in the languages that share its root."""

import re

# Artefact, artifact, Artefakt, artéfact, artefatto, artefacto, artefato, and plurals
_WORD = r"art[eéi]fa(?:ct|kt|tt|t)(?:s|en?|er|os?|i)?(?![^\W\d_])"
_BEFORE = r"no|non|not|without|kein\w*|ohne|sans|pas d|sin|sem|senza|geen|zonder"
_AFTER = r"free|frei|vrij|remov|correct|entfernt|korr"
_ARTEFACT = re.compile(_WORD, re.I)
_DENIED = re.compile(
    rf"(?<![^\W\d_])(?:{_BEFORE})[\W_]*{_WORD}|{_WORD}[\W_]+(?:{_AFTER})", re.I
)


def names_artefact(text: str, *, at_start: bool = False) -> bool:
    """Tell whether a text has the word, or one that ends so, and does not deny it."""
    find = _ARTEFACT.match if at_start else _ARTEFACT.search
    return bool(find(text)) and not _DENIED.search(text)
