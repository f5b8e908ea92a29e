"""The mean of several networks."""

from collections.abc import Iterable

import numpy as np

from .._checks import check_count
from .._types import AnyConnectivity
from ._matching import list_networks, match_networks, mean_of_present


def average_networks(
    networks: Iterable[AnyConnectivity], *, min_networks: int = 1
) -> AnyConnectivity:
    """Average the networks of several subjects or recordings, matching nodes by name.

    An edge that some networks lack is the mean of the others. Lags and latencies mean
    something only where there is an edge, so pass them through
    :func:`keep_significant` first.

    Parameters
    ----------
    networks : iterable of Connectivity
        Results of one measure, of this package or of mne-connectivity, with the same
        bands and windows. Each has the same weight; one with an axis of epochs counts
        as the mean of its epochs.
    min_networks : int
        An edge that fewer networks have is NaN.

    Returns
    -------
    mean : Connectivity
        With every node that occurs, in order of first appearance. Its ``attrs`` hold
        ``n_networks`` and the settings on which all networks agree.

    See Also
    --------
    compare_groups : Test which edges differ between two lists of networks.
    mne_rpplv.clinical.pool_by_region : Give different implants the same nodes.

    Examples
    --------
    >>> import mne_rpplv as rp
    >>> raw = rp.simulation.simulate_lagged_chain(duration=10, rng=0)
    >>> first = rp.phase_locking_value(raw, fmin=8, fmax=30, picks=[0, 1])
    >>> second = rp.phase_locking_value(raw, fmin=8, fmax=30, picks=[2, 1, 0])
    >>> rp.stats.average_networks([first, second]).get_data("dense").shape
    (3, 3)
    """
    min_networks = check_count("min_networks", min_networks)
    cohort = match_networks(list_networks("networks", networks))
    if min_networks > len(cohort.values):
        raise ValueError(
            f"min_networks={min_networks} would leave no edge of "
            f"{len(cohort.values)} networks. Lower it."
        )
    mean = mean_of_present(cohort.values)
    mean[(~np.isnan(cohort.values)).sum(axis=0) < min_networks] = np.nan
    return cohort.wrap(mean, n_networks=len(cohort.values))
