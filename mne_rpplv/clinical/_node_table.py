"""Nodes ranked by the strength of their connections."""

import re
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from .._adapters import Network, Quantity, read_network
from .._catalog.records import describe_values
from .._nodes.contact_names import match_names, parse_contact, parse_pair
from .._types import AnyConnectivity

# Sensors and vertices, whose names only look like those of contacts.
_NUMBERED_NODE = re.compile(r"(MEG|EEG|lh|rh|vol\d+)[ -]?\d+")


def node_table(
    con: AnyConnectivity,
    *,
    baseline: tuple[float | None, float | None] | None = None,
    tmin: float | None = None,
    tmax: float | None = None,
    regions: Mapping[str, str] | pd.Series | pd.DataFrame | None = None,
    epoch: int | None = None,
    band: int | None = None,
) -> pd.DataFrame:
    """Rank the nodes of a network by strength, with their change from a baseline.

    Strength describes a network. It does not localise a seizure's onset.

    Parameters
    ----------
    con : Connectivity
        Any mne-connectivity result whose values are strengths: not delays or p-values.
    baseline : (float | None, float | None) | None
        First and last window centre of the baseline, in seconds. ``None`` in the pair
        stands for the start or end of the data.
    tmin, tmax : float | None
        First and last window centre to describe, in seconds. With neither, all
        windows outside the baseline are described.
    regions : mapping | Series | DataFrame | None
        Each node's region by its name, or the table from :func:`label_contacts`.
    epoch, band : int | None
        Which to take, by index, where the result has several.

    Returns
    -------
    table : DataFrame
        One row for each node, with the strongest first. Values are in the measure's
        units, and are means over the windows.

        ``name``, ``shaft``, ``region``
            The shaft is read from the name. Unknown ones are missing.
        ``strength``
            The sum over the node's edges, in both directions if they are directed.
            Signed values count by their modulus, and dPTE by its excess over 0.5.
            A phase slope or imaginary coherence flows from the node that leads.
            Missing edges add nothing; a node with only such edges is NaN.
        ``inflow``, ``outflow``
            The sums over incoming and outgoing edges; NaN if undirected.
        ``baseline_strength``, ``change``
            The strength in the baseline, and ``strength`` less that; NaN with no
            ``baseline``.

    See Also
    --------
    edge_table : A table of the edges.
    scores_to_nifti : Paint a column of this table into the MRI.

    Examples
    --------
    >>> import mne_rpplv as rp
    >>> raw = rp.simulation.simulate_lagged_chain(rng=0)  # N1 drives N2 drives N3.
    >>> con = rp.granger_causality(raw)
    >>> table = rp.clinical.node_table(con)
    >>> table.loc[0, "name"]  # The middle of the chain both receives and sends.
    'N2'
    """
    network = read_network(con, epoch=epoch, band=band)
    quantity = describe_values(con)
    if not quantity.is_strength:
        raise ValueError(
            f"The result holds the {quantity.label}, which is no strength to add up. "
            "Pass the measure's own values."
        )
    is_described = network.within(tmin, tmax)
    before = np.full(len(network.names), np.nan)
    if baseline is not None:
        if np.asarray(baseline).shape != (2,):
            raise ValueError(f"baseline must be (start, end) in s, got {baseline!r}.")
        is_baseline = network.within(*baseline)
        before = _strengths(network, quantity, is_baseline)["strength"]
        if tmin is None and tmax is None:
            is_described = ~is_baseline
        if not is_described.any():
            raise ValueError(
                f"baseline={baseline} covers every window. Shorten it, so that there "
                "are windows to compare with it."
            )
    strengths = _strengths(network, quantity, is_described)
    table = pd.DataFrame(
        {
            "name": network.names,
            "shaft": [_shaft(name) for name in network.names],
            "region": _regions(network.names, regions),
            **strengths,
            "baseline_strength": before,
            "change": strengths["strength"] - before,
        }
    )
    return table.sort_values(
        "strength", ascending=False, kind="stable", ignore_index=True
    )


def _strengths(
    network: Network, quantity: Quantity, is_used: NDArray[np.bool_]
) -> dict[str, NDArray[np.float64]]:
    n_nodes = len(network.names)
    totals, counts = np.zeros((2, n_nodes, n_nodes))
    # Such a value, if below neutral, belongs to the opposite edge.
    is_relative = network.directed and quantity.signed
    for window in np.flatnonzero(is_used):  # One by one: hours of windows are large.
        excess = network.values[window] - quantity.neutral
        totals += np.nan_to_num(np.maximum(excess, 0) if is_relative else abs(excess))
        counts += ~np.isnan(excess)
    np.fill_diagonal(counts, 0)
    weights = pd.DataFrame(totals / np.where(counts > 0, counts, np.nan))
    inflow, outflow = (weights.sum(axis=axis, min_count=1) for axis in (0, 1))
    if not network.directed:
        missing = np.full(n_nodes, np.nan)
        return {"strength": inflow.to_numpy(), "inflow": missing, "outflow": missing}
    return {
        "strength": inflow.add(outflow, fill_value=0).to_numpy(),
        "inflow": inflow.to_numpy(),
        "outflow": outflow.to_numpy(),
    }


def _shaft(name: str) -> str | None:
    contacts = parse_pair(name) or [parse_contact(name)]
    shafts = {contact.shaft for contact in contacts if contact is not None}
    if len(shafts) != 1 or _NUMBERED_NODE.fullmatch(name):
        return None
    return shafts.pop()


def _regions(names: list[str], regions: Any) -> list[str | None]:
    if regions is None:
        return [None] * len(names)
    if isinstance(regions, pd.DataFrame):
        regions = regions.set_index("name") if "name" in regions else regions
        regions = regions["region"]
    region_of = dict(regions)
    matches = match_names(names, list(region_of))
    if not any(matches):
        raise ValueError(
            f"regions names none of the nodes, such as {names[0]!r}. Give the regions "
            "under the nodes' own names."
        )
    return [region_of.get(match) for match in matches]
