"""What the overview needs of a part, so that it never opens a part's network."""

import math
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..._adapters import read_network
from ..._catalog.records import describe_values
from ..._catalog.summaries import strength_of
from .._saving.atomic import staged
from .folder import DIGEST
from .plan import Plan, Section

_MOST_COLUMNS = 1000


class Digest(NamedTuple):
    """Sums over a part's windows. A column of the timeline holds some windows."""

    sums: NDArray[np.float64]  # (n_bands, n_nodes, n_nodes)
    counts: NDArray[np.intp]  # The windows in which each edge has a value
    columns: NDArray[np.intp]  # (n_columns,)
    column_sums: NDArray[np.float64]  # (n_bands, n_columns, n_nodes) of node strength
    column_counts: NDArray[np.intp]  # (n_columns,)
    # (n_bands, 2, n_nodes, n_nodes): its first window, and the next part's first
    seams: NDArray[np.float64]


def column_width(plan: Plan) -> int:
    """Give the number of windows in one column of the timeline."""
    return math.ceil(plan.layout["windows"].n_planned / _MOST_COLUMNS)


def make_digest(
    con: Any, seams: NDArray[np.float64], plan: Plan, section: Section
) -> Digest:
    """Sum up the strengths of one part, a window at a time."""
    positions = plan.layout["windows"].positions[section.windows]
    columns, places, column_counts = np.unique(
        positions // column_width(plan), return_inverse=True, return_counts=True
    )
    n_bands, n_nodes = len(seams), con.n_nodes
    sums = np.zeros((n_bands, n_nodes, n_nodes))
    counts = np.zeros(sums.shape, dtype=int)
    column_sums = np.zeros((n_bands, len(columns), n_nodes))
    quantity, is_edge = describe_values(con), ~np.eye(n_nodes, dtype=bool)
    for band in range(n_bands):
        network = read_network(con, band=band)
        for place, values in zip(places, network.values, strict=True):
            is_known = ~np.isnan(values)
            np.add(sums[band], values, out=sums[band], where=is_known)
            counts[band] += is_known
            edges = np.where(is_known & is_edge, strength_of(quantity, values), 0)
            column_sums[band, place] += (edges.sum(axis=0) + edges.sum(axis=1)) / 2
    return Digest(sums, counts, columns, column_sums, column_counts, seams)


def save_digest(digest: Digest, folder: Path) -> None:
    """Write it whole, or not at all."""
    with staged(folder, [DIGEST]) as stage:
        np.savez_compressed(stage / DIGEST, **digest._asdict())


def read_digest(folder: Path) -> Digest:
    """Read the digest of a finished part."""
    with np.load(folder / DIGEST) as arrays:
        return Digest(**arrays)
