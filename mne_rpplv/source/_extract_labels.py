"""Label signals from source estimates that the user already has."""

from collections.abc import Iterable
from typing import Any, overload

import mne
import numpy as np

from .._adapters.input import sensors
from .._logging import warn
from .._nodes.estimates import read_estimates
from .._types import Estimate, LabelMode, Labels, Recording, RecordingT, Verbose
from ._containers import wrap_estimates, wrap_like
from ._reduction import Reduction


@overload
def extract_labels(
    stcs: Estimate | Iterable[Estimate],
    labels: Labels,
    src: mne.SourceSpaces,
    *,
    mode: LabelMode = ...,
    like: RecordingT,
    allow_empty: bool = ...,
    verbose: Verbose = ...,
) -> RecordingT: ...
@overload
def extract_labels(
    stcs: Estimate,
    labels: Labels,
    src: mne.SourceSpaces,
    *,
    mode: LabelMode = ...,
    like: None = ...,
    allow_empty: bool = ...,
    verbose: Verbose = ...,
) -> mne.Evoked: ...
@overload
def extract_labels(
    stcs: Iterable[Estimate],
    labels: Labels,
    src: mne.SourceSpaces,
    *,
    mode: LabelMode = ...,
    like: None = ...,
    allow_empty: bool = ...,
    verbose: Verbose = ...,
) -> mne.BaseEpochs: ...
@mne.verbose
def extract_labels(
    stcs: Estimate | Iterable[Estimate],
    labels: Labels,
    src: mne.SourceSpaces,
    *,
    mode: LabelMode = "mean_flip",
    like: Recording | None = None,
    allow_empty: bool = False,
    verbose: Verbose = None,
) -> Recording:
    """Turn source estimates into one signed signal for each label.

    Parameters
    ----------
    stcs : SourceEstimate | iterable of SourceEstimate
        One estimate, or one for each epoch; surface, volume or mixed, signed or vector.
        A generator is read once, one estimate at a time. Magnitudes give a warning, and
        the measures of phase then refuse the result.
    labels : list of Label | path-like | tuple | None
        The regions, as in `apply_inverse_labels`.
    src : SourceSpaces
        The source space of the estimates, best ``inverse_operator["src"]``.
    mode : "mean_flip" | "mean" | "pca_flip" | "max"
        How a cortical label's sources are combined, as in `apply_inverse_labels`.
    like : Raw | Epochs | Evoked | None
        The sensor data that the estimates were made from. Estimates carry no events,
        metadata or annotations: the result takes them from here.
    allow_empty : bool
        Whether labels without a source are left out with a warning, or raise an error.
    verbose : bool | str | int | None
        The logging level, as in MNE.

    Returns
    -------
    signals : Raw | Epochs | Evoked
        The same kind as ``like``; without it, Evoked for one estimate and Epochs for an
        iterable. Each label is a ``misc`` channel whose ``loc`` starts with the label's
        centre (m), in the coordinate frame of ``src``.

    See Also
    --------
    apply_inverse_labels : The same signals without computing the sources.
    find_active_regions : Labels from the estimates, in place of an atlas.

    Examples
    --------
    >>> import mne_rpplv as rp
    >>> from mne.minimum_norm import apply_inverse, make_inverse_operator
    >>> sim = rp.simulation.simulate_meg_seeg(n_epochs=5, rng=0)
    >>> evoked = sim.spikes[0].average()
    >>> inverse = make_inverse_operator(
    ...     evoked.info, sim.forward, sim.noise_cov, fixed=True
    ... )
    >>> stc = apply_inverse(evoked, inverse)
    >>> rp.source.extract_labels(stc, sim.patches, inverse["src"]).ch_names
    ['patch1', 'patch2', 'patch3']
    """
    like = None if like is None else sensors.load(like, "like")
    first, estimates = read_estimates(stcs, src)
    is_vector = first.data.ndim == 3
    reduction = Reduction(
        labels,
        src,
        first.vertices,
        mode=mode,
        allow_empty=allow_empty,
        axes=np.tile(np.eye(3), (len(first.data), 1, 1)) if is_vector else None,
    )
    epochs, is_signed = [], np.iscomplexobj(first.data)
    for stc in estimates:
        if not _same_times(stc.times, first.times):
            raise ValueError("The source estimates must all have the same times.")
        is_signed = is_signed or stc.data.min() < 0
        components = stc.data.reshape(-1, len(stc.times))
        epochs.append(reduction.reduce_whole(reduction.matrix @ components))
    if not is_signed and mode != "max":
        reduction.is_magnitude = True
        warn(
            "The source estimates are never negative, so they look like magnitudes. "
            "Phase needs signed sources: make them with pick_ori='normal' on the "
            "cortex, or with pick_ori='vector'."
        )
    if like is None:
        as_epochs = not hasattr(stcs, "vertices")
        return wrap_estimates(first, epochs, reduction, as_epochs)
    n_expected = len(like) if isinstance(like, mne.BaseEpochs) else 1
    if len(epochs) != n_expected or not _same_times(first.times, like.times):
        raise ValueError(
            f"like must be the data that the estimates were made from. It has "
            f"{n_expected} x {len(like.times)} samples from {like.times[0]:g} to "
            f"{like.times[-1]:g} s, and they have {len(epochs)} x {len(first.times)} "
            f"from {first.times[0]:g} to {first.times[-1]:g} s."
        )
    good = [name for name in like.ch_names if name not in like.info["bads"]]
    return wrap_like(like, epochs, reduction, good)


def _same_times(times: Any, others: Any) -> bool:
    # Estimates that were saved hold their time step in single precision.
    return len(times) == len(others) and np.allclose(times, others, 1e-6, 1e-6)
