"""The values of ``sparsity`` and ``smoothness`` for each band."""

from collections.abc import Callable
from itertools import accumulate, chain, pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.linalg import block_diag

from ..._adapters import Analysis, Cell
from ..._checks import check_number
from ..._logging import logger
from ..._threads import single_threaded_blas
from ...kernels._common.segments import spread_evenly
from ...kernels._glasso.selection.choice import (
    Choice,
    choose_smoothness,
    choose_sparsity,
)
from ...kernels._glasso.selection.pilot_network import (
    Sample,
    pairs_of,
    significant_edges,
)
from ...kernels._glasso.selection.sampling_noise import (
    chance_variance,
    sampling_variances,
)
from ...kernels._phase.synchrony import phase_synchrony

Pool = Callable[[Any], NDArray[Any]]


class _Default(float):
    """A number that also tells that the user did not give it."""

    def __reduce__(self) -> str:
        return "DEFAULT_SPARSITY"  # A copy must still be the default.


DEFAULT_SPARSITY = _Default(0.3)

# Longer data is represented by evenly spread excerpts, to bound time and memory.
_MOST_WINDOWS, _MOST_ENTRIES, _EXCERPT_WINDOWS = 128, 2**21, 32
_CELLS_FOR_NOISE, _NOISE_SPREADS = 3, 1.25


def parts_of_band(analysis: Analysis, band: int) -> list[tuple[Analysis, int]]:
    """List the bands that are solved for one band of the result.

    Across a wide band the imaginary part of a delayed link changes sign and cancels.
    So where it alone counts, each half is solved on its own.
    """
    if not analysis.removes_zero_lag:
        return [(analysis, band)]
    halves = analysis.halved[band]
    return [(halves, index) for index in range(len(halves.bands))]


def resolve_penalties(
    analysis: Analysis,
    pool: Pool,
    *,
    analytic: bool,
    sparsity: float | str,
    smoothness: float | str,
    penalty: str,
) -> dict[str, Any]:
    """Give flat settings for ``attrs``, with each penalty as a list over bands.

    An automatic choice adds a table of what it tried, as the ``selection_…`` columns.
    """
    given = {"sparsity": sparsity, "smoothness": smoothness}
    fixed = {
        name: _check_penalty(name, value)
        for name, value in given.items()
        if not (isinstance(value, str) and value == "auto")
    }
    n_bands = len(analysis.bands)
    attrs: dict[str, Any] = {name: [fixed.get(name)] * n_bands for name in given}
    if len(fixed) == len(given):
        return attrs
    rows = []
    for band in range(n_bands):
        with single_threaded_blas():
            sample = draw_sample(analysis, band, pool, analytic)
            choices = _choose(sample, fixed, penalty, analysis.n_jobs)
        for name, choice in choices.items():
            logger.info(f"Chose {name}={choice.value:g}.")
            attrs[name][band] = choice.value
            rows += [(band, name == "sparsity", *row) for row in choice.scores.items()]
    columns = {"band": int, "is_sparsity": int, "penalty": float, "score": float}
    for index, (column, kind) in enumerate(columns.items() if rows else ()):
        attrs[f"selection_{column}"] = [kind(row[index]) for row in rows]
    return attrs


def draw_sample(analysis: Analysis, band: int, pool: Pool, analytic: bool) -> Sample:
    """Pool the windows that the choice is made on, and measure their noise."""

    def describe(cell: Cell) -> tuple[NDArray[Any], ...]:
        variances = sampling_variances(
            cell.pieces(centred=True), cell.n_samples, phases=pool is phase_synchrony
        )
        return pool(cell.pieces(centred=True)), *map(pairs_of, variances)

    excerpts, parts = _excerpts(analysis), parts_of_band(analysis, band)
    cells = [(group, window) for group, run in excerpts for window in run]
    described = chain.from_iterable(
        part.stream(describe, [(g, index, w) for g, w in cells], analytic=analytic)
        for part, index in parts
    )
    excerpts = excerpts * len(parts)
    matrices, by_chance, variance = map(np.array, zip(*described, strict=True))
    starts, length = analysis.windows.starts, analysis.windows.length or 1
    distances = (np.abs(starts[run, None] - starts[run]) for _, run in excerpts)
    shared = block_diag(*(np.maximum(1 - apart / length, 0) for apart in distances))
    ends = accumulate((len(run) for _, run in excerpts), initial=0)
    runs = [slice(*bounds) for bounds in pairwise(ends)]
    lagged = analysis.removes_zero_lag
    return Sample(matrices, runs, shared, by_chance, variance, lagged)


def sparsity_above_noise(analysis: Analysis, band: int, pool: Pool) -> float:
    """Give a sparsity that most edges of unrelated signals do not reach."""

    def noise(cell: Cell) -> float:
        by_chance = chance_variance(
            cell.as_computed(), cell.n_samples, phases=pool is phase_synchrony
        )
        return float(np.median(pairs_of(by_chance)))

    (analysis, band), *_ = parts_of_band(analysis, band)  # The lower half is noisier.
    cells = analysis.indices(band)
    some = [cells[index] for index in spread_evenly(len(cells), _CELLS_FOR_NOISE)]
    spread = np.sqrt(np.median(list(analysis.stream(noise, some, analytic=True))))
    return float(f"{min(_NOISE_SPREADS * spread, DEFAULT_SPARSITY):.3g}")


def _check_penalty(name: str, value: object) -> float:
    if isinstance(value, str):
        raise ValueError(f'{name} must be a number or "auto", got {value!r}.')
    return check_number(name, value, at_least=0)


def _choose(
    sample: Sample, fixed: dict[str, float], penalty: str, n_jobs: int | None
) -> dict[str, Choice]:
    choices = {}
    pilot = significant_edges(sample)
    smoothness = fixed.get("smoothness")
    if smoothness is None:
        choices["smoothness"] = choose_smoothness(sample, pilot, penalty)
        smoothness = choices["smoothness"].value
    if "sparsity" not in fixed:
        if not pilot.any():
            logger.warning(
                "No direct connection stands out from the noise, so sparsity is set "
                "to the noise's level. Longer windows or a wider band may show some."
            )
        choices["sparsity"] = choose_sparsity(
            sample, pilot, smoothness, penalty, n_jobs
        )
    return choices


def _excerpts(analysis: Analysis) -> list[tuple[int, range]]:
    """Pick unbroken runs of windows, each with its group: all, if they are few."""
    n_groups, _, n_windows = analysis.shape
    budget = min(_MOST_WINDOWS, max(_MOST_ENTRIES // len(analysis.names) ** 2, 8))
    runs = [(at, run) for at in range(n_groups) for run in analysis.windows.runs(at)]
    if n_groups * n_windows <= budget:
        return runs
    size = min(_EXCERPT_WINDOWS, budget // 2)
    pieces = [
        (group, run[start : start + size])
        for group, run in runs
        for start in range(0, len(run), size)
    ]
    # One excerpt at each of evenly spaced windows, as many as the budget allows.
    lengths = np.array([len(run) for _, run in pieces])
    for count in range(budget, 0, -1):
        marks = (np.arange(count) + 0.5) * lengths.sum() / count
        picked = np.unique(np.searchsorted(lengths.cumsum(), marks))
        if lengths[picked].sum() <= budget:
            break
    return [pieces[index] for index in picked]
