"""Coherent maximum entropy on the mean (Grova et al. 2006; Chowdhury et al. 2013)."""

from collections.abc import Iterator
from typing import Any, Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import linalg, sparse
from scipy.special import logit

from ..._checks import check_choice, check_count, check_number
from ..._threads import thread_map
from .._common.caller_warning import warn_caller
from .dual import DualProblem
from .prior import Prelocalisation, diffusion, grow_parcels, within_steps

_VARIANCE_SHARE = 0.05
_BLOCK_SAMPLES = 64


class MEMResult(NamedTuple):
    """The solution of `maximum_entropy_on_the_mean`.

    Attributes
    ----------
    sources : ndarray, shape (n_sources, n_times)
        The source amplitudes.
    parcels : ndarray of int, shape (n_sources,)
        Each source's parcel.
    prior : ndarray, shape (n_parcels,)
        The prior probability that each parcel is active.
    activation : ndarray, shape (n_parcels, n_times)
        The same probability, given the data.
    gradient_norm : ndarray, shape (n_times,)
        The norm of the dual's gradient over that of the sample. It also bounds the
        relative distance to the optimal dual variable.
    converged : bool
        Whether every gradient norm is within ``tol``.
    """

    sources: NDArray[np.float64]
    parcels: NDArray[np.intp]
    prior: NDArray[np.float64]
    activation: NDArray[np.float64]
    gradient_norm: NDArray[np.float64]
    converged: bool


def maximum_entropy_on_the_mean(
    data: ArrayLike,
    gain: ArrayLike,
    adjacency: ArrayLike | sparse.sparray | sparse.spmatrix,
    *,
    n_jobs: int | None = None,
    **settings: Any,
) -> MEMResult:
    """Estimate sources by coherent maximum entropy on the mean.

    Parameters
    ----------
    data : array, shape (n_channels, n_times)
        Whitened data: its noise has unit covariance.
    gain : array, shape (n_channels, n_sources)
        The fixed-orientation gain, whitened likewise.
    adjacency : array | sparse array, shape (n_sources, n_sources)
        Non-zero for neighbours on the cortical mesh.
    n_jobs : int | None
        The number of threads. The result does not depend on it.
    **settings
        ``lambda2``, ``depth``, ``parcel_steps``, ``smoothness``, ``variance``, ``tol``
        and ``max_iter``, as in :func:`mne_rpplv.source.apply_mem`.

    Returns
    -------
    result : MEMResult
        The sources, the parcels and the certificate of convergence.
    """
    blocks = list(MEMModel(gain, adjacency, **settings).solve(data, n_jobs))
    result = blocks[0]._replace(
        sources=np.hstack([block.sources for block in blocks]),
        activation=np.hstack([block.activation for block in blocks]),
        gradient_norm=np.hstack([block.gradient_norm for block in blocks]),
        converged=all(block.converged for block in blocks),
    )
    if not result.converged:
        message = describe_failure(result.gradient_norm.max())
        warn_caller(message)
    return result


def describe_failure(gradient_norm: float) -> str:
    """Say how far a solution is from converged."""
    return (
        f"MEM did not converge: the relative gradient norm is still "
        f"{gradient_norm:.1e}. Raise max_iter, and check that the noise "
        f"covariance suits the data."
    )


class MEMModel:
    """What all epochs share: the gain, the mesh and the settings."""

    def __init__(
        self,
        gain: ArrayLike,
        adjacency: ArrayLike | sparse.sparray | sparse.spmatrix,
        *,
        lambda2: float = 1 / 9,
        depth: float = 0.5,
        parcel_steps: int = 4,
        smoothness: float = 0.6,
        variance: Literal["sample", "epoch"] = "sample",
        tol: float = 1e-6,
        max_iter: int = 1000,
    ) -> None:
        check_choice("variance", variance, ("sample", "epoch"))
        self.variance = variance
        self.tol = check_number("tol", tol, at_least=1e-12)
        self.max_iter = check_count("max_iter", max_iter)
        self.gain = gain = _real_matrix("gain", gain)
        adjacency = (sparse.csr_array(adjacency) != 0).astype(float)
        if adjacency.shape != 2 * gain.shape[1:] or (adjacency != adjacency.T).nnz:
            raise ValueError(
                f"adjacency must be symmetric, with a row for each of the "
                f"{gain.shape[1]} sources, got shape {adjacency.shape}."
            )
        self.reach = within_steps(adjacency, check_count("parcel_steps", parcel_steps))
        check_number("smoothness", smoothness, at_least=0, at_most=1)
        self.diffusion = diffusion(adjacency, smoothness).tocoo()
        self.prelocalisation = Prelocalisation(gain)

        check_number("depth", depth, at_least=0, at_most=1)
        power = (gain**2).sum(axis=0)
        # The floor keeps sources that the sensors can barely see from taking over.
        self.depth_weights = np.maximum(power / np.median(power), 0.1) ** -depth
        weighted = gain * self.depth_weights
        fields = weighted @ gain.T
        ridge = check_number("lambda2", lambda2, above=0) * np.trace(fields) / len(gain)
        fields[np.diag_indices_from(fields)] += ridge
        self.minimum_norm = linalg.solve(fields, weighted, assume_a="pos").T

    def solve(self, data: ArrayLike, n_jobs: int | None = None) -> Iterator[MEMResult]:
        """Fit the prior to one epoch, and yield the solution for blocks of samples."""
        data = _real_matrix("data", data)
        if len(data) != len(self.gain):
            raise ValueError(
                f"data has {len(data)} channels, but gain has {len(self.gain)}."
            )
        scores = self.prelocalisation.score(data)
        parcels = grow_parcels(scores, self.reach)
        prior = np.clip([np.median(scores[own]) for own in parcels], 1e-12, 1 - 1e-12)
        parcel_of = np.empty(len(scores), dtype=np.intp)
        for number, own in enumerate(parcels):
            parcel_of[own] = number
        sizes, columns = np.bincount(parcel_of), np.arange(len(scores))
        share = sparse.csr_array(
            (_VARIANCE_SHARE / sizes[parcel_of], (parcel_of, columns))
        )
        blocks = np.array_split(data, -(-data.shape[1] // _BLOCK_SAMPLES), axis=1)
        peak, energy = 0.0, np.zeros(len(scores))
        for block in blocks:
            squares = (self.minimum_norm @ block) ** 2
            peak, energy = max(peak, squares.max()), energy + squares.sum(axis=1)

        def variances_from(squares: NDArray[np.float64]) -> NDArray[np.float64]:
            # Only the shape of the map counts. Were the variance to follow a sample's
            # size too, the estimate would grow with the cube of the data.
            highest = squares.max(axis=0)
            return share @ squares * (peak / np.where(highest > 0, highest, 1))

        typical = variances_from(energy[:, None])
        patterns = self._patterns(parcel_of)
        factor = self.gain @ patterns
        problem = DualProblem(factor, parcel_of, logit(prior), typical[:, 0])

        def solve_block(block: NDArray[np.float64]) -> MEMResult:
            if self.variance == "sample":
                variances = variances_from((self.minimum_norm @ block) ** 2)
            else:
                variances = np.tile(typical, block.shape[1])
            dual, active, norms, _ = problem.solve(
                block, variances, self.tol, self.max_iter
            )
            sources = patterns @ ((active * variances)[parcel_of] * (factor.T @ dual))
            converged = bool((norms <= self.tol).all())
            return MEMResult(sources, parcel_of, prior, active, norms, converged)

        return thread_map(solve_block, blocks, n_jobs)

    def _patterns(self, parcel_of: NDArray[np.intp]) -> sparse.csr_array:
        """Return P, where P Pᵀ is the parcels' covariance, up to their scales."""
        rows, columns = self.diffusion.coords
        is_inside = parcel_of[rows] == parcel_of[columns]
        rows, columns = rows[is_inside], columns[is_inside]
        means = np.bincount(parcel_of, self.depth_weights) / np.bincount(parcel_of)
        lift = np.sqrt(self.depth_weights / means[parcel_of])
        values = lift[rows] * self.diffusion.data[is_inside]
        return sparse.csr_array((values, (rows, columns)), shape=self.diffusion.shape)


def _real_matrix(name: str, values: ArrayLike) -> NDArray[np.float64]:
    matrix = np.asarray(values)
    if matrix.ndim != 2 or not matrix.size or np.iscomplexobj(matrix):
        raise ValueError(
            f"{name} must be a real matrix with a row for each channel, got "
            f"{matrix.dtype} of shape {matrix.shape}."
        )
    if not np.isfinite(matrix).all():
        raise ValueError(f"{name} holds NaN or infinite values.")
    return matrix.astype(float, copy=False)
