"""Finding the record of a measure, and the meaning of any result's values."""

from collections.abc import Callable, Iterator, Mapping
from typing import Any

from .. import measures
from .._adapters import AnyConnectivity, Quantity, Record
from .._adapters.results.other_records import OTHER_METHODS, TESTED, foreign_quantity
from .._checks import check_choice

MEASURES = tuple(measures.__all__)


def get_measure(name: str) -> Callable[..., Any]:
    """Return the function of a measure."""
    check_choice("measure", name, MEASURES)
    return getattr(measures, name)


def find_record(method: object) -> Record | None:
    """Return the record of the measure of this name, if there is one."""
    return getattr(measures, str(method)).record if method in MEASURES else None


def describe_values(con: AnyConnectivity) -> Quantity:
    """Describe the values of a result: of any release, or of another package."""
    quantity = _describe_output(con)
    is_difference = con.attrs.get("contrast") == "difference"
    return (
        quantity.difference() if is_difference and not quantity.is_pvalue else quantity
    )


def _describe_output(con: AnyConnectivity) -> Quantity:
    output, record = con.attrs.get("output"), find_record(con.method)
    own = record.outputs if record else OTHER_METHODS.get(con.method, {})
    default = next(iter(own), None)
    if output not in (None, default):
        if output in own:
            return own[output]
        if output == "pvalue":  # Any result can be tested against surrogates.
            return TESTED
        # A result that was put together by hand may name its output alone.
        for outputs in _all_outputs():
            if output in outputs:
                return outputs[output]
    for (setting, value), variant in record.variants.items() if record else ():
        if con.attrs.get(setting) == value:
            return variant
    return foreign_quantity(con.method) if default is None else own[default]


def _all_outputs() -> Iterator[Mapping[str, Quantity]]:
    yield from OTHER_METHODS.values()
    yield from (getattr(measures, name).record.outputs for name in MEASURES)
