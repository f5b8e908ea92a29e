"""The time-varying graphical lasso of a long run of windows, in bounded memory.

A window's influence on its neighbours fades with distance. So a block is solved with
a margin after it, which is then dropped. With the "laplacian" penalty, the past acts
on a block only through the pull of one link, which the block before has found. The
other penalties need a margin before it too. Where two blocks meet, both have solved
the same window, and their difference there shows whether the margin was enough.
"""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..._checks import check_count, check_number
from .._common.caller_warning import warn_caller
from .._common.matrices import diagonals, unit_diagonal
from .problem import Problem, make_problem
from .solver.descent.schedule import reach
from .time_varying_glasso import (
    DEFAULT_MAX_ITER,
    DEFAULT_TOL,
    GlassoResult,
    solve_problem,
    warn_unless_converged,
)

_MEMORY = 700e6  # bytes
_REAL_BYTES, _COMPLEX_BYTES = 240, 384  # for an entry of a matrix, at the ADMM's peak
_MIN_BLOCK = 64
_MIN_MARGIN = 2
_DECAY_LENGTHS = 5
_SEAM = 2e-3  # in partial coherence
# However weak an edge is, a refit gives it its full size: so select with care.
_SELECTION_TOL = 1e-6


def solve_in_blocks(
    covariances: Iterable[NDArray[Any]],
    n_windows: int,
    sparsity: float,
    smoothness: float,
    *,
    penalty: str = "laplacian",
    refit: bool = False,
    n_jobs: int | None = None,
    tol: float = DEFAULT_TOL,
    max_iter: int = DEFAULT_MAX_ITER,
    callback: Callable[[float], object] | None = None,
    block_size: int | None = None,
) -> Iterator[GlassoResult]:
    """Yield the solutions for consecutive ranges of windows, which do not overlap.

    ``covariances`` yields the ``n_windows`` matrices of one unbroken run, and is read
    only as far as needed. ``refit`` solves again on the selected edges, without the
    sparsity penalty. ``block_size`` is the most windows solved together: by default
    as many as fit in 700 MB. The rest is as in :func:`time_varying_glasso`. Each
    certificate is that of a block, margins included.
    """
    n_windows = check_count("n_windows", n_windows)
    tol = check_number("tol", tol, above=0)
    source = iter(covariances)
    (leading,) = _draw(source, 1, n_windows)
    if block_size is None:
        entry_bytes = _COMPLEX_BYTES if np.iscomplexobj(leading) else _REAL_BYTES
        block_size = max(int(_MEMORY / (entry_bytes * leading.size)), _MIN_BLOCK)
    block_size = check_count("block_size", block_size, at_least=3)
    held = np.empty((min(block_size, n_windows), *leading.shape), leading.dtype)
    held[0], n_held = leading, 1

    first = done = 0  # the index of held[0], and the number of windows yielded
    seam, largest_step, converged = None, 0.0, True
    pulls: list[NDArray[Any] | None] = [None, None]  # for the selection and the refit
    progress = _Progress(callback, n_windows)
    while done < n_windows:
        stop = min(first + block_size, n_windows)
        for matrix in _draw(source, stop - first - n_held, n_windows):
            held = held.astype(np.result_type(held, matrix), copy=False)
            held[n_held] = matrix
            n_held += 1
        try:
            problem = make_problem(
                held[:n_held], sparsity, smoothness, penalty, None, n_jobs
            )
            reports = progress.split(stop, 2 if refit and sparsity > 0 else 1)
            fits = _fit(problem, pulls, tol, max_iter, n_jobs, reports)
        except ValueError as error:
            if first > 0:
                error.add_note(f"These windows are counted from window {first}.")
            raise
        residual = max(fit.kkt_residual for fit in fits)
        result = replace(
            fits[-1],
            n_iter=max(fit.n_iter for fit in fits),
            converged=residual <= tol,
            kkt_residual=residual,
        )
        if converged:
            warn_unless_converged(result, tol)
            converged = result.converged

        if seam is not None:
            step = np.abs(unit_diagonal(result.precision[done - first]) - seam).max()
            largest_step = max(largest_step, step)
        margin = 0 if stop == n_windows else _margin(problem, result.precision)
        cut = following = stop - margin
        seam = unit_diagonal(result.precision[cut - first]) if margin else None
        if margin and penalty == "laplacian":
            pulls = [_pull(problem, fit, cut - first) for fit in fits]
        else:
            following -= margin
        result = replace(result, precision=result.precision[done - first : cut - first])
        del problem, fits
        n_held = stop - following
        held[:n_held] = held[following - first : stop - first]
        first, done = following, cut
        yield result
    progress.report(n_windows)
    if largest_step > max(_SEAM, 10 * tol):
        other = "" if penalty == "laplacian" else "use penalty='laplacian', "
        warn_caller(
            f"The {n_windows} windows were solved in blocks of {block_size} to bound "
            f"memory, but with penalty={penalty!r} and smoothness={smoothness:g} "
            f"windows influence each other beyond the blocks' overlap: values step by "
            f"up to {largest_step:.2g} where two blocks meet. To avoid that, lower "
            f"smoothness, {other}or analyse fewer windows or nodes."
        )


def _draw(
    source: Iterator[NDArray[Any]], count: int, total: int
) -> Iterator[NDArray[Any]]:
    """Yield the next matrices."""
    for _ in range(count):
        if (matrix := next(source, None)) is None:
            raise ValueError(
                f"covariances holds fewer matrices than n_windows={total}."
            )
        yield np.asarray(matrix)


def _fit(
    problem: Problem,
    pulls: list[NDArray[Any] | None],
    tol: float,
    max_iter: int,
    n_jobs: int | None,
    reports: list[Callable[[float], object]],
) -> list[GlassoResult]:
    """Solve a block and, if there is a second report, solve again on its edges."""
    solve = partial(solve_problem, max_iter=max_iter, n_jobs=n_jobs)
    problem = replace(problem, pull=pulls[0])
    if len(reports) == 1:
        return [solve(problem, None, tol, callback=reports[0])]
    selection = solve(problem, None, min(tol, _SELECTION_TOL), callback=reports[0])
    support = selection.precision != 0
    problem = replace(problem, sparsity=0.0, support=support, pull=pulls[1])
    return [selection, solve(problem, selection.precision, tol, callback=reports[1])]


def _pull(problem: Problem, fit: GlassoResult, window: int) -> NDArray[Any] | None:
    """Return the gradient of the "laplacian" link from a window to the one before."""
    if fit.kkt_residual > _SEAM:
        return None  # a wrong pull could leave the next block with no solution
    return 2 * problem.smoothness * (fit.precision[window] - fit.precision[window - 1])


def _margin(problem: Problem, precision: NDArray[Any]) -> int:
    """Return the number of windows next to a block's end that feel the missing ones."""
    if problem.smoothness == 0:
        return 0
    if problem.penalty != "laplacian":
        return len(precision) // 3  # norms fuse windows over any distance
    length = reach(problem.smoothness, diagonals(precision).max())
    widest = len(precision) * 3 // 4
    return int(min(_MIN_MARGIN + np.ceil(_DECAY_LENGTHS * length), widest))


class _Progress:
    """Turn the progress of each fit into that of the run."""

    def __init__(self, callback: Callable[[float], object] | None, total: int) -> None:
        self._callback, self._total, self._reached = callback, total, 0

    def report(self, n_done: float) -> None:
        if self._callback is not None:
            self._callback(n_done / self._total)

    def split(self, stop: int, n_fits: int) -> list[Callable[[float], object]]:
        """Return a callback for each of the fits that take the run up to ``stop``."""
        start, self._reached = self._reached, stop

        def for_fit(fit: int) -> Callable[[float], object]:
            return lambda part: self.report(
                start + (stop - start) * (fit + part) / n_fits
            )

        return [for_fit(fit) for fit in range(n_fits)]
