"""A network's edges, as a table."""

import numpy as np
import pandas as pd

from .._adapters import read_network
from .._catalog.records import describe_values
from .._types import AnyConnectivity


def edge_table(
    con: AnyConnectivity,
    *,
    tmin: float | None = None,
    tmax: float | None = None,
    average: bool = True,
    epoch: int | None = None,
    band: int | None = None,
) -> pd.DataFrame:
    """List a network's edges, with one row for each.

    Missing edges are left out, and so are absent ones: those of exactly zero (0.5 for
    dPTE, 1 for p-values; every lag is listed). An undirected edge is listed once.

    Parameters
    ----------
    con : Connectivity
        Any mne-connectivity result.
    tmin, tmax : float | None
        First and last window centre to use, in seconds.
    average : bool
        Whether to average over the windows, or to list each window's edges.
    epoch, band : int | None
        Which to take, by index, where the result has several.

    Returns
    -------
    table : DataFrame
        The columns ``source``, ``target`` and ``weight`` (in the measure's units),
        after ``time`` (the window's centre in seconds) if windows are listed.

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
    network = read_network(con, epoch=epoch, band=band)
    columns = {}
    if average or network.times is None:
        values, times = network.mean(tmin, tmax)[None], None
    else:
        is_used = network.within(tmin, tmax)
        values, times = network.values[is_used], network.times[is_used]
    n_nodes = len(network.names)
    is_skipped = np.eye(n_nodes) if network.directed else np.tri(n_nodes)
    is_edge = (is_skipped == 0) & ~np.isnan(values)
    quantity = describe_values(con)
    if not quantity.is_time:
        is_edge &= values != quantity.neutral
    windows, sources, targets = np.nonzero(is_edge)
    if times is not None:
        columns["time"] = times[windows]
    names = np.array(network.names, dtype=object)
    columns |= {"source": names[sources], "target": names[targets]}
    return pd.DataFrame(columns | {"weight": values[is_edge]})
