"""Source estimates, checked against their source space and summed up."""

from collections.abc import Iterable, Iterator
from itertools import chain
from typing import Any, Literal, TypeAlias, get_args

import mne
import numpy as np

from .label_regions import check_source_space

LinearMethod: TypeAlias = Literal["MNE", "dSPM", "sLORETA", "eLORETA"]
LINEAR_METHODS = get_args(LinearMethod)


def read_estimates(stcs: Any, src: Any) -> tuple[Any, Iterator[Any]]:
    """Return the first estimate, and an iterator that checks and yields them all."""
    is_several = isinstance(stcs, Iterable) and not hasattr(stcs, "vertices")
    remaining = iter(stcs if is_several else [stcs])
    first = next(remaining, None)
    if first is None:
        raise ValueError(
            "There is no source estimate. A generator can be read only once: if this "
            "one was used before, make it again."
        )
    check_source_space(src, first)

    def checked() -> Iterator[Any]:
        for stc in chain([first], remaining):
            if type(stc) is not type(first) or not all(
                map(np.array_equal, stc.vertices, first.vertices)
            ):
                raise ValueError(
                    "The source estimates must all be of one kind, with the same "
                    "vertices."
                )
            yield stc

    return first, checked()


def root_mean_square(
    stcs: Any, src: Any, tmin: float | None = None, tmax: float | None = None
) -> Any:
    """Sum up activity over time and epochs, as an estimate of a single sample."""
    first, estimates = read_estimates(stcs, src)
    energy, n_samples = np.zeros(len(first.data)), 0
    for stc in estimates:
        margin = stc.tstep / 2
        start = 0 if tmin is None else np.searchsorted(stc.times, tmin - margin)
        stop = None if tmax is None else np.searchsorted(stc.times, tmax + margin)
        data = stc.data[..., start:stop]
        if not data.size:
            raise ValueError(
                f"No sample lies between tmin={tmin} and tmax={tmax}: the estimate "
                f"spans {stc.times[0]:g} to {stc.times[-1]:g} s."
            )
        energy += np.square(np.abs(data), dtype=float).reshape(len(data), -1).sum(1)
        n_samples += data.shape[-1]
    if not np.isfinite(energy).all():
        raise ValueError("The source estimate holds NaN or infinite values.")
    kind = {"surface": mne.SourceEstimate, "mixed": mne.MixedSourceEstimate}
    return kind.get(src.kind, mne.VolSourceEstimate)(
        np.sqrt(energy / n_samples)[:, None], first.vertices, 0, 1, first.subject
    )
