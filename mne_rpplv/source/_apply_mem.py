"""Maximum entropy on the mean for MNE objects."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any, Literal, TypeAlias, TypedDict, TypeVar, Unpack, overload

import mne
import numpy as np
from numpy.typing import NDArray

from .._adapters.input import sensors
from .._logging import logger, progress, warn
from .._nodes.label_regions import used_vertices
from .._nodes.mesh import source_adjacency
from .._threads import thread_map
from .._types import LabelMode, RecordingT, SurfaceLabels, Verbose
from ..kernels._mem.maximum_entropy import MEMModel, describe_failure
from ._containers import wrap_like
from ._reduction import Reduced, Reduction

Result = TypeVar("Result")
Variance: TypeAlias = Literal["sample", "epoch"]
Rank: TypeAlias = Literal["info", "full"] | dict[str, int] | None


class MEMSettings(TypedDict, total=False):
    """The options of `apply_mem` that `apply_mem_labels` passes on."""

    depth: float
    variance: Variance
    parcel_steps: int
    smoothness: float
    lambda2: float
    rank: Rank
    tol: float
    max_iter: int


@overload
def apply_mem(
    evoked: mne.BaseEpochs,
    forward: mne.Forward,
    noise_cov: mne.Covariance,
    *,
    depth: float = ...,
    variance: Variance = ...,
    parcel_steps: int = ...,
    smoothness: float = ...,
    lambda2: float = ...,
    rank: Rank = ...,
    tol: float = ...,
    max_iter: int = ...,
    return_generator: Literal[False] = ...,
    n_jobs: int | None = ...,
    verbose: Verbose = ...,
) -> list[mne.SourceEstimate]: ...
@overload
def apply_mem(
    evoked: mne.BaseEpochs,
    forward: mne.Forward,
    noise_cov: mne.Covariance,
    *,
    depth: float = ...,
    variance: Variance = ...,
    parcel_steps: int = ...,
    smoothness: float = ...,
    lambda2: float = ...,
    rank: Rank = ...,
    tol: float = ...,
    max_iter: int = ...,
    return_generator: Literal[True],
    n_jobs: int | None = ...,
    verbose: Verbose = ...,
) -> Iterator[mne.SourceEstimate]: ...
@overload
def apply_mem(
    evoked: mne.BaseEpochs,
    forward: mne.Forward,
    noise_cov: mne.Covariance,
    *,
    depth: float = ...,
    variance: Variance = ...,
    parcel_steps: int = ...,
    smoothness: float = ...,
    lambda2: float = ...,
    rank: Rank = ...,
    tol: float = ...,
    max_iter: int = ...,
    return_generator: bool,
    n_jobs: int | None = ...,
    verbose: Verbose = ...,
) -> list[mne.SourceEstimate] | Iterator[mne.SourceEstimate]: ...
@overload
def apply_mem(
    evoked: mne.Evoked,
    forward: mne.Forward,
    noise_cov: mne.Covariance,
    *,
    depth: float = ...,
    variance: Variance = ...,
    parcel_steps: int = ...,
    smoothness: float = ...,
    lambda2: float = ...,
    rank: Rank = ...,
    tol: float = ...,
    max_iter: int = ...,
    return_generator: bool = ...,
    n_jobs: int | None = ...,
    verbose: Verbose = ...,
) -> mne.SourceEstimate: ...
@mne.verbose
def apply_mem(
    evoked: mne.Evoked | mne.BaseEpochs,
    forward: mne.Forward,
    noise_cov: mne.Covariance,
    *,
    depth: float = 0.5,
    variance: Variance = "sample",
    parcel_steps: int = 4,
    smoothness: float = 0.6,
    lambda2: float = 1 / 9,
    rank: Rank = None,
    tol: float = 1e-6,
    max_iter: int = 1000,
    return_generator: bool = False,
    n_jobs: int | None = None,
    verbose: Verbose = None,
) -> mne.SourceEstimate | list[mne.SourceEstimate] | Iterator[mne.SourceEstimate]:
    """Estimate cortical sources by coherent maximum entropy on the mean (cMEM).

    The cortex is cut into parcels that the data can switch on or off, so the estimate
    spreads far less than a linear one. It is deterministic, and not linear.

    Parameters
    ----------
    evoked : Evoked | Epochs
        The sensor data. Each epoch is solved on its own. The good channels that
        ``forward`` and ``noise_cov`` also have are used, with the data's projectors.
    forward : Forward
        A forward model on a cortical surface. Sources are taken along its normals.
    noise_cov : Covariance
        The noise of single trials, filtered as the data are. It is divided by ``nave``.
    depth : float
        The exponent of depth weighting, from 0 (none) to 1.
    variance : "sample" | "epoch"
        Whether the parcels' prior variances follow the minimum-norm map of each sample,
        as in the BEst toolbox, or that of the whole epoch, which keeps phase better.
    parcel_steps : int
        The reach of a parcel from its seed, in edges of the mesh.
    smoothness : float
        The smoothing within a parcel, from 0 to 1.
    lambda2 : float
        The regularisation of the minimum-norm map, 1 / SNR².
    rank : None | "info" | "full" | dict
        The rank of the noise covariance, as in :func:`mne.cov.compute_whitener`.
    tol : float
        The largest norm of the dual's gradient, relative to that of the whitened
        sample. A warning says if any sample ends above it.
    max_iter : int
        The largest number of iterations.
    return_generator : bool
        For Epochs, whether to yield the estimates one by one.
    n_jobs : int | None
        The number of threads, over epochs or blocks of samples.
    verbose : bool | str | int | None
        The logging level, as in MNE.

    Returns
    -------
    stc : SourceEstimate | list of SourceEstimate
        Signed amplitudes in A·m; for Epochs, one estimate for each. The prior shrinks
        them strongly: compare them within an estimate, not with a dipole's moment.

    See Also
    --------
    apply_mem_labels : One signal for each label, without holding all the sources.
    find_active_regions : Grow labels around the peaks of the estimate.

    References
    ----------
    Grova et al. (2006). Evaluation of EEG localization methods using realistic
    simulations of interictal spikes. NeuroImage 29, 734-753.

    Chowdhury, Lina, Kobayashi and Grova (2013). MEG source localization of
    spatially extended generators of epileptic activity. PLoS ONE 8, e55969.

    Examples
    --------
    >>> import mne_rpplv as rp
    >>> sim = rp.simulation.simulate_meg_seeg(n_epochs=5, rng=0)
    >>> evoked = sim.spikes[0].average().crop(-0.004, 0.004)  # The first patch peaks.
    >>> stc = rp.source.apply_mem(evoked, sim.forward, sim.noise_cov)
    >>> vertex, _ = stc.get_peak()
    >>> vertex in sim.patches[0].vertices
    True
    """
    if isinstance(evoked, mne.io.BaseRaw):
        raise TypeError(
            "apply_mem takes Evoked or Epochs, since all the sources of a Raw are too "
            "many. Cut it into epochs, or use apply_mem_labels."
        )
    solver = _Solver(
        sensors.load(evoked, "evoked"),
        forward,
        noise_cov,
        rank=rank,
        depth=depth,
        variance=variance,
        parcel_steps=parcel_steps,
        smoothness=smoothness,
        lambda2=lambda2,
        tol=tol,
        max_iter=max_iter,
    )
    estimates = (
        mne.SourceEstimate(
            sources,
            used_vertices(forward["src"]),
            evoked.times[0],
            1 / evoked.info["sfreq"],
            subject=forward["src"][0].get("subject_his_id"),
        )
        for sources in solver.map(lambda blocks: np.hstack(list(blocks())), n_jobs)
    )
    if isinstance(evoked, mne.Evoked):
        return list(estimates)[0]
    return estimates if return_generator else list(estimates)


@mne.verbose
def apply_mem_labels(
    inst: RecordingT,
    forward: mne.Forward,
    noise_cov: mne.Covariance,
    labels: SurfaceLabels,
    *,
    mode: LabelMode = "mean_flip",
    allow_empty: bool = False,
    n_jobs: int | None = None,
    verbose: Verbose = None,
    **settings: Unpack[MEMSettings],
) -> RecordingT:
    """Turn MEG or EEG into one signal for each label, by maximum entropy on the mean.

    Only a few blocks of samples are held as sources at any time.

    Parameters
    ----------
    inst : Raw | Epochs | Evoked
        The sensor data. A Raw is one long epoch, with one set of parcels. Its samples
        under BAD annotations do not shape the prior, and their signals are zero.
    forward : Forward
        A forward model on a cortical surface.
    noise_cov : Covariance
        The noise of single trials.
    labels : list of Label
        The regions.
    mode : "mean_flip" | "mean" | "pca_flip" | "max"
        How a label's sources are combined, as in `apply_inverse_labels`.
    allow_empty : bool
        Whether labels without a source are left out with a warning, or raise an error.
    n_jobs : int | None
        The number of threads, over epochs or blocks of samples.
    verbose : bool | str | int | None
        The logging level, as in MNE.
    **settings
        The model's and the solver's options of `apply_mem`, such as ``variance``.

    Returns
    -------
    signals : Raw | Epochs | Evoked
        The same kind as ``inst``, as from `apply_inverse_labels`, in A·m.

    See Also
    --------
    apply_mem : The estimate at every source.
    apply_inverse_labels : The same with a linear inverse, which is much faster.

    Examples
    --------
    >>> import mne_rpplv as rp
    >>> sim = rp.simulation.simulate_meg_seeg(n_epochs=5, rng=0)
    >>> evoked = sim.spikes[0].average().crop(-0.004, 0.004)  # The first patch peaks.
    >>> signals = rp.source.apply_mem_labels(
    ...     evoked, sim.forward, sim.noise_cov, sim.patches
    ... )
    >>> signals.ch_names[abs(signals.data).max(axis=1).argmax()]
    'patch1'
    """
    inst = sensors.load(inst)
    solver = _Solver(inst, forward, noise_cov, **settings)
    src = forward["src"]
    reduction = Reduction(
        labels, src, used_vertices(src), mode=mode, allow_empty=allow_empty
    )

    def reduce(blocks: Any) -> Reduced:
        return reduction.reduce(lambda: (reduction.matrix @ each for each in blocks()))

    return wrap_like(inst, list(solver.map(reduce, n_jobs)), reduction, solver.names)


class _Solver:
    """The whitened model of one recording."""

    def __init__(
        self, inst: Any, forward: Any, noise_cov: Any, rank: Any = None, **settings: Any
    ) -> None:
        self.inst = inst
        self.names = names = sensors.usable_channels(inst.info, forward, noise_cov)
        src = forward["src"]
        if src.kind != "surface":
            raise ValueError(
                f"MEM needs a cortical mesh, but the forward model has a {src.kind} "
                f"source space. Make it with mne.setup_source_space."
            )
        sensors.check_channels(inst.info, names, forward["info"])
        fixed = mne.convert_forward_solution(forward, force_fixed=True, verbose=False)
        rows = mne.pick_channels(fixed["sol"]["row_names"], names, ordered=True)
        noise_cov = sensors.in_native_order(noise_cov)
        # The whitener includes the projectors, so the gain is projected as the data.
        whitener, _ = mne.cov.compute_whitener(
            noise_cov, inst.info, picks=names, rank=rank, pca=True, verbose=False
        )
        self.whitener = whitener * np.sqrt(getattr(inst, "nave", 1))
        gain = self.whitener @ fixed["sol"]["data"][rows]
        adjacency = source_adjacency(src, used_vertices(src))
        self.model = MEMModel(gain, adjacency, **settings)
        logger.info(
            f"MEM for {gain.shape[1]} sources from {len(names)} channels of rank "
            f"{len(gain)}"
        )

    def map(
        self, collect: Callable[[Any], Result], n_jobs: int | None
    ) -> Iterator[Result]:
        """Yield ``collect(blocks)`` for each epoch; ``blocks()`` yields its sources."""
        n_epochs = len(self.inst) if isinstance(self.inst, mne.BaseEpochs) else 1
        outer, inner = (n_jobs, 1) if n_epochs > 1 else (1, n_jobs)
        gradient_norms = [0.0]

        def blocks(data: NDArray) -> Iterator[NDArray]:
            for result in self.model.solve(self.whitener @ data, inner):
                gradient_norms.append(result.gradient_norm.max())
                yield result.sources

        epochs = sensors.read_epochs(self.inst, self.names)
        solved = thread_map(lambda data: collect(partial(blocks, data)), epochs, outer)
        has_warned = False
        for sources in progress(solved, n_epochs, "MEM"):
            if not has_warned and not np.max(gradient_norms) <= self.model.tol:
                warn(describe_failure(np.max(gradient_norms)))
                has_warned = True
            yield sources
