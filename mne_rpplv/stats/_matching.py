"""Results laid side by side: the same axes, and nodes matched by name."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._adapters import Quantity, make_connectivity, read_network
from .._catalog.records import describe_values
from .._checks import list_names
from .._logging import warn
from ._edge_values import TEST_DRAWS, edge_values, node_names, portable_settings

# Window centres depend a little on the sampling rate.
_AXIS_TOLERANCE = 0.05
_TEST = ("alpha", "correction", *TEST_DRAWS)


@dataclass(frozen=True)
class Cohort:
    """Networks of one quantity on the union of their nodes."""

    # (n_networks, n_bands, n_windows, n_nodes, n_nodes), NaN where an edge is lacking
    values: NDArray[np.float64]
    names: list[str]
    quantity: Quantity
    directed: bool
    settings: dict[str, Any]  # Those on which all networks agree
    first: Any

    def wrap(self, values: NDArray[np.float64], **attrs: Any) -> Any:
        """Make a result of values of shape (n_bands, n_windows, n_nodes, n_nodes)."""
        nodes = np.arange(len(self.names))
        values[..., nodes, nodes] = 0.0
        axes = {axis: _axis(self.first, axis) for axis in ("freqs", "times")}
        settings = self.settings
        if "contrast" in attrs:  # A test of the networks is none of their difference.
            settings = {key: val for key, val in settings.items() if key not in _TEST}
        return make_connectivity(
            values[tuple(0 if at is None else slice(None) for at in axes.values())],
            self.names,
            method=str(self.first.method),
            directed=self.directed,
            freqs=axes["freqs"],
            times=axes["times"],
            **settings | attrs,
        )


def list_networks(name: str, networks: Iterable[Any]) -> dict[str, Any]:
    """Label each network of an argument, as in "a[0]", for the error messages."""
    if hasattr(networks, "n_nodes") or not isinstance(networks, Iterable):
        raise TypeError(
            f"{name} must be a list of networks, one for each subject or recording, "
            f"got {type(networks).__name__}."
        )
    labelled = {f"{name}[{index}]": con for index, con in enumerate(networks)}
    if not labelled:
        raise ValueError(f"{name} is empty. Give a list of networks.")
    return labelled


def match_networks(networks: Mapping[str, Any]) -> Cohort:
    """Stack labelled networks. One that has epochs counts as their mean."""
    directed = [
        read_network(con, epoch=0, band=0).directed for con in networks.values()
    ]
    (first_label, first), *others = networks.items()
    for label, con in others:
        _check_same_quantity({first_label: first, label: con})
        check_same_axes({first_label: first, label: con}, ("freqs", "times"))
    quantity = describe_values(first)
    if quantity.is_pvalue:
        raise ValueError(
            "The networks hold p-values, whose mean or difference is no p-value. Give "
            "the networks of the measure itself."
        )
    own_names = [unique_names(label, con) for label, con in networks.items()]
    _warn_if_unmatched(own_names)
    names = list(dict.fromkeys(name for own in own_names for name in own))
    place = {name: index for index, name in enumerate(names)}
    sizes = [first.xarray.sizes.get(axis, 1) for axis in ("freqs", "times")]
    values = np.full((len(networks), *sizes, len(names), len(names)), np.nan)
    for stacked, con, own in zip(values, networks.values(), own_names, strict=True):
        rows = np.array([place[name] for name in own])
        stacked[..., rows[:, None], rows] = mean_of_present(edge_values(con))
    settings = _shared_settings(list(networks.values()))
    if quantity.has_arbitrary_sign:  # Between subjects, the signs would cancel.
        warn("The sign of a source is arbitrary, so absolute values are used.")
        values, settings["arbitrary_sign"] = np.abs(values), False
    return Cohort(values, names, quantity, any(directed), settings, first)


def mean_of_present(values: NDArray[np.float64]) -> NDArray[np.float64]:
    """Average over the first axis, skipping NaN; NaN, silently, where all are."""
    is_present = ~np.isnan(values)
    with np.errstate(invalid="ignore"):
        return values.sum(axis=0, where=is_present) / is_present.sum(axis=0)


def unique_names(label: str, con: Any) -> list[str]:
    """Give the names of the nodes, if each can be matched."""
    names = node_names(con)
    if repeated := [name for name, count in Counter(names).items() if count > 1]:
        raise ValueError(
            f"Nodes are matched by name, but {label} has several nodes named "
            f"{list_names(repeated)}. Give each node a name of its own."
        )
    return names


def check_same_axes(pair: Mapping[str, Any], axes: Sequence[str]) -> None:
    """Raise unless two labelled results cover the same bands, windows or epochs."""
    (label, con), (other_label, other) = pair.items()
    words = {"freqs": "bands", "times": "windows", "epochs": "epochs"}
    compared = [(words[axis], _axis(con, axis), _axis(other, axis)) for axis in axes]
    for edge in ("fmin", "fmax"):  # A single band has no axis.
        if edge in con.attrs and edge in other.attrs:
            compared.append((f"band ({edge})", con.attrs[edge], other.attrs[edge]))
    for what, ours, theirs in compared:
        if not _is_same_axis(ours, theirs):
            raise ValueError(
                f"{label} and {other_label} differ in their {what}: {_show(ours)} "
                f"against {_show(theirs)}. Compute both with the same options."
            )


def _axis(con: Any, axis: str) -> NDArray[np.float64] | None:
    if axis not in con.dims:
        return None
    if axis == "epochs":
        return np.arange(con.xarray.sizes[axis], dtype=float)
    return np.array(getattr(con, axis), dtype=float)


def _is_same_axis(ours: Any, theirs: Any) -> bool:
    if ours is None or theirs is None:
        return ours is theirs
    ours, theirs = np.atleast_1d(ours), np.atleast_1d(theirs)
    if ours.shape != theirs.shape:
        return False
    step = np.abs(np.diff(ours)).min() if len(ours) > 1 else abs(ours[0]) / 10
    return np.allclose(ours, theirs, rtol=0, atol=_AXIS_TOLERANCE * step + 1e-9)


def _show(axis: Any) -> str:
    if axis is None:
        return "none"
    return list_names([f"{value:g}" for value in np.atleast_1d(axis)], most=4)


def _check_same_quantity(pair: Mapping[str, Any]) -> None:
    kinds = {
        label: f"{describe_values(con).name} (method {con.method}, "
        f"zero_lag={con.attrs.get('zero_lag') or 'keep'!r})"
        for label, con in pair.items()
    }
    if len(set(kinds.values())) > 1:
        held = ", but ".join(f"{label} holds {kind}" for label, kind in kinds.items())
        raise ValueError(f"{held}. Compute all with the same measure and options.")


def _warn_if_unmatched(own_names: list[list[str]]) -> None:
    numbered = [own for own in own_names if own == list(map(str, range(len(own))))]
    counts = Counter(name for own in own_names for name in own)
    n_apart = sum(sum(counts[name] > 1 for name in own) < 2 for own in own_names)
    if len({len(own) for own in numbered}) > 1:
        warn(
            "Networks of different sizes have only numbers for names, so the same "
            "number may stand for different nodes. Compute them with names."
        )
    elif n_apart and len(own_names) > 1:
        warn(
            f"{n_apart} of {len(own_names)} networks share no edge with any other: "
            "nodes are matched by their exact names. Rename the channels, or pool "
            "contacts with mne_rpplv.clinical.pool_by_region."
        )


def _shared_settings(networks: list[Any]) -> dict[str, Any]:
    first, *others = map(portable_settings, networks)
    shared = {
        key: value
        for key, value in first.items()
        if all(key in other and np.array_equal(other[key], value) for other in others)
    }
    converged = all(con.attrs.get("converged", True) for con in networks)
    return shared | {"converged": converged}
