"""The data of a time-varying graphical lasso, and the checks that it has a solution."""

from dataclasses import dataclass
from typing import Any, Literal, NoReturn, TypeAlias, get_args

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..._checks import check_choice, check_number, list_names
from ..._threads import single_threaded_blas, thread_map
from .._common.matrices import adjoint, diagonals, hermitian, outer, unit_diagonal

Penalty: TypeAlias = Literal["laplacian", "frobenius", "l1"]
PENALTIES = get_args(Penalty)

# All relative to a unit diagonal.
_ROUNDING = 1e-5  # the asymmetry or negative eigenvalue that is forgiven
_SINGULAR = 1e-10  # an eigenvalue that counts as zero
_SINGULAR_IN_SINGLE = 1e-6

_CHUNK = 2**16  # numbers checked at once, few enough to stay in the cache


@dataclass(frozen=True)
class Problem:
    """Checked arguments; the arrays have shape (n_windows, n_nodes, n_nodes)."""

    covariances: NDArray[Any]
    sparsity: float
    smoothness: float
    penalty: str
    support: NDArray[np.bool_] | None
    zero_eigenvalue: float
    # The gradient, at the first window, of its link to a window that is left out.
    pull: NDArray[Any] | None = None


def is_positive_definite(matrices: NDArray[Any], shift: float = 0.0) -> bool:
    """Tell whether every eigenvalue of every matrix is above ``-shift``."""
    if shift:
        matrices = matrices + shift * np.eye(matrices.shape[-1])
    try:
        with single_threaded_blas():  # else its threads spin on while the solver runs
            np.linalg.cholesky(matrices)
    except np.linalg.LinAlgError:
        return False
    return True


def make_problem(
    covariances: ArrayLike,
    sparsity: float,
    smoothness: float,
    penalty: str,
    support: ArrayLike | None,
    n_jobs: int | None = None,
) -> Problem:
    """Check the arguments of :func:`time_varying_glasso` and gather them."""
    sparsity = check_number("sparsity", sparsity, at_least=0)
    smoothness = check_number("smoothness", smoothness, at_least=0)
    check_choice("penalty", penalty, PENALTIES)
    covariances = np.asarray(covariances)
    matrices = _check_matrices("covariances", covariances, n_jobs)
    is_single = covariances.dtype in (np.float32, np.complex64)
    return Problem(
        matrices,
        sparsity,
        smoothness if len(matrices) > 1 else 0.0,
        penalty,
        None if support is None else _check_support(support, matrices.shape),
        _SINGULAR_IN_SINGLE if is_single else _SINGULAR,
    )


def check_warm_start(warm_start: ArrayLike, problem: Problem) -> NDArray[Any]:
    """Return the starting precision matrices, in the type of the problem."""
    start = _check_matrices("warm_start", warm_start)
    if start.shape != problem.covariances.shape:
        raise ValueError(
            f"warm_start must have the shape of covariances, "
            f"{problem.covariances.shape}, got {start.shape}."
        )
    if not is_positive_definite(unit_diagonal(start), -_SINGULAR):
        raise ValueError("warm_start must be positive definite, but it is singular.")
    return start.astype(complex) if np.iscomplexobj(problem.covariances) else start.real


def _check_matrices(
    name: str, value: ArrayLike, n_jobs: int | None = None
) -> NDArray[Any]:
    """Return an exactly Hermitian copy in double precision."""
    matrices = np.asarray(value)
    if matrices.dtype.kind not in "iufc":
        raise TypeError(f"{name} must be an array of numbers, got {matrices.dtype}.")
    shape = matrices.shape
    if len(shape) != 3 or shape[1] != shape[2] or matrices.size == 0:
        raise ValueError(
            f"{name} must have shape (n_windows, n_nodes, n_nodes) and not be empty, "
            f"got {shape}. For a single matrix, pass matrix[np.newaxis]."
        )
    kind = complex if np.iscomplexobj(matrices) else float
    checked, size = np.empty(shape, kind), max(_CHUNK // matrices[0].size, 1)

    def copy(first: int) -> bool:
        chunk = checked[first : first + size]
        chunk[:] = matrices[first : first + size]
        return _make_hermitian(chunk) and _is_semi_definite(chunk)

    starts = range(0, len(matrices), size)
    with single_threaded_blas():
        if not all(list(thread_map(copy, starts, n_jobs if len(starts) > 1 else 1))):
            _refuse(name, matrices.astype(kind))
    return checked


def _make_hermitian(matrices: NDArray[Any]) -> bool:
    """Remove an asymmetry in place; tell whether there was no fault beyond rounding."""
    if not (np.isfinite(matrices).all() and (diagonals(matrices) > 0).all()):
        return False
    if not (matrices == adjoint(matrices)).all():
        if _asymmetry(matrices) > _ROUNDING:
            return False
        matrices[:] = hermitian(matrices)
    return True


def _asymmetry(matrices: NDArray[Any]) -> float:
    scale = outer(diagonals(matrices) ** -0.5)
    return float((np.abs(matrices - adjoint(matrices)) * scale).max())


def _is_semi_definite(matrices: NDArray[Any]) -> bool:
    raised = matrices.copy()
    np.einsum("nii->ni", raised)[:] *= 1 + _ROUNDING
    return is_positive_definite(raised)


def _refuse(name: str, matrices: NDArray[Any]) -> NoReturn:
    """Say what is wrong with matrices that have failed the checks."""
    if not np.isfinite(matrices).all():
        windows = np.flatnonzero(~np.isfinite(matrices).all(axis=(1, 2))).tolist()
        raise ValueError(
            f"{name} must be finite, but holds NaN or infinity in window "
            f"{list_names(windows)}. Leave out the channels or windows concerned."
        )
    if (flat := diagonals(matrices) <= 0).any():
        nodes = np.flatnonzero(flat.any(axis=0)).tolist()
        raise ValueError(
            f"{name} must have a positive diagonal, but has not at node "
            f"{list_names(nodes)}. Leave out flat channels."
        )
    if _asymmetry(matrices) > _ROUNDING:
        raise ValueError(
            f"{name} must be symmetric, or Hermitian if complex: entry [i, j] must be "
            f"the conjugate of entry [j, i]."
        )
    lowest = np.linalg.eigvalsh(unit_diagonal(matrices))[:, 0]
    raise ValueError(
        f"{name} must be positive semi-definite, but window {lowest.argmin()}, "
        f"scaled to a unit diagonal, has the eigenvalue {lowest.min():.3g}. Pass "
        f"the matrices of products themselves, not their moduli."
    )


def _check_support(
    value: ArrayLike, shape: tuple[int, ...]
) -> NDArray[np.bool_] | None:
    """Return the mask with its diagonal set, or None if it allows every edge."""
    support = np.asarray(value)
    if support.dtype != bool or support.shape != shape:
        raise ValueError(
            f"support must be a boolean array with the shape of covariances, {shape}, "
            f"got {support.dtype} with shape {support.shape}."
        )
    if (support != adjoint(support)).any():
        raise ValueError("support must be symmetric: allow [i, j] and [j, i] alike.")
    support = support | np.eye(shape[-1], dtype=bool)
    return None if support.all() else support


def check_bounded(problem: Problem) -> None:
    """Raise if the objective falls without bound along a null vector of the data.

    Any sparsity penalty prevents that. Smoothness does so unless all windows share
    the null vector, and a support does so unless it joins all the vector's nodes.
    """
    if problem.sparsity > 0:
        return
    matrices, support = unit_diagonal(problem.covariances), problem.support
    pooled, zero = problem.smoothness > 0, problem.zero_eigenvalue
    if pooled:
        weights = 1 / diagonals(problem.covariances).max(axis=1)
        matrices = unit_diagonal(np.tensordot(weights, problem.covariances, 1)[None])
        support = None if support is None else np.asarray(support.all(axis=0))[None]
    for window, matrix in enumerate(matrices):
        if is_positive_definite(matrix, -zero):
            continue
        where = "all windows together" if pooled else f"window {window}"
        cause = (
            "The likely cause is an average or bipolar reference, ICA, SSS, a "
            "duplicated channel, or more nodes than independent samples in a window."
        )
        if support is None:
            rank = _rank(matrix, zero)
            raise ValueError(
                f"The data are rank-deficient (rank {rank} for {len(matrix)} "
                f"nodes in {where}), so there is no solution with sparsity=0. {cause} "
                f"Use a sparsity above 0, fewer channels or longer windows."
            )
        for nodes in _cliques(matrix, support[window]):
            if (rank := _rank(matrix[np.ix_(nodes, nodes)], zero)) < len(nodes):
                raise ValueError(
                    f"The edges cannot be refitted without a penalty: they join all of "
                    f"nodes {list_names(sorted(nodes))}, whose data are rank-deficient "
                    f"(rank {rank} for {len(nodes)} nodes in {where}). {cause} Leave "
                    f"out one of these nodes, select fewer edges with a higher "
                    f"sparsity, or do not refit."
                )


def _rank(matrix: NDArray[Any], zero: float) -> int:
    return int((np.linalg.eigvalsh(matrix) > 2 * zero).sum())


def _cliques(matrix: NDArray[Any], edges: NDArray[np.bool_]) -> list[list[int]]:
    """Grow a clique from each node, taking the most correlated neighbours first."""
    cliques = []
    for seed, strength in enumerate(np.abs(matrix)):
        clique, candidates = [], edges[seed].copy()
        while candidates.any():
            node = int(np.where(candidates, strength, -1).argmax())
            clique.append(node)
            candidates &= edges[node]
            candidates[node] = False
        cliques.append(clique)
    return cliques
