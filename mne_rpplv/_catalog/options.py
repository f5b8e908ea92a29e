"""The measures by name, and their own options, read from their signatures."""

import inspect
import re
from collections.abc import Callable
from typing import Any, NamedTuple

from .. import measures
from .._adapters import CommonOptions
from .._checks import check_choice

MEASURES = tuple(measures.__all__)


class Option(NamedTuple):
    """One of a measure's own options, with the type that its docstring gives."""

    default: Any
    kind: str


def get_measure(name: str) -> Callable[..., Any]:
    """Return the function of a measure."""
    check_choice("measure", name, MEASURES)
    return getattr(measures, name)


def own_options(name: str) -> dict[str, Option]:
    """List the options that a measure has beyond the common ones."""
    function = get_measure(name)
    _, *parameters = inspect.signature(function).parameters.values()
    return {
        parameter.name: Option(parameter.default, _kind(function, parameter.name))
        for parameter in parameters
        if parameter.name not in CommonOptions.__annotations__
    }


def references(name: str) -> list[str]:
    """Return the entries under "References" in a measure's docstring."""
    text = inspect.getdoc(get_measure(name)) or ""
    section = re.split(r"\n\w.*\n-+\n", text.partition("References\n----------\n")[2])[
        0
    ]
    return [" ".join(entry.split()) for entry in section.split("\n\n") if entry.strip()]


def _kind(function: Callable[..., Any], option: str) -> str:
    entry = rf"^(?:\w+, )*{option}(?:, \w+)* : (.*)"
    found = re.search(entry, inspect.getdoc(function) or "", re.M)
    return re.sub(r" \| (list|sequence).*|\"", "", found[1]) if found else ""
