"""What the partial measures share: from cells to sparse precision matrices."""

from collections.abc import Callable, Iterator
from contextlib import closing
from itertools import product
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..._adapters import (
    Analysis,
    AnyConnectivity,
    Quantity,
    to_connectivity,
)
from ..._checks import check_choice, check_count, check_flag, check_number
from ..._logging import progress_bar
from ...kernels._common.matrices import unit_diagonal
from ...kernels._glasso.blocks import solve_in_blocks
from ...kernels._glasso.problem import PENALTIES
from ...kernels._glasso.problem import Penalty as Penalty
from ...kernels._phase.synchrony import lagged_share
from .penalties import resolve_penalties
from .zero_lag import InPhaseShare

SOLVER_DOCS = {
    "%(penalties)s": """\
sparsity : float | "auto"
    The weight λ of the penalty on edges, from 0 (keep all) to 1 (keep none).
    ``"auto"`` chooses it from the data. With ``zero_lag="remove"`` the default is not
    0.3 but a little above the sampling noise; ``attrs["sparsity"]`` holds it.
smoothness : float | "auto"
    The weight γ of the penalty on change between consecutive windows. It never
    acts across a gap, a join or two epochs. ``"auto"`` chooses it from the data.
penalty : "laplacian" | "frobenius" | "l1"
    How change is penalised: ``"laplacian"`` for gradual change, ``"frobenius"``
    for few, network-wide jumps, ``"l1"`` for few edges changing at a time.""",
    "%(solver)s": """\
refit : bool
    Whether to estimate the selected edges again without the sparsity penalty,
    which shrinks them. Use it to compare values across patients or settings.
tol : float
    The optimality residual at which the solver stops, and about the largest
    error of a value. ``attrs["kkt_residual"]`` holds the one that was reached.
max_iter : int
    The most iterations. At the limit there is a warning, and
    ``attrs["converged"]`` is false.""",
}


def check_solver(**solver: Any) -> dict[str, Any]:
    """Check ``penalty``, ``refit``, ``tol`` and ``max_iter``, and give them back."""
    check_choice("penalty", solver["penalty"], PENALTIES)
    check_flag("refit", solver["refit"])
    check_number("tol", solver["tol"], above=0)
    check_count("max_iter", solver["max_iter"])
    return solver


def partial_network(
    analysis: Analysis,
    *,
    method: str,
    quantity: Quantity,
    pool: Callable[[Any], NDArray[Any]],
    to_values: Callable[[NDArray[Any]], NDArray[np.float64]],
    analytic: bool,
    sparsity: float | str,
    smoothness: float | str,
    solver: dict[str, Any],
    **attrs: Any,
) -> AnyConnectivity:
    """Pool each cell into a matrix, solve for precisions, and map them to values.

    ``to_values`` gets each precision scaled to a unit diagonal. ``solver`` comes from
    ``check_solver``.
    """
    chosen = resolve_penalties(
        analysis,
        pool,
        analytic=analytic,
        sparsity=sparsity,
        smoothness=smoothness,
        penalty=solver["penalty"],
    )
    if min(chosen["sparsity"]) == 0:
        # Phases hide a lost rank: their matrix inverts, but into false edges.
        analysis.check_full_rank(
            f"{method} with sparsity=0", "Use sparsity > 0, or pick fewer nodes."
        )

    n_nodes = len(analysis.names)
    values = np.empty((*analysis.shape, n_nodes, n_nodes))
    share = InPhaseShare(analysis)

    def finish(precision: NDArray[Any], band: int) -> NDArray[np.float64]:
        edges = unit_diagonal(precision)
        if not analysis.removes_zero_lag:
            share.add(band, edges)
            return to_values(edges)
        weight, is_shrunk = chosen["sparsity"][band], not solver["refit"]
        return to_values(edges) * lagged_share(edges, weight, shrunk=is_shrunk)

    advance_to = progress_bar(100, "Solving (%)")
    n_cells, n_done = np.prod(analysis.shape), 0
    n_iter, residual, converged = 0, 0.0, True
    for band, weight, cells in _runs(analysis, chosen["smoothness"]):

        def report(fraction: float, before: int = n_done, n: int = len(cells)) -> None:
            advance_to(int(100 * (before + fraction * n) / n_cells))

        targets = iter(cells)
        matrices = analysis.stream(
            lambda cell: pool(cell.pieces(centred=True)), cells, analytic=analytic
        )
        blocks = solve_in_blocks(
            matrices,
            len(cells),
            chosen["sparsity"][band],
            weight,
            n_jobs=analysis.n_jobs,
            callback=report,
            **solver,
        )
        with closing(matrices):
            for block in blocks:
                for precision in block.precision:
                    values[next(targets)] = finish(precision, band)
                n_iter = max(n_iter, block.n_iter)
                residual = max(residual, block.kkt_residual)
                converged = converged and block.converged
        n_done += len(cells)
    return to_connectivity(
        analysis,
        values,
        method=method,
        quantity=quantity,
        converged=converged,
        n_iter=n_iter,
        kkt_residual=residual,
        **(share.attrs if analytic else {}),
        **chosen,
        **solver,
        **attrs,
    )


def _runs(
    analysis: Analysis, smoothness: list[float]
) -> Iterator[tuple[int, float, list[tuple[int, int, int]]]]:
    """Yield the band, smoothness and cells of each problem that is solved as one."""
    n_groups, _, n_windows = analysis.shape
    for band, weight in enumerate(smoothness):
        if weight == 0 or n_windows == 1:  # Independent cells are solved as a batch.
            yield band, 0.0, analysis.indices(band)
            continue
        for group in range(n_groups):
            for run in analysis.windows.runs(group):
                yield band, weight, list(product([group], [band], run))
