"""The measures' own options, read from their signatures."""

import inspect
from collections.abc import Iterator
from types import NoneType, UnionType
from typing import Any, Literal, NamedTuple, Union, get_args, get_origin

from .._adapters import CommonOptions
from .records import get_measure


class Option(NamedTuple):
    """One of a measure's own options, with the single values it takes in words."""

    default: Any
    kind: str


def own_options(name: str) -> dict[str, Option]:
    """List the options that a measure has beyond the common ones."""
    _, *parameters = inspect.signature(get_measure(name)).parameters.values()
    return {
        each.name: Option(each.default, " | ".join(_alternatives(each.annotation)))
        for each in parameters
        if each.name not in CommonOptions.__annotations__
    }


def _alternatives(annotation: Any) -> Iterator[str]:
    origin = get_origin(annotation)
    if origin in (Union, UnionType):
        for member in get_args(annotation):
            yield from _alternatives(member)
    elif origin is Literal:
        yield from map(str, get_args(annotation))
    elif origin is None:  # Not a sequence, which one flag cannot give
        yield "None" if annotation is NoneType else annotation.__name__
