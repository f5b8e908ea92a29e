"""From a result with any axes to the few networks that a report shows."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from ..._adapters import make_connectivity
from ..._adapters.results.write import settings_of
from ..._catalog.edges import read_edges
from ..._catalog.records import describe_values
from ..._catalog.summaries import summarise
from .._steps.findings import Findings

_MOST_FREQUENCIES = 6  # More than these are the bins of a spectrum, and no bands.
_SUMMARIES = {"mean": "mean", "median": "weighted median", "test": "joint test (Simes)"}


def split_bands(
    con: Any, strength: Any, *, epoch: int | None, band: int | None
) -> list[Findings]:
    """Give each band's network, of one epoch or summarised over all."""
    limits = band_limits(con)
    groups = [[index] for index in range(len(limits))]
    if band is not None:
        groups = [groups[band]]
    elif _is_spectrum(con):
        groups = [list(range(len(limits)))]
    epochs = range(con.xarray.sizes.get("epochs", 1)) if epoch is None else [epoch]
    findings = []
    for group in groups:
        first, last = limits[group[0]], limits[group[-1]]
        edges_hz = (first[0], last[1]) if first and last else None
        if "epochs" not in con.dims and len(group) == 1:
            findings.append(Findings(con, group[0], edges_hz, strength))
            continue
        cells = [{"epoch": e, "band": b} for e in epochs for b in group]
        companion = None if strength is None else _pool(strength, None, cells)
        findings.append(Findings(_pool(con, strength, cells), 0, edges_hz, companion))
    return findings


def describe_pooling(con: Any, *, epoch: int | None, band: int | None) -> list[str]:
    """Say which epochs and frequencies ``split_bands`` has joined."""
    summary, sentences = _SUMMARIES[describe_values(con).over_time], []
    n_epochs = con.xarray.sizes.get("epochs", 1)
    if epoch is not None and "epochs" in con.dims:
        sentences.append(f"Of {n_epochs} epochs, that of index {epoch} is shown.")
    elif n_epochs > 1:
        sentences.append(
            f"Each value is the {summary} of the networks of {n_epochs} single epochs. "
            "It differs from one network of the pooled epochs, which has less bias."
        )
    if band is None and _is_spectrum(con):
        sentences.append(
            f"Each value is the {summary} of {len(con.freqs)} frequencies."
        )
    return sentences


def _is_spectrum(con: Any) -> bool:
    limits = band_limits(con)
    are_single = all(each and each[0] == each[1] for each in limits)
    return are_single and len(limits) > _MOST_FREQUENCIES


def band_limits(con: Any) -> Sequence[tuple[float, float] | None]:
    """Give each band's ends in Hz. A single frequency is both."""
    attrs, n_bands = con.attrs, con.xarray.sizes.get("freqs", 1)
    if attrs.get("fmin") is not None or attrs.get("fmax") is not None:
        lows = np.atleast_1d(0 if attrs.get("fmin") is None else attrs["fmin"])
        highest = attrs.get("sfreq", np.inf) / 2
        highs = np.atleast_1d(highest if attrs.get("fmax") is None else attrs["fmax"])
        if max(len(lows), len(highs)) == n_bands:
            return list(zip(*np.broadcast_arrays(lows, highs), strict=True))
    if "freqs" not in con.dims:
        return [None]
    used = attrs.get("freqs_used")  # mne-connectivity's, where it has averaged
    if used is None or np.isscalar(used) or len(used) != n_bands:
        used = con.freqs
    return [(float(np.min(each)), float(np.max(each))) for each in used]


def _pool(con: Any, strength: Any, cells: list[dict[str, Any]]) -> Any:
    """Summarise some epochs and bands as windows are summarised."""
    # Reading one cell of mne-connectivity's results can copy them all: keep no view.
    values, strengths = [], []
    for cell in cells:
        edges = read_edges(con, strength=strength, **cell)
        values.append(edges.network.values.copy())
        strengths.append(edges.strengths_of_times(slice(None)))
    weights = None if strengths[0] is None else np.array(strengths)
    pooled, network = (
        summarise(edges.quantity, np.array(values), weights),
        edges.network,
    )
    settings = {
        name: value
        for name, value in settings_of(con).items()
        if np.ndim(value) == 0 and name not in ("times", "freqs", "names", "epochs")
    }
    return make_connectivity(
        pooled[0] if network.times is None else pooled,
        network.names,
        method=network.method,
        directed=network.directed,
        times=network.times,
        **settings,
    )
