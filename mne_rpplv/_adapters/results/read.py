"""Any mne-connectivity object, read back as full matrices."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..._checks import check_count
from ..._logging import warn
from ..._types import AnyConnectivity
from .other_records import foreign_quantity

BLOCK_VALUES = 2**18  # As many values of a result as are copied at once


@dataclass(frozen=True)
class Network:
    """One band and epoch of a result. ``[i, j]`` is from node i to node j."""

    values: NDArray[np.float64]  # (n_times, n_nodes, n_nodes), NaN where missing
    names: list[str]
    times: NDArray[np.float64] | None  # None for a static network: n_times is 1
    directed: bool
    method: str

    def within(self, tmin: float | None, tmax: float | None) -> NDArray[np.bool_]:
        """Mark the windows whose centres lie from ``tmin`` to ``tmax`` seconds."""
        if tmin is None and tmax is None:
            return np.ones(len(self.values), dtype=bool)
        if self.times is None:
            raise ValueError(
                "A period was given, but the network is static. Compute it with a "
                "duration, or leave the period out."
            )
        low, high = -np.inf if tmin is None else tmin, np.inf if tmax is None else tmax
        is_inside = (self.times >= low - 1e-9) & (self.times <= high + 1e-9)
        if not is_inside.any():
            raise ValueError(
                f"No window is centred between {low:g} and {high:g} s. The centres run "
                f"from {self.times[0]:g} to {self.times[-1]:g} s."
            )
        return is_inside

    def mean(
        self, tmin: float | None = None, tmax: float | None = None
    ) -> NDArray[np.float64]:
        """Average over a period, skipping missing values: (n_nodes, n_nodes)."""
        return self.reduce(
            lambda block, _: mean_of_known(block), self.within(tmin, tmax)
        )

    def reduce(
        self,
        summarise: Callable[[NDArray[np.float64], slice], NDArray[np.float64]],
        windows: NDArray[np.bool_],
    ) -> NDArray[np.float64]:
        """Summarise the marked windows by blocks of rows: hours are too big to copy.

        ``summarise`` gets the values, shape (n_windows, n_rows, n_nodes), and which
        rows they are. It returns shape (..., n_rows, n_nodes).
        """
        n_nodes = len(self.names)
        step = max(BLOCK_VALUES // (int(windows.sum()) * n_nodes), 1)
        blocks = (slice(first, first + step) for first in range(0, n_nodes, step))
        parts = [summarise(self.values[windows, rows], rows) for rows in blocks]
        return np.concatenate(parts, axis=-2)


def mean_of_known(values: NDArray[np.float64]) -> NDArray[np.float64]:
    """Average over the first axis. Where all values are NaN, so is the mean."""
    is_known = ~np.isnan(values)
    with np.errstate(invalid="ignore"):
        return values.sum(axis=0, where=is_known) / is_known.sum(axis=0)


def read_network(
    con: AnyConnectivity, *, epoch: int | None = None, band: int | None = None
) -> Network:
    """Read one epoch and band, by index; neither is needed where there is only one.

    The values may be a view of the result's own: do not write to them. Where
    ``con.attrs`` has no "directed", the method tells, or else an asymmetry does.
    """
    if not all(hasattr(con, name) for name in ("get_data", "dims", "n_nodes")):
        raise TypeError(
            "Expected an mne-connectivity object, such as a measure's result, got "
            f"{type(con).__name__}."
        )
    if "components" in con.dims or np.iscomplexobj(con.get_data("raveled")):
        raise ValueError(
            f"The {con.method} result is complex or has components. A network needs "
            "one real value for each edge: use a method such as 'coh'."
        )
    method = str(con.method)
    if "VAR(p)" in method:  # Its "times" are lags.
        raise ValueError(
            f"The {method} result has one matrix for each lag, and a network needs "
            "one value for each edge. Use mne_rpplv.granger_causality, or a model with "
            "lags=1."
        )
    values = _dense(con)
    values = values[_index("epoch", epoch, values, 0 if "epochs" in con.dims else None)]
    values = values[_index("band", band, values, 2 if "freqs" in con.dims else None)]
    times = np.array(con.times, dtype=float) if "times" in con.dims else None
    values = values[None] if times is None else np.moveaxis(values, -1, 0)
    values = np.asarray(values, dtype=float)
    stated = con.attrs.get("directed")
    if stated or (stated is not None and "mne_rpplv_version" in con.attrs):
        directed = bool(stated)
    else:
        is_matrix = not _lists_pairs(con)
        values, directed = _complete(values, method, is_matrix, stated is not None)
    return Network(values, [str(name) for name in con.names], times, directed, method)


def _lists_pairs(con: Any) -> bool:
    return not isinstance(con.indices, str | None)


def _dense(con: Any) -> NDArray[Any]:
    """Give ``get_data("dense")``, also of integers and of one-channel groups."""
    raveled = con.get_data("raveled")
    axis, n_nodes = int("epochs" in con.dims), con.n_nodes
    if _lists_pairs(con):
        groups = [[np.ma.compressed(group) for group in side] for side in con.indices]
        seeds, targets = map(np.concatenate, groups)
        is_pairwise = len(seeds) == len(targets) == raveled.shape[axis]
    elif raveled.shape[axis] == n_nodes**2:
        return con.get_data("dense")
    else:
        seeds, targets = np.triu_indices(n_nodes)
        is_pairwise = con.indices == "symmetric"
    if not is_pairwise:
        raise ValueError(
            f"The {con.method} result links groups of channels, and a network links "
            "single nodes. Compute it with one channel in each seed and target."
        )
    before, after = raveled.shape[:axis], raveled.shape[axis + 1 :]
    dense = np.full((*before, n_nodes, n_nodes, *after), np.nan)
    epochs: tuple[Any, ...] = (slice(None),) * axis
    dense[*epochs, seeds, targets] = raveled
    if not _lists_pairs(con):
        dense[*epochs, targets, seeds] = raveled
    return dense


def _index(name: str, index: int | None, values: NDArray[Any], axis: int | None) -> Any:
    size = 1 if axis is None else values.shape[axis]
    if index is None and size > 1:
        raise ValueError(
            f"The result has {size} {name}s. Choose one with {name}=0 to {size - 1}."
        )
    if index is not None and check_count(name, index, at_least=-size) >= size:
        raise ValueError(f"{name}={index} is out of range: the result has {size}.")
    return ... if axis is None else (slice(None),) * axis + (index or 0,)


def _complete(
    values: NDArray[np.float64], method: str, is_matrix: bool, is_undirected: bool
) -> tuple[NDArray[np.float64], bool]:
    """Fill in the half that mne-connectivity leaves out, and tell the direction."""
    mirrored = values.swapaxes(1, 2)
    if "VAR(" in method:  # These alone are [target, source].
        return mirrored, True
    lower = np.tri(values.shape[1], k=-1, dtype=bool)
    is_missing = np.isnan(values)
    for half in (lower.T, lower):  # An unused triangle holds zeros.
        if is_matrix and not values[:, half].any():
            is_missing = is_missing | half
            break
    quantity = foreign_quantity(method)
    if quantity.directed:
        fill = 2 * quantity.neutral - mirrored if quantity.signed else np.nan
        return np.where(is_missing, fill, values), True
    full = np.where(is_missing, mirrored, values)
    if not np.allclose(full, full.swapaxes(1, 2), equal_nan=True):
        return values, True
    is_known = is_undirected or quantity.directed is False
    if is_matrix and not is_known and not np.array_equal(full, values, equal_nan=True):
        warn(
            f"The result (method {method}) fills one triangle of its matrix, and "
            'is read as undirected. Set con.attrs["directed"] to True or False.'
        )
    return full, False
