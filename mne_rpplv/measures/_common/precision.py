"""What the partial measures share: from cells to sparse precision matrices."""

from collections.abc import Callable, Iterator
from contextlib import closing
from functools import partial
from itertools import product
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from ..._adapters import (
    Analysis,
    AnyConnectivity,
    Cell,
    Quantity,
    decide,
    to_connectivity,
)
from ..._adapters.windowing.decimation import PLV_TOLERANCE
from ..._checks import check_choice, check_count, check_flag, check_number
from ..._logging import progress_bar
from ...kernels._common.matrices import unit_diagonal
from ...kernels._glasso.blocks import solve_in_blocks
from ...kernels._glasso.problem import PENALTIES
from ...kernels._glasso.problem import Penalty as Penalty
from ...kernels._phase.synchrony import lagged_share
from .estimators import pool_analytic
from .penalties import (
    DEFAULT_SPARSITY,
    Pool,
    parts_of_band,
    resolve_penalties,
    sparsity_above_noise,
)
from .zero_lag import InPhaseShare

CellIndex: TypeAlias = tuple[int, int, int]  # Group, band and window

_TOLERANCE = 0.0015  # It keeps a value within 0.002 of that at the full rate.
# Smoothing averages the errors of neighbouring windows, and so more than halves them.
_FEWEST_AVERAGED, _LEAST_SPARSITY = 3, 0.03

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
    pool: Pool,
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
    resolve = partial(
        resolve_penalties,
        pool=pool,
        analytic=analytic,
        sparsity=sparsity,
        smoothness=smoothness,
        penalty=solver["penalty"],
    )
    chosen = decide(analysis, "penalties", resolve)
    if min(chosen["sparsity"]) == 0:
        # Phases hide a lost rank: their matrix inverts, but into false edges.
        analysis.check_full_rank(
            f"{method} with sparsity=0", "Use sparsity > 0, or pick fewer nodes."
        )

    def tolerate(entire: Analysis) -> list[float]:
        weights_of = zip(chosen["sparsity"], chosen["smoothness"], strict=True)
        return [_tolerance(entire, *weights, solver) for weights in weights_of]

    def follow_noise(entire: Analysis) -> list[float]:
        thinned = entire.decimated(tolerances)  # The solver reuses its blocks.
        return [sparsity_above_noise(thinned, band, pool) for band in bands]

    bands = range(len(analysis.bands))
    tolerances = decide(analysis, "tolerances", tolerate)
    analysis = analysis.decimated(tolerances)
    if sparsity is DEFAULT_SPARSITY and analysis.removes_zero_lag:
        chosen = chosen | {"sparsity": decide(analysis, "noise", follow_noise)}

    weights_of = list(zip(chosen["sparsity"], chosen["smoothness"], strict=True))
    values = np.zeros(analysis.shape + (len(analysis.names),) * 2)
    share = InPhaseShare(analysis)
    parts = [parts_of_band(analysis, band) for band in bands]
    n_cells = len(analysis.indices(0)) * sum(map(len, parts))
    solving = _Solving(pool, analytic, solver, n_cells)
    for band, (own_parts, weights) in enumerate(zip(parts, weights_of, strict=True)):
        for part in own_parts:
            for (group, _, window), precision in solving.precisions(*part, *weights):
                edges, target = unit_diagonal(precision), values[group, band, window]
                if analysis.removes_zero_lag:
                    lagged = lagged_share(edges, weights[0], shrunk=not solver["refit"])
                    mean_share = to_values(edges) * lagged / np.sqrt(len(own_parts))
                    np.hypot(target, mean_share, out=target)
                else:
                    share.add(band, edges)
                    target[:] = to_values(edges)
    return to_connectivity(
        analysis,
        values,
        method=method,
        quantity=quantity,
        converged=solving.converged,
        n_iter=solving.n_iter,
        kkt_residual=solving.residual,
        **(share.attrs if analytic else {}),
        **chosen,
        **solver,
        **attrs,
    )


def _tolerance(
    analysis: Analysis, sparsity: float, smoothness: float, solver: dict[str, Any]
) -> float:
    """Give how far the pooled matrices may move, for the values to hold still."""
    if solver["refit"]:  # An edge is there in full or not at all.
        return 0.0
    if analysis.removes_zero_lag:  # Unmixed signals are near independence at any λ.
        sparsity = DEFAULT_SPARSITY
    shortest_run = min(
        len(run)
        for group in range(analysis.shape[0])
        for run in analysis.windows.runs(group)
    )
    is_averaged = solver["penalty"] == "laplacian" and smoothness >= 1
    if is_averaged and shortest_run >= _FEWEST_AVERAGED and sparsity >= _LEAST_SPARSITY:
        return PLV_TOLERANCE
    # The weaker the penalty, the more the inverse magnifies an error.
    return _TOLERANCE * min(sparsity / DEFAULT_SPARSITY, 1.0) ** 0.5


class _Solving:
    """Solves band after band, with one progress bar and one certificate for all."""

    def __init__(
        self, pool: Pool, analytic: bool, solver: dict[str, Any], n_cells: int
    ) -> None:
        self._pool, self._analytic, self._solver = pool, analytic, solver
        self._advance_to = progress_bar(100, "Solving (%)")
        self._n_cells, self._n_done = n_cells, 0
        self.n_iter, self.residual, self.converged = 0, 0.0, True

    def precisions(
        self, analysis: Analysis, band: int, sparsity: float, smoothness: float
    ) -> Iterator[tuple[CellIndex, NDArray[Any]]]:
        """Yield the index and the precision matrix of each cell of one band."""
        for weight, cells in _runs(analysis, band, smoothness):
            matrices = analysis.stream(self._matrix, cells, analytic=self._analytic)
            blocks = solve_in_blocks(
                matrices,
                len(cells),
                sparsity,
                weight,
                n_jobs=analysis.n_jobs,
                callback=partial(self._report, len(cells)),
                **self._solver,
            )
            targets = iter(cells)
            with closing(matrices):
                for block in blocks:
                    self.n_iter = max(self.n_iter, block.n_iter)
                    self.residual = max(self.residual, block.kkt_residual)
                    self.converged = self.converged and block.converged
                    for precision in block.precision:
                        yield next(targets), precision
            self._n_done += len(cells)

    def _matrix(self, cell: Cell) -> NDArray[Any]:
        if self._analytic:
            return pool_analytic(cell, self._pool, inverted=True)
        return self._pool(cell.pieces(centred=True))

    def _report(self, n_in_run: int, fraction: float) -> None:
        n_done = self._n_done + fraction * n_in_run
        self._advance_to(int(100 * n_done / self._n_cells))


def _runs(
    analysis: Analysis, band: int, smoothness: float
) -> Iterator[tuple[float, list[CellIndex]]]:
    """Yield the smoothness and the cells of each problem that is solved as one."""
    n_groups, _, n_windows = analysis.shape
    if smoothness == 0 or n_windows == 1:  # Independent cells are solved as a batch.
        yield 0.0, analysis.indices(band)
        return
    for group in range(n_groups):
        for run in analysis.windows.runs(group):
            yield smoothness, list(product([group], [band], run))
