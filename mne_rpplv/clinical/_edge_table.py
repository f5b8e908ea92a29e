"""A network's edges, as a table."""

from typing import Any

import numpy as np
import pandas as pd

from .._adapters import read_network
from .._catalog.records import describe_values


def edge_table(
    con: Any,
    *,
    tmin: float | None = None,
    tmax: float | None = None,
    average: bool = True,
    epoch: int | None = None,
    band: int | None = None,
) -> pd.DataFrame:
    """List a network's edges, one a row.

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
