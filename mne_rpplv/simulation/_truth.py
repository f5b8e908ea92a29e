"""The true network of a model, in the form that the measures return."""

from collections.abc import Sequence

import numpy as np
from mne_connectivity import TemporalConnectivity
from numpy.typing import NDArray


def true_network(
    coupling: NDArray[np.float64],
    names: Sequence[str],
    times: NDArray[np.float64],
    **attrs: float | str,
) -> TemporalConnectivity:
    """Wrap symmetric couplings, shape (n_times, n_nodes, n_nodes)."""
    return TemporalConnectivity(
        coupling.reshape(len(times), -1).T,
        times=times,
        n_nodes=len(names),
        names=list(names),
        indices="all",
        method="true_coupling",
        directed=0,
        **attrs,
    )
