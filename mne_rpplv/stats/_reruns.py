"""What it takes to run a measure many times over, with the same settings."""

import functools
import inspect
import logging
import warnings
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from numbers import Real
from typing import Any, NamedTuple

from .. import measures
from .._adapters import CommonOptions
from .._logging import logger


class OwnCall(NamedTuple):
    """A measure of this package with all its options, defaults included."""

    function: Any
    common: dict[str, Any]
    own: dict[str, Any]


def bind_own_measure(
    measure: Callable[..., Any], options: dict[str, Any]
) -> OwnCall | None:
    """Sort the options of one of our measures; None for any other callable."""
    if not callable(measure):
        raise TypeError(
            "measure must be a function, such as mne_rpplv.phase_locking_value, got "
            f"{measure!r}."
        )
    function, bound = measure, {}
    if isinstance(measure, functools.partial) and not measure.args:
        function, bound = measure.func, measure.keywords
    # Only our own measures take filtered data. A wrapper might add a band of its own.
    if not any(function is getattr(measures, name) for name in measures.__all__):
        return None
    call = inspect.signature(function).bind(None, **bound | options)
    call.apply_defaults()
    common = {key: call.kwargs[key] for key in CommonOptions.__annotations__}
    own = {key: value for key, value in call.kwargs.items() if key not in common}
    return OwnCall(function, common, own)


def fixed_options(
    own: dict[str, Any], attrs: dict[str, Any], band: int
) -> dict[str, Any]:
    """Replace rules, and lists by band, with the number that this band was given."""
    resolved = dict(own)
    for name, given in own.items():
        used = attrs.get(name)
        used = used[band] if isinstance(used, list) else used
        is_rule = isinstance(given, Iterable) or name == "sparsity"
        if is_rule and isinstance(used, Real):
            resolved[name] = used
    return resolved


@contextmanager
def without_messages() -> Iterator[None]:
    """Keep reruns from repeating what the measure said about the real data."""

    def drop(record: logging.LogRecord) -> bool:
        return False

    logger.addFilter(drop)  # A higher level would also hide the progress bar.
    try:
        with warnings.catch_warnings(action="ignore"):
            yield
    finally:
        logger.removeFilter(drop)
