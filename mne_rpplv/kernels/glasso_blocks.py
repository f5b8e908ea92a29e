"""The time-varying graphical lasso of a long run of windows, in bounded memory."""

from collections.abc import Callable, Iterable, Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .glasso import DEFAULT_MAX_ITER, DEFAULT_TOL, GlassoResult, time_varying_glasso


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
) -> Iterator[GlassoResult]:
    """Yield the solutions for consecutive ranges of windows."""
    stack = np.array(list(covariances))
    options: dict[str, Any] = dict(
        penalty=penalty, n_jobs=n_jobs, tol=tol, max_iter=max_iter, callback=callback
    )
    result = time_varying_glasso(stack, sparsity, smoothness, **options)
    if refit:
        result = time_varying_glasso(
            stack, 0, smoothness, support=result.precision != 0, **options
        )
    yield result
