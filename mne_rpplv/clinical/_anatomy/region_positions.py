"""A position for each region of a pooled network."""

from collections.abc import Sequence

import mne
import numpy as np

from ..._catalog.node_names import order_by_name
from ..._checks import list_names
from ..._logging import warn
from ..._nodes.positions import read_positions
from ..._types import NodePositions
from .members import Regions, find_members, read_regions


def region_positions(
    positions: NodePositions, regions: Regions, *, names: Sequence[str] | None = None
) -> mne.channels.DigMontage:
    """Place each region at its most central contact, to draw a pooled network.

    That contact is the one nearest to the mean of the region's contacts. The mean
    itself can lie outside a curved region, such as a gyrus.

    Parameters
    ----------
    positions : Info | Raw | Epochs | Evoked | DigMontage | dict
        The contacts or label signals, with their positions in metres.
    regions : pandas.DataFrame | pandas.Series | dict
        Each node's region by name, or the table of `label_contacts`.
    names : list of str | None
        The nodes that were pooled, such as ``con.names``. None takes all in
        ``regions``.

    Returns
    -------
    montage : DigMontage
        One position for each region, in the frame of ``positions``. A warning names
        the regions in which no node has a position.

    See Also
    --------
    pool_by_region : Turn a network of contacts into one of regions.
    mne_rpplv.viz.plot_network_on_brain : Draw it at these positions.

    Examples
    --------
    >>> import mne_rpplv as rp
    >>> raw, _ = rp.simulation.simulate_seizure(n_shafts=2, n_contacts=3, rng=0)
    >>> regions = {"A1": "amygdala", "A2": "amygdala", "B1": "insula"}
    >>> places = rp.clinical.region_positions(raw, regions)
    >>> places.ch_names
    ['amygdala', 'insula']
    >>> con = rp.cross_correlation(raw, picks=list(regions))
    >>> pooled = rp.clinical.pool_by_region(con, regions)
    >>> fig = rp.viz.plot_network_on_brain(pooled, places, show=False)
    """
    listed = read_regions(regions)
    names = [str(name) for name in (listed if names is None else names)]
    names = [names[node] for node in order_by_name(names)]  # So that names part ties
    members, _ = find_members(names, listed)
    if not members:
        raise ValueError(
            f"None of the nodes ({list_names(names)}) has a region. Check that regions "
            "has their names, and that names lists contacts."
        )
    nodes = read_positions(positions, names)
    places = {}
    for region, own in members.items():
        if len(points := nodes.points[own][nodes.is_known[own]]):
            distances = np.linalg.norm(points - points.mean(axis=0), axis=1)
            places[region] = points[distances.round(9).argmin()]
    if unplaced := [region for region in members if region not in places]:
        warn(f"No node in {list_names(unplaced)} has a position, so they get none.")
    return mne.channels.make_dig_montage(places, coord_frame=nodes.frame)
