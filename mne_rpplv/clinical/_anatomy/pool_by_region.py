"""A network of contacts, pooled into a network of regions."""

from collections.abc import Mapping
from itertools import product
from typing import Any, Literal

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ..._adapters import read_network
from ..._adapters.results.write import connectivity_like, settings_of
from ..._catalog.records import describe_values
from ..._checks import check_choice, list_names
from ..._logging import logger, warn
from ..._nodes.contact_names import match_names
from ..._types import ConnectivityT


def pool_by_region(
    con: ConnectivityT,
    regions: Mapping[str, str | None] | pd.Series | pd.DataFrame,
    *,
    combine: Literal["mean", "strongest"] = "mean",
) -> ConnectivityT:
    """Turn a network of contacts into one of regions.

    Parameters
    ----------
    con : Connectivity
        Any result but p-values, with or without epochs, bands and times.
    regions : pandas.DataFrame | pandas.Series | dict
        Each node's region by name, or the table of `label_contacts`. Nodes whose region
        is missing are left out.
    combine : "mean" | "strongest"
        What stands for the edges from one region to another: their mean, or the one
        furthest from "no connection". Correlations of opposite signs cancel in a mean;
        the strongest edge grows with the number of contacts.

    Returns
    -------
    pooled : Connectivity
        Of the same class, with the regions as nodes in order of first appearance.
        Edges within a region are left out, so the diagonal is zero.

    See Also
    --------
    label_contacts : Find the region of each contact in an atlas.

    Examples
    --------
    >>> import mne_rpplv as rp
    >>> raw, _ = rp.simulation.simulate_seizure(n_shafts=2, n_contacts=3, rng=0)
    >>> con = rp.cross_correlation(raw)
    >>> regions = {name: "amygdala" if "A" in name else "insula" for name in con.names}
    >>> pooled = rp.clinical.pool_by_region(con, regions)
    >>> pooled.names, pooled.get_data("dense").shape
    (['amygdala', 'insula'], (2, 2))
    """
    check_choice("combine", combine, ("mean", "strongest"))
    first = read_network(con, epoch=0, band=0)
    quantity = describe_values(con)
    if quantity.is_pvalue:
        raise ValueError(
            "Pooled p-values are no p-values. Pool the network itself, masked by the "
            "test if need be."
        )
    if combine == "strongest" and quantity.is_time:
        raise ValueError(
            "Lags do not say which edge is the strongest: the longest are mostly those "
            "of unconnected contacts. Nor do latencies. Pool the peak correlation or "
            "the amplitude instead."
        )
    members = _members(first.names, regions)

    def pool(values: NDArray[np.float64]) -> NDArray[np.float64]:
        for axis in (1, 2):
            groups = [values.take(own, axis) for own in members.values()]
            if combine == "mean":
                pooled = [np.nansum(group, axis, keepdims=True) for group in groups]
            else:
                pooled = [_furthest(group, quantity.neutral, axis) for group in groups]
            values = np.concatenate(pooled, axis)
        return values

    sizes = dict(zip(con.dims, con.xarray.shape, strict=True))
    n_epochs, n_bands = sizes.get("epochs", 1), sizes.get("freqs", 1)
    result = np.empty((n_epochs, n_bands, len(first.values), *[len(members)] * 2))
    for epoch, band in product(range(n_epochs), range(n_bands)):
        values = read_network(con, epoch=epoch, band=band).values
        result[epoch, band] = pool(values)
        if combine == "mean":
            counts = pool(~np.isnan(values))
            result[epoch, band] /= np.where(counts > 0, counts, np.nan)
    result[..., np.eye(len(members), dtype=bool)] = 0

    settings = settings_of(con) | {"pooled": combine}
    return connectivity_like(con, result, list(members), **settings)


def _members(names: list[str], regions: Any) -> dict[str, list[int]]:
    if isinstance(regions, pd.DataFrame) and "region" in regions:
        named = regions.set_index("name") if "name" in regions else regions
        regions = named["region"]
    if not isinstance(regions, Mapping | pd.Series):
        raise TypeError(
            "regions must map each node's name to its region, or be the table of "
            "label_contacts."
        )
    regions = {str(name): region for name, region in regions.items()}
    matches = match_names(names, list(regions))
    members: dict[str, list[int]] = {}
    for index, match in enumerate(matches):
        if match is not None and not pd.isna(regions[match]):
            members.setdefault(str(regions[match]), []).append(index)
    if len(members) < 2:
        raise ValueError(
            f"A network needs two regions, but the nodes ({list_names(names)}) lie in "
            f"{len(members)}. Check that regions has their names."
        )
    if absent := [n for n, match in zip(names, matches, strict=True) if match is None]:
        warn(f"regions does not list {list_names(absent)}, so they are left out.")
    n_pooled = sum(map(len, members.values()))
    logger.info(f"Pooling {n_pooled} of {len(names)} nodes into {len(members)} regions")
    return members


def _furthest(values: NDArray, neutral: float, axis: int) -> NDArray[np.float64]:
    departures = np.nan_to_num(np.abs(values - neutral), nan=-1)
    return np.take_along_axis(values, departures.argmax(axis, keepdims=True), axis)
