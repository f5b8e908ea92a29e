"""A result's edges as one array to test, and p-values back in the result's form."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._adapters import make_connectivity, read_network
from .._adapters.results.write import connectivity_like, settings_of


def as_result(value: Any, names: Any) -> Any:
    """Wrap a plain matrix, which a user's measure may return, as a result."""
    if hasattr(value, "get_data") and hasattr(value, "n_nodes"):
        return value
    matrix = np.asarray(value)
    if matrix.ndim != 2 or len(set(matrix.shape)) > 1 or matrix.dtype.kind not in "iuf":
        raise TypeError(
            "The measure must return an mne-connectivity object or a real array of "
            f"shape (n_nodes, n_nodes), got {type(value).__name__} of shape "
            f"{matrix.shape} and dtype {matrix.dtype}."
        )
    if names is None or len(names) != len(matrix):
        names = [str(node) for node in range(len(matrix))]
    directed = not np.allclose(matrix, matrix.T, atol=0, equal_nan=True)
    return make_connectivity(matrix, names, method="custom", directed=directed)


def edge_values(con: Any) -> NDArray[np.float64]:
    """Give shape (n_epochs, n_bands, n_windows, n_nodes, n_nodes), NaN if no edge."""
    sizes = con.xarray.sizes
    values = np.array(
        [
            [
                read_network(con, epoch=epoch, band=band).values
                for band in range(sizes.get("freqs", 1))
            ]
            for epoch in range(sizes.get("epochs", 1))
        ]
    )
    nodes = np.arange(con.n_nodes)
    values[..., nodes, nodes] = np.nan
    return values


def pvalues_like(con: Any, pvalues: NDArray[np.float64], **attrs: Any) -> Any:
    """Give p-values, shaped as by ``edge_values``, the axes and settings of ``con``."""
    nodes = np.arange(con.n_nodes)
    pvalues[..., nodes, nodes] = 1.0
    settings = settings_of(con) if "mne_rpplv_version" in con.attrs else {}
    names = [str(name) for name in con.names]
    return connectivity_like(con, pvalues, names, **settings | attrs)
