"""A network of contacts, pooled into a network of regions."""

from functools import partial
from itertools import product
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from ..._adapters.results.read import BLOCK_VALUES, mean_of_known
from ..._adapters.results.write import connectivity_like, settings_of
from ..._catalog.docs import fill_doc
from ..._catalog.edges import Edges, SharedContacts, read_edges
from ..._catalog.summaries import strength_of, summarise, weighted_median
from ..._checks import check_choice, list_names
from ..._logging import logger, warn
from ..._types import AnyConnectivity, ConnectivityT
from .members import Regions, find_members, read_regions


@fill_doc
def pool_by_region(
    con: ConnectivityT,
    regions: Regions,
    *,
    combine: Literal["mean", "strongest"] = "mean",
    strength: AnyConnectivity | None = None,
    shared_contacts: SharedContacts = "keep",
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
        the strongest edge grows with the number of contacts. For lags and latencies
        the mean is the median of the strong edges. Between sources, whose sign is
        arbitrary, correlations are pooled by their absolute value.
    %(strength)s
        It says which edges count.
    %(shared_contacts)s

    Returns
    -------
    pooled : Connectivity
        Of the same class, with the regions as nodes in order of first appearance.
        Edges within a region are left out, so the diagonal is zero.

    See Also
    --------
    label_contacts : Find the region of each contact in an atlas.
    region_positions : Give the regions a position, to draw them on the brain.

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
    read = partial(read_edges, con, strength=strength, shared_contacts=shared_contacts)
    first = read(epoch=0, band=0)
    quantity = first.quantity
    if quantity.is_pvalue:
        raise ValueError(
            "Pooled p-values are no p-values. Pool the network itself, masked by the "
            "test if need be."
        )
    if quantity.is_time and strength is None:
        if combine == "strongest":
            raise ValueError(
                "Lags do not say which edge is the strongest: the longest are mostly "
                f"those of unconnected contacts. Nor do latencies. {first.request}."
            )
        warn(
            f"Each pooled {quantity.name.lower()} is the median of all edges, also of "
            f"those of unconnected contacts. {first.request}, to count only the strong."
        )
    members = _members(first.network.names, regions)

    sizes = con.xarray.sizes
    n_epochs, n_bands = sizes.get("epochs", 1), sizes.get("freqs", 1)
    result = np.empty(
        (n_epochs, n_bands, len(first.network.values), *[len(members)] * 2)
    )
    for epoch, band in product(range(n_epochs), range(n_bands)):
        edges = read(epoch=epoch, band=band)
        for (row, sources), (column, targets) in product(
            enumerate(members.values()), repeat=2
        ):
            pairs = np.array(list(product(sources, targets)))
            result[epoch, band, :, row, column] = _pool(edges, pairs, combine)
    result[..., np.eye(len(members), dtype=bool)] = 0

    settings = settings_of(con) | {"pooled": combine}
    if quantity.has_arbitrary_sign:  # The regions' names no longer tell.
        settings["arbitrary_sign"] = True
    return connectivity_like(con, result, list(members), **settings)


def _members(names: list[str], regions: Any) -> dict[str, list[int]]:
    members, absent = find_members(names, read_regions(regions))
    if len(members) < 2:
        raise ValueError(
            f"A network needs two regions, but the nodes ({list_names(names)}) lie in "
            f"{len(members)}. Check that regions has their names."
        )
    if absent:
        warn(f"regions does not list {list_names(absent)}, so they are left out.")
    n_pooled = sum(map(len, members.values()))
    logger.info(f"Pooling {n_pooled} of {len(names)} nodes into {len(members)} regions")
    return members


def _pool(edges: Edges, pairs: NDArray[np.intp], combine: str) -> NDArray[np.float64]:
    """Give one value in each window for these pairs of nodes."""
    pooled = np.full(len(edges.network.values), np.nan)
    pairs = pairs[~edges.is_left_out[*pairs.T]]
    if len(pairs) == 0:
        return pooled
    step = max(BLOCK_VALUES // len(pairs), 1)
    for first in range(0, len(pooled), step):
        cells = slice(first, first + step), *pairs.T
        values, strengths = (
            edges.network.values[cells].T,
            edges.strengths_of_times(*cells),
        )
        values = np.abs(values) if edges.quantity.has_arbitrary_sign else values
        own = None if strengths is None else strengths.T
        if combine == "mean":
            pooled[cells[0]] = summarise(edges.quantity, values, own)
        else:
            pooled[cells[0]] = _strongest(edges, values, own)
    return pooled


def _strongest(
    edges: Edges, values: NDArray[np.float64], strengths: NDArray[np.float64] | None
) -> NDArray[np.float64]:
    """Take the strongest along the first axis, in a way that no order decides."""
    if strengths is not None:
        strengths = np.where(np.isnan(values), 0, np.nan_to_num(strengths))
        return weighted_median(values, strengths * (strengths == strengths.max(axis=0)))
    ends = np.array([np.fmin.reduce(values), np.fmax.reduce(values)])
    below, above = strength_of(edges.quantity, ends)
    # Two equal leads in opposite directions leave no leader.
    tied = mean_of_known(ends) if edges.quantity.is_mirrored else ends[1]
    return np.select([below > above, below < above], list(ends), tied)
