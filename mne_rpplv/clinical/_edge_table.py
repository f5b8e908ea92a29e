"""A network's edges, as a table."""

from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from .._catalog.docs import fill_doc
from .._catalog.edges import Edges, SharedContacts, read_edges
from .._catalog.node_names import order_by_name
from .._types import AnyConnectivity


@fill_doc
def edge_table(
    con: AnyConnectivity,
    *,
    tmin: float | None = None,
    tmax: float | None = None,
    average: bool = True,
    strength: AnyConnectivity | None = None,
    shared_contacts: SharedContacts = "keep",
    epoch: int | None = None,
    band: int | None = None,
) -> pd.DataFrame:
    """List a network's edges, with one row for each.

    Missing edges are left out, and so are absent ones: those of exactly zero (0.5 for
    dPTE, 1 for p-values; every lag is listed). An undirected edge is listed once. The
    rows follow the nodes' names, whatever the order of the channels.

    Parameters
    ----------
    con : Connectivity
        Any mne-connectivity result.
    %(period)s
    average : bool
        Whether to summarise the windows, or to list each window's edges. Strengths are
        averaged, lags and latencies give their median where the edge is strong, and
        p-values give one test for an edge in any window.
    %(strength)s
        It weighs their windows, and is listed beside them.
    %(shared_contacts)s
    %(epoch_and_band)s

    Returns
    -------
    table : DataFrame
        The columns ``source``, ``target`` and ``weight`` (in the measure's units),
        after ``time`` (the window's centre in seconds) if windows are listed. Then
        come ``strength``, if it was given, and ``shares_contact``, if any bipolar
        channels do.

    See Also
    --------
    node_table : A table of the nodes.
    to_networkx : The same edges as a graph.

    Examples
    --------
    >>> import mne_rpplv as rp
    >>> raw = rp.simulation.simulate_lagged_chain(rng=0)  # N1 drives N2 drives N3.
    >>> con = rp.granger_causality(raw)
    >>> table = rp.clinical.edge_table(con)
    >>> table.loc[table["weight"] > 0.05, ["source", "target"]].values.tolist()
    [['N1', 'N2'], ['N2', 'N3']]
    """
    edges = read_edges(
        con, strength=strength, shared_contacts=shared_contacts, epoch=epoch, band=band
    )
    network = edges.network
    windows = network.within(tmin, tmax)
    pairs = _pairs_by_name(edges)
    is_listed = not average and network.times is not None
    parts: list[dict[str, NDArray[Any]]] = []
    for at in np.flatnonzero(windows) if is_listed else [None]:
        values = {
            column: (own.summary(windows) if at is None else own.network.values[at])[
                *pairs.T
            ]
            for column, own in {"weight": edges, "strength": edges.companion}.items()
            if own is not None
        }
        is_edge = ~np.isnan(values["weight"])
        if not edges.quantity.is_time:
            is_edge &= values["weight"] != edges.quantity.neutral
        values["pair"] = np.arange(len(pairs), dtype=np.int32)
        parts.append({column: own[is_edge] for column, own in values.items()})

    counts = [len(part["pair"]) for part in parts]
    found = {
        key: np.concatenate([part.pop(key) for part in parts]) for key in [*parts[0]]
    }
    rows, columns = found.pop("pair"), {}
    if is_listed and network.times is not None:
        columns["time"] = np.repeat(network.times[windows], counts)
    sources, targets = np.array(network.names, dtype=object)[pairs.T]
    columns |= {"source": sources[rows], "target": targets[rows]} | found
    if edges.is_shared.any():
        columns["shares_contact"] = edges.is_shared[*pairs.T][rows]
    return pd.DataFrame(columns, copy=False)


def _pairs_by_name(edges: Edges) -> NDArray[np.intp]:
    """List the pairs of nodes, shape (n_pairs, 2), and undirected ones once."""
    order = order_by_name(edges.network.names)
    is_kept = ~edges.is_left_out[np.ix_(order, order)]
    return order[np.argwhere(is_kept if edges.network.directed else np.triu(is_kept))]
