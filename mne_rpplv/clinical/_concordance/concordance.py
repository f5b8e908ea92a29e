"""How far a MEG network agrees with that of the implanted electrodes."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy.spatial.distance import cdist

from ..._catalog.docs import fill_doc
from ..._catalog.edges import Edges, SharedContacts, have_the_same_axes, read_edges
from ..._catalog.node_names import order_by_name
from ..._catalog.ranking import rank_edges
from ..._checks import check_number, list_names
from ..._logging import warn
from ..._nodes.contact_names import match_names
from ..._nodes.positions import Positions, read_positions
from ..._types import AnyConnectivity, HeadToMri, NodePositions


class Concordance(NamedTuple):
    """The result of `concordance`. Distances are in metres and delays in seconds.

    Attributes
    ----------
    table : pandas.DataFrame
        A row for each node of the MEG network, by ``name``: ``nearest`` (iEEG node),
        ``distance``, ``concordant``, ``n_links``, ``strength`` (their sum), ``lead``
        (its mean lag over them, positive where it leads) and ``in_onset_zone``.
    summary : dict
        ``concordant_share``, ``n_concordant`` and the median ``distance``. For each
        network, prefixed ``meg_`` or ``ieeg_``: the numbers of ``nodes`` and ``links``,
        and the links' mean ``strength`` and mean ``delay``. ``delay_error``, the median
        difference between the lag of a link that joins concordant nodes and that of
        their nearest iEEG nodes. ``onset_zone_found``, the onset-zone contacts that
        have a MEG node within the radius, and their ``onset_zone_share``. What cannot
        be measured is NaN.
    """

    table: pd.DataFrame
    summary: dict[str, Any]


@fill_doc
def concordance(
    meg: AnyConnectivity,
    ieeg: AnyConnectivity,
    meg_positions: NodePositions,
    ieeg_positions: NodePositions,
    *,
    trans: HeadToMri = None,
    radius: float = 0.02,
    threshold: float = 0.5,
    min_length: float = 0.0,
    onset_zone: Sequence[str] = (),
    meg_lags: AnyConnectivity | None = None,
    ieeg_lags: AnyConnectivity | None = None,
    shared_contacts: SharedContacts = "keep",
) -> Concordance:
    """Confront a MEG source network with an intracranial one.

    A network's links are its strong edges, and its nodes are their ends. A MEG node is
    concordant where an iEEG node lies within ``radius``. One that is not may be wrong,
    or may lie where no electrode was put.

    Parameters
    ----------
    meg, ieeg : Connectivity
        The two networks, each of one band and epoch. Time is averaged over.
    meg_positions, ieeg_positions : Info | Raw | Epochs | Evoked | DigMontage
        The nodes' positions in metres, in a stated coordinate frame: the label signals
        and the contacts that the networks were computed from will do. A bipolar node
        that is not listed lies midway between its two contacts.
    trans : Transform | path-like | None
        The head-to-MRI transform, if one is in head and one in MRI coordinates.
    radius : float
        The greatest distance between concordant nodes, in metres.
    threshold : float
        A link has at least this share of the strength of its network's strongest edge.
        Zero takes every edge that is not zero, for networks that are already sparse.
        Use phase transfer entropy with ``bias_correction=True``, or all its edges pass.
    min_length : float
        Edges shorter than this, in metres, are ignored. Leakage and volume conduction
        make them strong whatever the brain does.
    onset_zone : list of str
        The contacts of the seizure onset zone.
    meg_lags, ieeg_lags : Connectivity | None
        The nodes' lags, from ``cross_correlation(..., output="lag")``, for the delays.
        Their windows are weighted by the strength of ``meg`` and ``ieeg`` in each.
    %(shared_contacts)s

    Returns
    -------
    result : Concordance
        A ``table`` of the MEG nodes and a ``summary``.

    See Also
    --------
    compare_inverses : The whole comparison, for several inverse methods and measures.

    References
    ----------
    ElBehy I, Hadriche A, Maalej R, Jmail N (2024). Comparison between different source
    localization and connectivity metrics of spiky and oscillatory MEG activities.

    Examples
    --------
    >>> import mne_rpplv as rp
    >>> sim = rp.simulation.simulate_meg_seeg(n_epochs=5, rng=0)
    >>> import mne
    >>> meg, seeg = sim.spikes
    >>> inverse = mne.minimum_norm.make_inverse_operator(
    ...     meg.info, sim.forward, sim.noise_cov, fixed=True
    ... )
    >>> sources = rp.source.apply_inverse_labels(meg, inverse, sim.patches)
    >>> result = rp.clinical.concordance(
    ...     rp.cross_correlation(sources), rp.cross_correlation(seeg), sources, seeg
    ... )
    >>> result.summary["concordant_share"]  # A shaft was aimed at each patch.
    1.0
    """
    check_number("radius (in metres)", radius, above=0, at_most=0.2)
    check_number("threshold", threshold, at_least=0, at_most=1)
    limits = threshold, min_length
    outer = _Graph("meg", read_edges(meg), meg_positions, meg_lags, *limits)
    contact_edges = read_edges(ieeg, shared_contacts=shared_contacts)
    inner = _Graph("ieeg", contact_edges, ieeg_positions, ieeg_lags, *limits)
    frame = outer.positions.frame
    contacts = inner.positions.to_frame(frame, trans)
    points = outer.positions.points[outer.nodes]

    nearest, distances = np.full(len(points), -1), np.full(len(points), np.inf)
    if len(inner.nodes):
        between = cdist(points, contacts.points[inner.nodes])
        nearest, distances = inner.nodes[between.argmin(axis=1)], between.min(axis=1)
    is_concordant = distances <= radius
    partner = np.full(len(outer.positions.names), -1)
    partner[outer.nodes[is_concordant]] = nearest[is_concordant]
    links = outer.links[(partner[outer.links] >= 0).all(axis=1)]
    links = links[partner[links[:, 0]] != partner[links[:, 1]]]
    errors = np.abs(outer.lags[*links.T] - inner.lags[*partner[links].T])

    zone = _onset_zone(onset_zone, ieeg_positions, frame, trans)
    is_near = cdist(points, zone.points) <= radius
    found = [zone.names[index] for index in np.flatnonzero(is_near.any(axis=0))]

    table = pd.DataFrame(
        {
            "name": [outer.positions.names[index] for index in outer.nodes],
            "nearest": [contacts.names[i] if i >= 0 else None for i in nearest],
            "distance": distances,
            "concordant": is_concordant,
            **outer.describe_nodes(),
            "in_onset_zone": is_near.any(axis=1),
        }
    )
    summary = {
        "concordant_share": _mean(is_concordant),
        "n_concordant": int(is_concordant.sum()),
        "distance": _median(distances),
        **outer.summarise(),
        **inner.summarise(),
        "delay_error": _median(errors),
        "onset_zone_found": found,
        "onset_zone_share": _mean(is_near.any(axis=0)),
    }
    return Concordance(table, summary)


class _Graph:
    """The links of one network, and the nodes that they join."""

    def __init__(
        self,
        name: str,
        edges: Edges,
        positions: Any,
        lags: Any,
        threshold: float,
        min_length: float,
    ) -> None:
        self.name = name
        network, quantity = edges.network, edges.quantity
        if quantity.is_time:
            raise ValueError(
                f"{name} holds lags or latencies, which do not say how strong an edge "
                f"is. Pass the peak correlation or amplitude, and lags as {name}_lags."
            )
        if quantity.is_pvalue:
            raise ValueError(
                f"{name} holds p-values, which do not say how strong an edge is. Pass "
                f"the network itself, masked by the test if need be."
            )
        self.positions = read_positions(positions, network.names)
        if not self.positions.is_known.all():
            warn(
                f"{name}_positions has no position for {self.positions.missing()}, so "
                f"they are left out."
            )
        ranking = rank_edges(edges, network.within(None, None))
        ranking = ranking.where(self.positions.are_apart(ranking.pairs, min_length))
        links = ranking.where(ranking.weights >= threshold)
        self.links, self.strengths = links.pairs, links.strengths
        nodes = order_by_name(network.names)
        self.nodes = nodes[np.isin(nodes, self.links)]
        self.lags = self._read_lags(lags, edges)

    def _read_lags(self, lags: Any, strengths: Edges) -> NDArray[np.float64]:
        if lags is None:
            return np.full(strengths.is_shared.shape, np.nan)
        edges = read_edges(lags)
        if (
            lags.attrs.get("output") != "lag"
            or edges.network.names != strengths.network.names
        ):
            raise ValueError(
                f"{self.name}_lags must come from cross_correlation(..., output='lag'),"
                f" with the same nodes as {self.name}."
            )
        if have_the_same_axes(edges.network, strengths.network):
            edges = replace(edges, companion=strengths)
        elif len(edges.network.values) > 1:
            warn(
                f"{self.name}_lags has other windows than {self.name}, so each lag is "
                "the median of all windows, also of those without coupling. Compute "
                "both with the same duration and overlap."
            )
        return edges.summary(edges.network.within(None, None), warn_unweighted=False)

    def describe_nodes(self) -> dict[str, NDArray]:
        ends = self.links.T.ravel()
        lags = self.lags[*self.links.T]
        counts = np.bincount(ends)[self.nodes]
        return {
            "n_links": counts,
            "strength": np.bincount(ends, np.tile(self.strengths, 2))[self.nodes],
            "lead": np.bincount(ends, np.r_[lags, -lags])[self.nodes] / counts,
        }

    def summarise(self) -> dict[str, float]:
        return {
            f"{self.name}_nodes": len(self.nodes),
            f"{self.name}_links": len(self.links),
            f"{self.name}_strength": _mean(self.strengths),
            f"{self.name}_delay": _mean(np.abs(self.lags[*self.links.T])),
        }


def _onset_zone(
    names: Sequence[str], positions: Any, frame: str, trans: Any
) -> Positions:
    names = [names] if isinstance(names, str) else list(dict.fromkeys(names))
    if not names:
        return Positions([], np.empty((0, 3)), frame)
    contacts = read_positions(positions).to_frame(frame, trans)
    known = dict(zip(contacts.names, contacts.points, strict=True))
    points = np.array(
        [known.get(match or "", [np.nan] * 3) for match in match_names(names, [*known])]
    )
    zone = Positions(names, points, frame)
    if not zone.is_known.all():
        raise ValueError(
            f"onset_zone names {zone.missing()}, but ieeg_positions has no position "
            f"for them. It has {list_names(contacts.names)}. For a bipolar network, "
            f"pass the positions of the single contacts."
        )
    return zone


def _mean(values: NDArray) -> float:
    return float(values.mean()) if len(values) else np.nan


def _median(values: NDArray) -> float:
    return float(np.median(values)) if len(values) else np.nan
