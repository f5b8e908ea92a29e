"""A network as a networkx graph."""

from typing import TYPE_CHECKING

from .._adapters import read_network
from .._catalog.docs import fill_doc
from .._catalog.edges import SharedContacts
from .._types import AnyConnectivity
from ._edge_table import edge_table

if TYPE_CHECKING:
    import networkx


@fill_doc
def to_networkx(
    con: AnyConnectivity,
    *,
    tmin: float | None = None,
    tmax: float | None = None,
    strength: AnyConnectivity | None = None,
    shared_contacts: SharedContacts = "keep",
    epoch: int | None = None,
    band: int | None = None,
) -> "networkx.Graph":
    """Convert a network, summarised over its windows, to a networkx graph.

    Parameters
    ----------
    con : Connectivity
        Any mne-connectivity result.
    %(period)s
    %(strength)s
        It weighs their windows, and each edge carries it as ``strength``.
    %(shared_contacts)s
    %(epoch_and_band)s

    Returns
    -------
    graph : networkx.Graph | networkx.DiGraph
        Every node by its name, and the edges of :func:`edge_table` with their
        ``weight`` and its other columns. It is directed if the result is.

    See Also
    --------
    edge_table : The same edges as a table.

    Examples
    --------
    >>> import mne_rpplv as rp
    >>> raw = rp.simulation.simulate_lagged_chain(rng=0)  # N1 drives N2 drives N3.
    >>> con = rp.granger_causality(raw)
    >>> graph = rp.clinical.to_networkx(con)
    >>> [(a, b) for a, b, weight in graph.edges(data="weight") if weight > 0.05]
    [('N1', 'N2'), ('N2', 'N3')]
    """
    import networkx  # Slow to import, and only needed here.

    network = read_network(con, epoch=epoch, band=band)
    graph = networkx.DiGraph() if network.directed else networkx.Graph()
    graph.add_nodes_from(network.names)
    edges = edge_table(
        con,
        tmin=tmin,
        tmax=tmax,
        strength=strength,
        shared_contacts=shared_contacts,
        epoch=epoch,
        band=band,
    )
    graph.add_edges_from(
        (row.pop("source"), row.pop("target"), row) for row in edges.to_dict("records")
    )
    return graph
