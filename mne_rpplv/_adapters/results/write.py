"""Arrays of networks, turned into mne-connectivity objects."""

from collections.abc import Sequence
from typing import Any

import mne_connectivity
import numpy as np
from numpy.typing import NDArray

from ..._types import AnyConnectivity
from ..._version import __version__
from ..analysis import Analysis
from .read import read_network
from .records import Quantity

_KINDS = {  # By (has bands, has windows)
    (False, False): "Connectivity",
    (False, True): "TemporalConnectivity",
    (True, False): "SpectralConnectivity",
    (True, True): "SpectroTemporalConnectivity",
}
_EPOCH_KEYS = ("events", "event_id", "metadata")
# What mne-connectivity itself keeps in attrs, and takes by other arguments.
_STRUCTURE = {"method", "indices", "n_nodes", "node_names", "directed", *_EPOCH_KEYS}


def to_connectivity(
    analysis: Analysis,
    values: NDArray[Any],
    *,
    method: str,
    quantity: Quantity,
    **attrs: Any,
) -> AnyConnectivity:
    """Wrap values, shape (n_groups, n_bands, n_windows, n_nodes, n_nodes), as a result.

    The diagonal is overwritten in place. ``attrs`` are the measure's own settings;
    one that differs by band is a list.
    """
    signals, windows = analysis.signals, analysis.windows
    nodes = np.arange(len(signals.names))
    values[..., nodes, nodes] = float(quantity.is_pvalue)
    has_epochs = signals.is_epoched and not analysis.settings["average"]
    times = None
    if windows.length is not None:
        times = signals.time(windows.starts + windows.length / 2)
    freqs = [sum(band.edges(signals.sfreq)) / 2 for band in analysis.bands]
    kept = [epoch for group in windows.groups for epoch in group]
    if signals.is_source:
        attrs["arbitrary_sign"] = not signals.is_magnitude
    return make_connectivity(
        values[
            slice(None) if has_epochs else 0,
            slice(None) if analysis.has_band_axis else 0,
            slice(None) if times is not None else 0,
        ],
        signals.names,
        method=method,
        directed=bool(quantity.directed),
        times=times,
        freqs=freqs if analysis.has_band_axis else None,
        epochs=_describe_epochs(analysis, kept) if has_epochs else None,
        **{"n_epochs_used": len(kept), **analysis.settings, **attrs},
    )


def make_connectivity(
    values: NDArray[Any],
    names: Sequence[str],
    *,
    method: str,
    directed: bool,
    times: Any = None,
    freqs: Any = None,
    epochs: dict[str, Any] | None = None,
    **attrs: Any,
) -> AnyConnectivity:
    """Wrap values, shape ([n_epochs,] [n_freqs,] [n_times,] n_nodes, n_nodes).

    ``epochs`` holds the ``events``, ``event_id`` and ``metadata`` of an epochs axis.
    """
    kind = _KINDS[freqs is not None, times is not None]
    kind = kind if epochs is None else f"Epoch{kind}"
    axes = {"freqs": freqs, "times": times}
    attrs |= {"directed": directed, "mne_rpplv_version": __version__}
    attrs.setdefault("converged", True)
    raveled = values.reshape(*values.shape[:-2], -1)
    con = getattr(mne_connectivity, kind)(
        np.moveaxis(raveled, -1, 0 if epochs is None else 1),
        n_nodes=len(names),
        names=list(names),
        indices="all",
        method=method,
        **{name: list(map(float, at)) for name, at in axes.items() if at is not None},
        **(epochs or {}),
        **{name: _flat(value) for name, value in attrs.items()},
    )
    if len(con.events) == 1:
        # One row would be read back as a vector, which read_connectivity refuses. It
        # discards this second row, whose code is not in event_id.
        filler = [0, 0, max(con.event_id.values()) + 1]
        con.attrs["events"] = np.vstack([con.events, filler])
    return con


def settings_of(con: Any) -> dict[str, Any]:
    """Give the ``attrs`` of a result that are settings, not its structure.

    Nested lists, such as mne-connectivity's ``freqs_used``, cannot be saved and are
    left out.
    """
    return {
        key: value
        for key, value in con.attrs.items()
        if key not in _STRUCTURE and _is_flat(value)
    }


def connectivity_like(
    con: Any, values: NDArray[Any], names: Sequence[str], **attrs: Any
) -> AnyConnectivity:
    """Give values, shape (n_epochs, n_bands, n_windows, n, n), the axes of ``con``.

    An axis that ``con`` lacks has length one. The method and direction are ``con``'s.
    """
    network = read_network(con, epoch=0, band=0)
    present = [axis in con.dims for axis in ("epochs", "freqs", "times")]
    has_epochs, has_bands, _ = present
    return make_connectivity(
        values[tuple(slice(None) if has else 0 for has in present)],
        names,
        method=network.method,
        directed=network.directed,
        times=network.times,
        freqs=con.freqs if has_bands else None,
        epochs={key: getattr(con, key) for key in _EPOCH_KEYS} if has_epochs else None,
        **attrs,
    )


def _describe_epochs(analysis: Analysis, kept: list[int]) -> dict[str, Any]:
    signals = analysis.signals
    if signals.events is None:
        # Numbered as in EpochsArray, so that a dropped epoch can be told.
        return {"events": np.array([[epoch, 0, 1] for epoch in kept])}
    events = signals.events[kept]
    metadata = signals.metadata
    return {
        "events": events,
        "event_id": {
            name: code
            for name, code in signals.event_id.items()
            if code in events[:, 2]
        },
        "metadata": None if metadata is None else metadata.iloc[kept].copy(),
    }


def _is_flat(value: Any) -> bool:
    try:
        array = np.asarray(value)
    except ValueError:  # A ragged list
        return False
    return value is None or (array.ndim <= 1 and array.dtype != object)


def _flat(value: Any) -> Any:
    """Give a setting the form that it has after saving and reading."""
    if value is None or isinstance(value, str):
        return value
    if not _is_flat(value):
        raise TypeError(f"Settings must be scalars or flat lists, got {value!r}.")
    array = np.asarray(value)
    return array.item() if array.size == 1 else array.tolist()
