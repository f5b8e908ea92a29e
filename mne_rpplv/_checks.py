"""Checks of single arguments, with errors that name the argument and its value."""

import math
from collections.abc import Collection, Sequence
from numbers import Integral, Real


def check_choice(name: str, value: object, choices: Collection[str | None]) -> None:
    """Raise unless ``value`` is one of ``choices``."""
    if not (value is None or isinstance(value, str)) or value not in choices:
        allowed = ", ".join(map(repr, choices))
        raise ValueError(f"{name} must be one of {allowed}, got {value!r}.")


def check_flag(name: str, value: object) -> bool:
    """Return ``value`` as a bool, if it is one: the text "False" would be true."""
    if value not in (True, False):
        raise ValueError(f"{name} must be True or False, got {value!r}.")
    return bool(value)


def check_number(
    name: str,
    value: object,
    *,
    at_least: float | None = None,
    above: float | None = None,
    at_most: float | None = None,
) -> float:
    """Return ``value`` as a float, if it is a finite number within the bounds."""
    if isinstance(value, bool) or not isinstance(value, Real):
        kind = ValueError if isinstance(value, str) else TypeError
        raise kind(f"{name} must be a number, got {value!r}.")
    number = float(value)
    if not math.isfinite(number):
        raise ValueError(f"{name} must be finite, got {number}.")
    if at_least is not None and number < at_least:
        raise ValueError(f"{name} must be at least {at_least:g}, got {number:g}.")
    if above is not None and number <= above:
        raise ValueError(f"{name} must be greater than {above:g}, got {number:g}.")
    if at_most is not None and number > at_most:
        raise ValueError(f"{name} must be at most {at_most:g}, got {number:g}.")
    return number


def check_count(name: str, value: object, *, at_least: int = 1) -> int:
    """Return ``value`` as an int, if it is a whole number of ``at_least`` or more."""
    if isinstance(value, bool) or not isinstance(value, Integral):
        raise ValueError(f"{name} must be a whole number, got {value!r}.")
    return int(check_number(name, value, at_least=at_least))


def list_names(names: Sequence[object], most: int = 10) -> str:
    """Join names for a message: "A, B and C", or "A, B and 7 more"."""
    words = [str(name) for name in names[:most]]
    if len(names) > most:
        words.append(f"{len(names) - most} more")
    return " and ".join(filter(None, [", ".join(words[:-1]), *words[-1:]]))
