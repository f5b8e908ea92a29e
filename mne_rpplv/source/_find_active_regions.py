"""Regions around the peaks of a source estimate, as an alternative to an atlas."""

from collections.abc import Callable, Iterable
from typing import Any

import mne
import numpy as np
from numpy.typing import NDArray
from scipy.sparse.csgraph import dijkstra

from .._checks import check_count, check_number
from .._logging import logger
from .._nodes.estimates import root_mean_square
from .._nodes.label_regions import GRID_COMMENT
from .._nodes.mesh import source_adjacency, surface_graph
from .._types import Estimate, Verbose


@mne.verbose
def find_active_regions(
    stcs: Estimate | Iterable[Estimate],
    src: mne.SourceSpaces,
    *,
    n_regions: int = 20,
    radius: float = 0.01,
    threshold: float = 0.0,
    tmin: float | None = None,
    tmax: float | None = None,
    verbose: Verbose = None,
) -> list[mne.Label]:
    """Grow labels around the strongest peaks of a source estimate.

    A source's activity is its root mean square over time and epochs. Its local maxima
    are taken in falling order, skipping any within two radii of a stronger one, so that
    labels never overlap.

    Parameters
    ----------
    stcs : SourceEstimate | iterable of SourceEstimate
        One estimate, or one for each epoch (read once): oscillations that are not
        phase-locked vanish from an average. In a mixed source space only the cortex is
        searched, since its volumes are regions already.
    src : SourceSpaces
        The source space of the estimates.
    n_regions : int
        The largest number of labels in each hemisphere, or in the whole of a volume.
    radius : float
        The labels' radius in metres, along the cortex or straight through a volume.
    threshold : float
        Keep only peaks that rise above the median activity by this share, from 0 to 1,
        of the highest peak's rise. Weak peaks are mostly noise and leakage.
    tmin, tmax : float | None
        The period to look at, in seconds.
    verbose : bool | str | int | None
        The logging level, as in MNE.

    Returns
    -------
    labels : list of Label
        Strongest first, named ``peak01-lh``, ``peak02-rh`` and so on. Their ``values``
        hold the activity of the peak.

    See Also
    --------
    apply_inverse_labels : The signals of these labels, from the sensor data.
    extract_labels : The signals of these labels, from the estimates.

    References
    ----------
    ElBehy, Hadriche, Maalej and Jmail (2024). Comparison between different source
    localization and connectivity metrics of spiky and oscillatory MEG activities.

    Examples
    --------
    >>> import mne_rpplv as rp
    >>> from mne.minimum_norm import apply_inverse, make_inverse_operator
    >>> sim = rp.simulation.simulate_meg_seeg(n_epochs=5, rng=0)
    >>> evoked = sim.spikes[0].average()
    >>> inverse = make_inverse_operator(
    ...     evoked.info, sim.forward, sim.noise_cov, fixed=True
    ... )
    >>> stc = apply_inverse(evoked, inverse, method="sLORETA")
    >>> labels = rp.source.find_active_regions(stc, inverse["src"], threshold=0.5)
    >>> labels[0].hemi == sim.patches[0].hemi  # The side of the simulated spikes
    True
    """
    check_count("n_regions", n_regions)
    check_number("radius (in metres)", radius, above=0, at_most=0.1)
    check_number("threshold", threshold, at_least=0, at_most=1)
    summary = root_mean_square(stcs, src, tmin, tmax)
    vertices, activity = summary.vertices, summary.data[:, 0]
    is_cortex = src.kind in ("surface", "mixed")
    if is_cortex:
        parts, vertices = src[:2], vertices[:2]
    else:  # the volumes of one source space share its grid
        every, rows = np.unique(np.concatenate(vertices), return_index=True)
        parts, vertices, activity = src[:1], [every], activity[rows]
    activity = activity[: sum(map(len, vertices))]

    neighbours = (source_adjacency(parts, vertices) * activity).max(axis=1).toarray()
    is_peak = (activity >= neighbours.ravel()) & (activity > 0)
    if threshold:
        rise = activity - np.median(activity)
        is_peak &= rise >= threshold * rise.max()
    heights = np.split(np.where(is_peak, activity, 0), [len(vertices[0])])

    found = []
    for side, (part, used) in enumerate(zip(parts, vertices, strict=True)):
        distances_from = _ruler(part, limit=2 * radius)
        height = heights[side]
        for _ in range(n_regions):
            if not height.any():
                break
            distances = distances_from(used[height.argmax()])
            found.append((height.max(), side, np.flatnonzero(distances <= radius)))
            height[distances[used] <= 2 * radius] = 0
    if not found:
        raise ValueError("The source estimate is zero everywhere, so it has no peak.")
    logger.info(f"Found {len(found)} active regions")

    found.sort(key=lambda peak: -peak[0])
    return [
        mne.Label(
            members,
            values=np.full(len(members), peak),
            hemi=("lh", "rh")[side],
            name=f"peak{rank:02}" + (("-lh", "-rh")[side] if is_cortex else ""),
            comment="" if is_cortex else GRID_COMMENT,
            subject=src[0].get("subject_his_id"),
        )
        for rank, (peak, side, members) in enumerate(found, start=1)
    ]


def _ruler(part: Any, limit: float) -> Callable[[int], NDArray[np.float64]]:
    """Make a function that gives every vertex's distance from one of them."""
    if part["type"] != "surf":
        return lambda vertex: np.linalg.norm(part["rr"] - part["rr"][vertex], axis=1)
    graph = surface_graph(part)
    return lambda vertex: dijkstra(graph, indices=vertex, limit=limit)
