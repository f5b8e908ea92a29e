"""A result's edges as one array to test, and arrays back in the result's form."""

from collections.abc import Sequence
from numbers import Real
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._adapters import make_connectivity, read_network
from .._adapters.results.write import connectivity_like, settings_of

TEST_DRAWS = ("surrogate", "n_surrogates", "n_permutations")  # In p-values' attrs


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


def is_mirrored(values: NDArray[np.float64], neutral: float) -> bool:
    """Tell whether ``[j, i]`` only restates ``[i, j]``, as for lags and dPTE."""
    mirrored = 2 * neutral - values.swapaxes(-1, -2)
    scale = np.abs(values).max(where=np.isfinite(values), initial=0.0)
    return np.allclose(values, mirrored, rtol=0, atol=1e-9 * scale, equal_nan=True)


def distinct_edges(n_nodes: int, *, both_ways: bool) -> NDArray[np.bool_]:
    """Mark each edge once, shape (n_nodes, n_nodes)."""
    upper = ~np.tri(n_nodes, dtype=bool)
    return upper | upper.T if both_ways else upper


def node_names(con: Any) -> list[str]:
    """Give the names of the nodes as text; mne-connectivity may hold numbers."""
    return [str(name) for name in con.names]


def portable_settings(con: Any) -> dict[str, Any]:
    """Give the settings that a result derived from ``con`` can carry and save."""
    settings = settings_of(con)
    if "mne_rpplv_version" in settings:
        return settings
    return {key: val for key, val in settings.items() if isinstance(val, str | Real)}


def result_like(
    con: Any, values: NDArray[np.float64], names: Sequence[str], **attrs: Any
) -> Any:
    """Give values, shaped as by ``edge_values``, the axes of ``con``.

    The diagonal is overwritten in place.
    """
    nodes = np.arange(len(names))
    values[..., nodes, nodes] = float(attrs.get("output") == "pvalue")
    return connectivity_like(con, values, names, **attrs)


def pvalues_like(con: Any, pvalues: NDArray[np.float64], **attrs: Any) -> Any:
    """Give p-values, shaped as by ``edge_values``, the axes and settings of ``con``."""
    settings = settings_of(con) if "mne_rpplv_version" in con.attrs else {}
    settings.pop("contrast", None)  # The p-value of a difference is no difference.
    settings |= {"output": "pvalue", "tested_output": con.attrs.get("output")}
    return result_like(con, pvalues, node_names(con), **settings | attrs)
