"""The active regions of a linear inverse that are neither noise nor leakage."""

from collections.abc import Callable
from typing import Any

import mne
import numpy as np
from mne.minimum_norm import apply_inverse
from numpy.typing import NDArray

from ..._types import LinearMethod
from ...source import apply_inverse_labels


def find_distinct_regions(
    epochs: mne.BaseEpochs,
    noise_cov: mne.Covariance,
    inverse: Any,
    lambda2: float,
    method: LinearMethod,
    find_peaks: Callable[..., list[mne.Label]],
    threshold: float,
) -> list[mne.Label]:
    """Keep the peaks whose own power is over ``threshold`` of the strongest one's.

    A peak's own power is what neither the noise nor a stronger peak explains.
    ``inverse`` is prepared, and ``find_peaks`` takes a threshold and a map.
    """
    names = inverse["noise_cov"].ch_names
    data = epochs.get_data(names)
    recorded = np.tensordot(data, data, axes=((0, 2), (0, 2))) / data[:, 0].size
    noise = mne.pick_channels_cov(noise_cov, names, exclude=[], ordered=True).data
    noise = np.diag(noise) if noise.ndim == 1 else noise
    # The estimate of an identity matrix is the inverse's own matrix.
    identity = mne.EvokedArray(np.eye(len(names)), epochs[0].pick(names).info)
    options: dict[str, Any] = {"lambda2": lambda2, "method": method, "prepared": True}
    estimate = apply_inverse(identity, inverse, **options)
    power, noise_power = (
        np.sum(estimate.data @ covariance * estimate.data, axis=1)
        for covariance in (recorded, noise)
    )
    # The covariance is not of this band. Most sources are quiet, so they set its level.
    level = np.median(power / noise_power)
    excess = np.maximum(power - level * noise_power, 0)[:, None]
    peaks = find_peaks(
        threshold,
        mne.SourceEstimate(excess, estimate.vertices, 0, 1, estimate.subject),
    )
    rows = apply_inverse_labels(identity, inverse, peaks, **options).data
    kept = _unexplained(
        rows @ (recorded - level * noise) @ rows.T,
        np.array([peak.values[0] for peak in peaks]),
        threshold,
    )
    # A network needs two nodes.
    kept += [index for index in (0, 1) if index not in kept][: max(2 - len(kept), 0)]
    return [peaks[index] for index in sorted(kept)]


def _unexplained(
    covariance: NDArray[np.float64], heights: NDArray[np.float64], threshold: float
) -> list[int]:
    """Take the highest peak, regress its signal out of the others, and repeat."""
    power = covariance.diagonal()
    scale = np.divide(heights, power, out=np.zeros(len(power)), where=power > 0)
    kept: list[int] = []
    while (left := scale * covariance.diagonal()).max() > threshold * heights.max():
        kept.append(best := int(left.argmax()))
        shared = covariance[best]
        covariance = covariance - np.outer(shared, shared) / shared[best]
        scale[best] = 0
    return kept
