"""Some of the windows of a result."""

from typing import Any

import numpy as np

from ..._types import AnyConnectivity
from .write import make_connectivity, settings_of


def take_times(con: Any, windows: slice) -> AnyConnectivity:
    """Give consecutive windows of our own result with no epochs, as a view of it."""
    values = np.moveaxis(con.get_data("raveled")[..., windows], 0, -1)
    return make_connectivity(
        values.reshape(*values.shape[:-1], con.n_nodes, con.n_nodes),
        con.names,
        method=con.method,
        directed=con.attrs["directed"],
        times=con.times[windows],
        freqs=con.freqs if "freqs" in con.dims else None,
        **settings_of(con),
    )
