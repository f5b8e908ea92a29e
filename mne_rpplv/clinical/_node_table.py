"""Nodes ranked by the strength of their connections."""

import re

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from .._adapters.results.read import mean_of_known
from .._catalog.docs import fill_doc
from .._catalog.edges import Edges, SharedContacts, read_edges
from .._catalog.node_names import order_by_name
from .._catalog.ranking import places_of, warn_if_nodes_rank_by_spectrum
from .._catalog.summaries import strength_of
from .._nodes.contact_names import match_names, parse_contact, parse_pair
from .._types import AnyConnectivity
from ._anatomy.members import Regions, read_regions

# Sensors and vertices, whose names only look like those of contacts.
_NUMBERED_NODE = re.compile(r"(MEG|EEG|lh|rh|vol\d+)[ -]?\d+")


@fill_doc
def node_table(
    con: AnyConnectivity,
    *,
    baseline: tuple[float | None, float | None] | None = None,
    tmin: float | None = None,
    tmax: float | None = None,
    regions: Regions | None = None,
    shared_contacts: SharedContacts = "keep",
    epoch: int | None = None,
    band: int | None = None,
) -> pd.DataFrame:
    """Rank the nodes of a network by strength, with their change from a baseline.

    Strength describes a network. It does not localise a seizure's onset. For phase
    transfer entropy, rank only results with ``bias_correction="shift"``.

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
    %(shared_contacts)s
    %(epoch_and_band)s

    Returns
    -------
    table : DataFrame
        One row for each node, with the strongest first and ties by name. Values are in
        the measure's units, and are means over the windows.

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
        ``increase``, ``decrease``
            Only for a difference of two networks: the parts of ``strength`` that are
            larger and smaller in the first. For dPTE, the lead gained and lost.
        ``shared_strength``
            Only if bipolar channels share a contact: the part of ``strength`` that
            lies on such edges.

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
    edges = read_edges(con, shared_contacts=shared_contacts, epoch=epoch, band=band)
    network, quantity = edges.network, edges.quantity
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
        before = _sum_edges(edges, is_baseline)["strength"]
        if tmin is None and tmax is None:
            is_described = ~is_baseline
        if not is_described.any():
            raise ValueError(
                f"baseline={baseline} covers every window. Shorten it, so that there "
                "are windows to compare with it."
            )
    sums = _sum_edges(edges, is_described)
    table = pd.DataFrame(
        {
            "name": network.names,
            "shaft": [_shaft(name) for name in network.names],
            "region": _regions(network.names, regions),
            **{column: sums[column] for column in ("strength", "inflow", "outflow")},
            "baseline_strength": before,
            "change": sums["strength"] - before,
        }
        | sums
    ).iloc[order_by_name(network.names)]
    warn_if_nodes_rank_by_spectrum(con)
    places = places_of(table["strength"].to_numpy())
    return table.iloc[places.argsort(kind="stable")].reset_index(drop=True)


def _sum_edges(
    edges: Edges, windows: NDArray[np.bool_]
) -> dict[str, NDArray[np.float64]]:
    """Give the columns that are sums over each node's edges."""
    network, quantity = edges.network, edges.quantity
    if quantity.ranking == "largest":
        rises = strength_of(quantity, edges.summary(windows))
        falls = 0 * rises
    else:  # A coupling that changes its sign is there all the same.
        rises, falls = network.reduce(
            lambda block, _: np.array(
                [
                    mean_of_known(np.maximum(sign * (block - quantity.neutral), 0))
                    for sign in (1, -1)
                ]
            ),
            windows,
        )
        rises[edges.is_left_out] = falls[edges.is_left_out] = np.nan
    is_mirrored = edges.is_mirrored(rises - falls)
    weights = rises if is_mirrored else rises + falls  # A mirrored fall is a rise back.
    order = order_by_name(network.names)  # So that even the rounding is the same

    def leaving(matrix: NDArray[np.float64]) -> NDArray[np.float64]:
        sums = np.nansum(np.ascontiguousarray(matrix[:, order]), axis=1)
        return np.where(np.isnan(matrix).all(axis=1), np.nan, sums)

    def touching(matrix: NDArray[np.float64]) -> NDArray[np.float64]:
        if not network.directed:
            return leaving(matrix)
        ways = np.array([leaving(matrix), leaving(matrix.T)])
        return np.where(np.isnan(ways).all(axis=0), np.nan, np.nansum(ways, axis=0))

    flows = weights if network.directed else np.nan * weights
    sums = {
        "strength": touching(weights),
        "inflow": leaving(flows.T),
        "outflow": leaving(flows),
    }
    if quantity.difference_of is not None:
        total = leaving if is_mirrored else touching
        sums |= {"increase": total(rises), "decrease": total(falls)}
    if edges.is_shared.any():
        sums["shared_strength"] = touching(weights * edges.is_shared)
    return sums


def _shaft(name: str) -> str | None:
    contacts = parse_pair(name) or [parse_contact(name)]
    shafts = {contact.shaft for contact in contacts if contact is not None}
    if len(shafts) != 1 or _NUMBERED_NODE.fullmatch(name):
        return None
    return shafts.pop()


def _regions(names: list[str], regions: Regions | None) -> list[str | None]:
    if regions is None:
        return [None] * len(names)
    region_of = read_regions(regions)
    matches = match_names(names, list(region_of))
    if not any(matches):
        raise ValueError(
            f"regions names none of the nodes, such as {names[0]!r}. Give the regions "
            "under the nodes' own names."
        )
    return [None if match is None else region_of[match] for match in matches]
