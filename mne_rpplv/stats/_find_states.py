"""The successive states of a dynamic network."""

import math
from dataclasses import replace
from itertools import pairwise
from typing import Any

import mne
import numpy as np
from mne_connectivity import Connectivity
from numpy.typing import NDArray

from .._adapters.results.read import Network, read_network
from .._adapters.results.write import make_connectivity, settings_of
from .._checks import check_count, check_number
from .._logging import warn
from .._types import AnyConnectivity
from ..kernels._change_points.noise import estimate_reach, whiten_features
from ..kernels._change_points.penalties import estimate_smoothing, undo_penalties
from ..kernels._change_points.search import split_at_changes, split_into
from ..kernels._change_points.strongest import add_changes, place_changes

Floats = NDArray[np.float64]

_FEWEST_WINDOWS = 3
# "frobenius" and "l1" flatten the noise by which a change would be judged. It is
# taken as this share of the network's norm, or of the least norm worth a state.
_FLATTENED_NOISE, _LEAST_NORM = 0.4, 0.1
# Edges are smoothed unequally, so some slow noise lingers when the smoothing is undone.
# It reaches over this many blurs, and its energy goes with this power of its pace.
_LINGERING_BLURS, _LINGERING_SLOPE = 4, -0.2


def find_states(
    con: AnyConnectivity,
    *,
    n_states: int | None = None,
    min_duration: float | None = None,
    band: int | None = None,
    epoch: int | None = None,
) -> tuple[mne.Annotations, list[Connectivity]]:
    """Divide a dynamic network into successive states, at its change points.

    Parameters
    ----------
    con : mne_connectivity.TemporalConnectivity
        A result with a time axis, from any measure. It may also have bands or epochs.
    n_states : int | None
        The number of states. With None, a change is kept if it is larger than the
        fluctuation within the states explains, so a stationary network has one state.
    min_duration : float | None
        The shortest state, in seconds of window steps. By default it is three
        windows, or fewer if ``n_states`` leaves little room, and the search does not
        tell apart two changes that overlap or smoothing blurs into one.
    band : int | None
        The index of the band, if there are several.
    epoch : int | None
        The index of the epoch, if there are several.

    Returns
    -------
    annotations : mne.Annotations
        ``"state 1"``, ``"state 2"`` and so on, with onsets in seconds on the axis of
        ``con.times``. A change lies half-way between two windows' centres. A state
        may span windows that were left out; where it changes among them, they belong
        to no state.
    networks : list of mne_connectivity.Connectivity
        The mean network of each state.

    See Also
    --------
    mne_rpplv.viz.plot_edges_over_time : See the changes, edge by edge.

    Notes
    -----
    States are numbered in order of time: a network that returns is a new state.
    A slow drift is cut into steps. A change is looked for in the whole network and in
    the few dozen edges that change most.

    ``raw.set_annotations(annotations)`` lines the states up with the Raw that was
    analysed, cropped or not, and replaces its annotations. To keep those::

        raw.annotations.append(
            annotations.onset + raw.first_time,
            annotations.duration,
            annotations.description,
        )

    Examples
    --------
    >>> import mne_rpplv as rp
    >>> raw, truth = rp.simulation.simulate_seizure(n_shafts=2, duration=20, rng=0)
    >>> con = rp.phase_locking_value(raw, fmin=4, fmax=30, duration=1)
    >>> states, networks = rp.stats.find_states(con, n_states=2)
    >>> round(states.onset[1]), truth.attrs["onset"]  # The seizure is the second state.
    (10, 10.0)
    """
    network = read_network(con, epoch=epoch, band=band)
    if network.times is None:
        raise ValueError(
            "States need a network that changes over time, but this one is static. "
            "Compute it with a duration, such as duration=2, overlap=1."
        )
    times = network.times
    attrs = _settings(con, band)
    duration, step = _window_layout(times, attrs)
    is_joined = np.diff(times) < 1.5 * step
    series = _edge_series(network, _varying_edges(network))
    # The number of windows that share samples, where the result tells.
    reach = math.ceil(duration / step - 0.01) if duration else estimate_reach(series)
    is_gradual = attrs.get("penalty") == "laplacian"
    blur = round(math.sqrt(2 * attrs["smoothness"])) if is_gradual else 0  # In windows
    min_size = _min_size(len(times), n_states, min_duration, step, reach + max(blur, 1))

    if n_states is None and min_duration is None and 1 < len(times) < 2 * min_size:
        warn(
            f"{len(times)} windows are too few to show a change at this overlap and "
            "smoothness, so they are given as one state. Use shorter windows or less "
            "smoothness, or give n_states."
        )
    # The blur limits the search, but must not push a change off its place.
    least = min(min_size, _FEWEST_WINDOWS) if min_duration is None else min_size
    hidden_noise = _hidden_noise(series, attrs)
    has_noise = bool(series.size) and not hidden_noise
    if has_noise:
        series = _expose_changes(series, is_joined, attrs, reach)
    if n_states is not None:
        bounds = split_into(series, n_states, min_size)
    elif series.size:
        memory = reach + 1 + _LINGERING_BLURS * blur
        bounds = split_at_changes(series, min_size, memory, hidden_noise)
    else:
        bounds = np.array([0, len(times)])
    if series.size:
        bounds = place_changes(series, bounds, least)
    if has_noise and n_states is None:
        size = max(least, reach + 1) if min_duration is None else least
        bounds = add_changes(series, bounds, size, reach, _LINGERING_SLOPE * bool(blur))
    networks = [
        make_connectivity(
            replace(network, values=network.values[start:stop]).mean(),
            network.names,
            method=network.method,
            directed=network.directed,
            **attrs,
        )
        for start, stop in pairwise(bounds)
    ]
    return _annotate(times, bounds, is_joined, duration), networks


def _settings(con: Any, band: int | None) -> dict[str, Any]:
    """Read the settings that are one value, or one for each band, for ``band``."""
    n_bands = len(con.freqs) if "freqs" in con.dims else None
    settings = {}
    for name, value in settings_of(con).items():
        if isinstance(value, list | np.ndarray) and len(value) == n_bands:
            value = value[band or 0]
        if value is None or np.isscalar(value):
            settings[name] = value
    return settings


def _window_layout(times: Floats, attrs: dict[str, Any]) -> tuple[float, float]:
    """Give the windows' length (0 if unknown) and step, in seconds."""
    if attrs.get("duration") and attrs.get("sfreq"):
        length = round(attrs["duration"] * attrs["sfreq"]) / attrs["sfreq"]
        return length, attrs["duration"] - attrs.get("overlap", 0.0)
    return 0.0, float(np.median(np.diff(times))) if len(times) > 1 else 1.0


def _varying_edges(network: Network) -> NDArray[np.bool_]:
    """Mark the edges that are always known and not constant."""
    values = network.values
    is_edge = ~np.eye(len(network.names), dtype=bool)
    is_edge = is_edge if network.directed else np.triu(is_edge)
    n_known = np.isfinite(values).sum(axis=0)
    n_patchy = np.count_nonzero(is_edge & (n_known > 0) & (n_known < len(values)))
    is_edge &= n_known == len(values)
    if not is_edge.any():
        raise ValueError(
            "No edge has a finite value in every window, so windows cannot be "
            "compared. Leave out the windows that hold NaN."
        )
    if n_patchy:
        warn(
            f"{n_patchy} edge(s) lack a finite value in some windows, so their changes "
            "are not looked for. Leave out the windows that hold NaN to include them."
        )
    return is_edge & (values.max(axis=0) > values.min(axis=0))


def _edge_series(network: Network, edges: NDArray[np.bool_]) -> Floats:
    """Copy the marked edges, shape (n_times, n_edges), with each window in one run."""
    series = np.empty((len(network.values), edges.sum()))
    parts = np.split(series, edges.sum(axis=1).cumsum()[:-1], axis=1)
    for node, part in enumerate(parts):
        part[:] = network.values[:, node, edges[node]]
    return series


def _min_size(
    n_windows: int,
    n_states: int | None,
    min_duration: float | None,
    step: float,
    resolution: int,
) -> int:
    """Give the fewest windows of a state."""
    room = n_windows // (1 if n_states is None else check_count("n_states", n_states))
    if min_duration is None:
        # States that fill all the room could only be equal, whatever the data.
        most = room if n_states is None else room // 2
        size = max(min(max(_FEWEST_WINDOWS, resolution), most), 1)
    else:
        seconds = check_number("min_duration", min_duration, above=0)
        size = max(math.ceil(seconds / step - 1e-6), 1)
    if n_states is None:
        return max(size, 2)  # A single window has no fluctuation to be judged by.
    if size > room:
        raise ValueError(
            f"n_states={n_states} states of at least {size} window(s) do not fit in "
            f"{n_windows} windows. Lower n_states or min_duration."
        )
    return size


def _hidden_noise(series: Floats, attrs: dict[str, Any]) -> float:
    """Give the squared norm of the noise that smoothing has removed for good."""
    if not attrs.get("smoothness") or attrs.get("penalty") == "laplacian":
        return 0.0
    norm = max(np.linalg.norm(series) / math.sqrt(len(series)), _LEAST_NORM)
    return float(_FLATTENED_NOISE * norm) ** 2


def _expose_changes(
    series: Floats, is_joined: NDArray[np.bool_], attrs: dict[str, Any], reach: int
) -> Floats:
    """Undo the measure's penalties and whiten the noise, overwriting ``series``."""
    weight = 2 * attrs["smoothness"] if attrs.get("penalty") == "laplacian" else 0.0
    strength = estimate_smoothing(series, is_joined, weight, reach)
    threshold = 0.0 if attrs.get("refit") else attrs.get("sparsity") or 0.0
    undo_penalties(series, is_joined, strength, threshold)
    series -= series.mean(axis=0)
    return whiten_features(series)


def _annotate(
    times: Floats, bounds: NDArray[np.intp], is_joined: NDArray[np.bool_], length: float
) -> mne.Annotations:
    starts, stops = times - length / 2, times + length / 2
    middles = (times[:-1] + times[1:]) / 2
    is_touching = is_joined | (stops[:-1] > starts[1:])
    starts[1:][is_touching] = stops[:-1][is_touching] = middles[is_touching]
    # To the microsecond, and inward: MNE warns of an annotation beyond the data.
    onsets = np.ceil(np.round(starts[bounds[:-1]] * 1e6, 3)) / 1e6
    ends = np.floor(np.round(stops[bounds[1:] - 1] * 1e6, 3)) / 1e6
    names = [f"state {number}" for number in range(1, len(bounds))]
    return mne.Annotations(onsets, np.maximum(ends - onsets, 0), names)
