"""Finding the record of a measure, and the meaning of any result's values."""

import re
from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from typing import Any

from .. import measures
from .._adapters import AnyConnectivity, Quantity, Record
from .._adapters.results.other_records import OTHER_METHODS, TESTED, foreign_quantity
from .._checks import check_choice

MEASURES = tuple(measures.__all__)
BASELINE_KEY = "baseline_subtracted"  # In attrs: its start and stop, in seconds

# MNE's cortical labels, and the vertices of a source estimate.
_SOURCE_NAME = re.compile(r".+-[lr]h|([lr]h|vol\d+)-\d+")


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
    if quantity.is_pvalue:
        return quantity
    if quantity.signed and not quantity.directed and links_signed_sources(con):
        quantity = replace(quantity, has_arbitrary_sign=True)
    if con.attrs.get("contrast") == "difference":
        quantity = quantity.difference()
    return quantity.change() if BASELINE_KEY in con.attrs else quantity


def links_signed_sources(con: AnyConnectivity) -> bool:
    """Tell whether the nodes are sources, whose polarity is a convention.

    Where a result does not record it, the names of its nodes tell.
    """
    if (stated := con.attrs.get("arbitrary_sign")) is not None:
        return bool(stated)
    return any(_SOURCE_NAME.fullmatch(str(name)) for name in con.names)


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
