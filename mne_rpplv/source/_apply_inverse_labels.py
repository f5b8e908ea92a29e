"""Label signals from a linear inverse, without computing the sources."""

from functools import partial
from typing import Any

import mne
import numpy as np
from mne.minimum_norm import InverseOperator, prepare_inverse_operator
from numpy.typing import NDArray
from scipy import sparse

from .._adapters.input import sensors
from .._checks import check_choice, check_number
from .._logging import logger
from .._nodes.estimates import LINEAR_METHODS
from .._nodes.label_regions import used_vertices
from .._threads import single_threaded_blas
from .._types import LabelMode, Labels, LinearMethod, RecordingT, Verbose
from ._containers import wrap_like
from ._reduction import Reduction


@mne.verbose
def apply_inverse_labels(
    inst: RecordingT,
    inverse_operator: InverseOperator,
    labels: Labels,
    *,
    method: LinearMethod = "dSPM",
    lambda2: float = 1 / 9,
    mode: LabelMode = "mean_flip",
    allow_empty: bool = False,
    prepared: bool = False,
    verbose: Verbose = None,
) -> RecordingT:
    """Turn MEG or EEG into one signed signal for each label.

    The inverse and the reduction are folded into one matrix of shape (n_labels,
    n_channels), so the sources are never computed.

    Parameters
    ----------
    inst : Raw | Epochs | Evoked
        The sensor data, preloaded or not.
    inverse_operator : InverseOperator
        With fixed, loose or free orientations, on any kind of source space.
    labels : list of Label | path-like | tuple | None
        On the cortex, a list of labels; a mixed source space adds one signal for each
        of its volumes. In a volume: the path of a FreeSurfer atlas, ``(path, names)``,
        ``(path, {name: voxel value})``, labels from `find_active_regions`, or None for
        the volumes that the source space is made of.
    method : "MNE" | "dSPM" | "sLORETA" | "eLORETA"
        The inverse method.
    lambda2 : float
        The regularisation, 1 / SNR².
    mode : "mean_flip" | "mean" | "pca_flip" | "max"
        How a cortical label's sources are combined, as in
        :func:`mne.extract_label_time_course`. The last two are not linear: they go
        through the sources of one epoch or block at a time. ``"pca_flip"`` is fitted to
        each epoch, or to a whole Raw with its BAD spans; unlike in MNE, its sign is the
        same in all epochs. ``"max"`` has no phase, so the measures of phase refuse it.
    allow_empty : bool
        Whether labels without a source are left out with a warning, or raise an error.
    prepared : bool
        Whether the operator comes from
        :func:`mne.minimum_norm.prepare_inverse_operator` with the same ``method``. It
        then fixes ``lambda2`` and the number of averages. This saves fitting eLORETA's
        weights.
    verbose : bool | str | int | None
        The logging level, as in MNE.

    Returns
    -------
    signals : Raw | Epochs | Evoked
        The same kind as ``inst``, with its times, events, metadata and annotations.
        Each label is a ``misc`` channel, in A·m for MNE and eLORETA, whose ``loc``
        starts with the label's centre in head coordinates (m).

    See Also
    --------
    extract_labels : The same signals from source estimates that you already have.
    apply_mem_labels : The same by maximum entropy on the mean.
    find_active_regions : Labels from the data, in place of an atlas.

    Notes
    -----
    Phase needs signed sources. Cortical sources are taken along their normals
    (``pick_ori="normal"``). A volume region's mean current vector is projected on its
    direction of greatest variance over all the data, outside BAD annotations. The
    overall sign of a label's signal is a convention.

    Examples
    --------
    >>> import mne_rpplv as rp
    >>> from mne.minimum_norm import make_inverse_operator
    >>> sim = rp.simulation.simulate_meg_seeg(n_epochs=5, rng=0)
    >>> evoked = sim.spikes[0].average()
    >>> inverse = make_inverse_operator(
    ...     evoked.info, sim.forward, sim.noise_cov, fixed=True
    ... )
    >>> signals = rp.source.apply_inverse_labels(evoked, inverse, sim.patches)
    >>> signals.ch_names
    ['patch1', 'patch2', 'patch3']
    """
    inst = sensors.load(inst)
    if not isinstance(inverse_operator, InverseOperator):
        raise TypeError(
            f"inverse_operator must come from mne.minimum_norm.make_inverse_operator, "
            f"got {type(inverse_operator).__name__}."
        )
    check_choice("method", method, LINEAR_METHODS)
    check_number("lambda2", lambda2, above=0)
    names = inverse_operator["noise_cov"].ch_names
    sensors.check_channels(inst.info, names, inverse_operator["info"])
    sensors.check_projectors(inst.info, names, inverse_operator["projs"])

    src, axes = inverse_operator["src"], inverse_operator["source_nn"]
    is_fixed = len(axes) == inverse_operator["nsource"]
    reduction = Reduction(
        labels,
        src,
        used_vertices(src),
        mode=mode,
        allow_empty=allow_empty,
        axes=None if is_fixed else axes.reshape(-1, 3, 3),
    )
    if prepared:
        _check_prepared(inverse_operator, method)
    elif "whitener" in inverse_operator and inverse_operator["eigen_leads_weighted"]:
        raise ValueError(
            "The operator is prepared and holds weights, such as eLORETA's, that "
            "cannot be undone. Pass prepared=True, or the original operator."
        )
    logger.info(f"Mapping {len(names)} channels to {len(reduction.names)} labels")

    with single_threaded_blas():  # The matrices are so small that threads cost time.
        if not prepared:
            nave = inst.nave if isinstance(inst, mne.Evoked) else 1
            inverse_operator = _prepare(inverse_operator, nave, lambda2, method)
        kernel = _fold(reduction.matrix, inverse_operator)
        if isinstance(inst, mne.io.BaseRaw):
            blocks = partial(sensors.read_blocks, inst, names)
            reduced = [reduction.reduce(lambda: (kernel @ x for x in blocks()))]
        else:
            epochs = sensors.read_epochs(inst, names)
            reduced = [reduction.reduce_whole(kernel @ x) for x in epochs]
    return wrap_like(inst, reduced, reduction, names)


def _prepare(inverse: Any, nave: int, lambda2: float, method: str) -> Any:
    """Prepare a copy of the operator as MNE does, without its loop over the sources."""
    prepare = partial(prepare_inverse_operator, copy="non-src", verbose=False)
    # An operator from a file is in single precision: keep MNE's own rounding of it.
    if method == "eLORETA" or inverse["eigen_leads"]["data"].dtype != np.float64:
        return prepare(inverse, nave, lambda2, method)
    inverse = prepare(inverse, nave, lambda2, "MNE")
    if method != "MNE":
        weights = inverse["reginv"] ** 2
        if method == "sLORETA":
            weights = weights * (1 + inverse["sing"] ** 2 / lambda2)
        inverse["noisenorm"] = _noise_normalisation(inverse, weights)
    return inverse


def _noise_normalisation(inverse: Any, weights: NDArray) -> NDArray[np.float64]:
    """Give one over each source's noise, from the variance of each eigenfield."""
    leads = inverse["eigen_leads"]["data"]
    variances = np.einsum("ij,ij,j->i", leads, leads, weights)
    if not inverse["eigen_leads_weighted"]:
        variances *= inverse["source_cov"]["data"]
    return variances.reshape(inverse["nsource"], -1).sum(1) ** -0.5


def _check_prepared(inverse: Any, method: str) -> None:
    """Raise unless the operator was prepared for ``method``, as its contents show."""
    if "whitener" not in inverse:
        raise ValueError("prepared=True needs the result of prepare_inverse_operator.")
    if len(inverse["noisenorm"]):
        dspm = _noise_normalisation(inverse, inverse["reginv"].astype(float) ** 2)
        is_dspm = np.allclose(inverse["noisenorm"], dspm, rtol=1e-4, atol=0)
        possible = ["dSPM" if is_dspm else "sLORETA"]
    else:  # eLORETA weights the leads, but a file may hold them weighted too.
        possible = ["eLORETA", "MNE"] if inverse["eigen_leads_weighted"] else ["MNE"]
    if method not in possible:
        raise ValueError(
            f"The operator was prepared for {' or '.join(possible)}, but method is "
            f"{method!r}. Pass the same method to both functions."
        )


def _fold(matrix: sparse.csr_array, inverse: Any) -> NDArray[np.float64]:
    """Multiply ``matrix`` by a prepared operator's kernel, starting from the left."""
    scale = np.ones(matrix.shape[1])
    if not inverse["eigen_leads_weighted"]:
        scale *= np.sqrt(inverse["source_cov"]["data"])
    if len(inverse["noisenorm"]):
        scale *= np.repeat(inverse["noisenorm"], len(scale) // inverse["nsource"])
    used = np.unique(matrix.indices)
    leads = (matrix * scale).tocsr()[:, used] @ inverse["eigen_leads"]["data"][used]
    fields = inverse["reginv"][:, None] * inverse["eigen_fields"]["data"]
    return leads @ fields @ inverse["whitener"] @ inverse["proj"]
