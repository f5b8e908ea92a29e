"""Which nodes lie in each region."""

from collections.abc import Mapping
from typing import Any, TypeAlias

import pandas as pd

from ..._nodes.contact_names import match_names

Regions: TypeAlias = Mapping[str, str | None] | pd.Series | pd.DataFrame


def read_regions(regions: Regions) -> dict[str, Any]:
    """Give each listed node's region, which may be missing."""
    if isinstance(regions, pd.DataFrame) and "region" in regions:
        named = regions.set_index("name") if "name" in regions else regions
        regions = named["region"]
    if not isinstance(regions, Mapping | pd.Series):
        raise TypeError(
            "regions must map each node's name to its region, or be the table of "
            "label_contacts."
        )
    return {str(name): region for name, region in regions.items()}


def find_members(
    names: list[str], regions: dict[str, Any]
) -> tuple[dict[str, list[int]], list[str]]:
    """Give the indices of each region's nodes, and the names that are not listed."""
    matches = match_names(names, list(regions))
    members: dict[str, list[int]] = {}
    for index, match in enumerate(matches):
        if match is not None and not pd.isna(regions[match]):
            members.setdefault(str(regions[match]), []).append(index)
    return members, [n for n, at in zip(names, matches, strict=True) if at is None]
