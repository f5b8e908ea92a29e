"""How a measure is run on the data and on its surrogates."""

import functools
from collections.abc import Callable, Iterator, Sequence
from typing import Any, NamedTuple

import mne
import mne_connectivity
import numpy as np
from numpy.typing import NDArray

from .._adapters import Analysis, prepare
from .._adapters.input.containers import to_signals
from .._adapters.input.rates import at_own_rate
from .._adapters.input.signals import Span
from .._adapters.quality.gaps import clean_stretches
from .._catalog.records import describe_values, find_record
from .._checks import check_choice
from .._logging import warn
from ..kernels import _surrogates as surrogates
from ._reruns import bind_own_measure, fixed_options

SURROGATES: dict[str, Callable[..., list[NDArray[Any]]]] = {
    "time_shift": surrogates.shift_in_time,
    "phase": surrogates.randomize_phases,
    "trial_shuffle": surrogates.shuffle_trials,
}
_FEWEST_TRIALS = 4  # Three have 6 orders, so that no p-value is under 1 / 6.


class NullModel(NamedTuple):
    """The measure's result, and for each band a map from a seed to a surrogate's."""

    observed: Any
    draws: Iterator[Callable[[int], Any]]
    n_draws: int  # One draw may cover all bands.


def make_null_model(
    measure: Callable[..., Any],
    data: Any,
    surrogate: str,
    options: dict[str, Any],
    *,
    within_windows: bool,
    apart: bool,
    n_jobs: int | None,
) -> NullModel:
    """Run the measure on the data, and prepare to run it on surrogates.

    ``apart`` is that of the time shifts.
    """
    if (call := bind_own_measure(measure, options)) is None:
        return _foreign_model(measure, data, surrogate, options, apart)

    function, common, own = call
    check_choice("surrogate", surrogate, function.record.null_models)
    common["n_jobs"] = n_jobs
    analysis = prepare(data, **common)
    by_cell = within_windows and surrogate != "trial_shuffle"
    if surrogate == "trial_shuffle":
        _check_trials(analysis.stretches)
    observed = function(analysis, **own, n_jobs=n_jobs)
    attrs, generate = _items(observed)[0].attrs, _generator(surrogate, observed, apart)
    if surrogate == "time_shift":
        _warn_of_short_shifts(analysis, attrs, by_cell, apart)
    if analysis.removes_zero_lag and any(map(_is_flow, _items(observed))):
        warn(
            'Surrogates lack the faint mixing that zero_lag="remove" leaves, which a '
            "directed measure sees as a flow both ways, so the p-values may be too "
            'small. Confirm the edges with partial_plv(output="pvalue").'
        )
    if by_cell and analysis.settings["overlap"] and np.any(attrs.get("smoothness")):
        warn(
            "Overlapping windows share noise that their surrogates do not, and "
            "smoothing then makes the p-values too small. Use overlap=0 or "
            "smoothness=0, or on stationary data within_windows=False."
        )

    def draw(band: Analysis, fixed: dict[str, Any], seed: int) -> Any:
        # Seeded on each call: a measure may read the same cell more than once.
        transform = functools.partial(generate, rng=seed)
        return function(band.transformed(transform, by_cell=by_cell), **fixed, n_jobs=1)

    draws = (
        functools.partial(
            draw, analysis.only_band(band), fixed_options(own, attrs, band)
        )
        for band in range(len(analysis.bands))
    )
    return NullModel(observed, draws, len(analysis.bands))


def _is_flow(con: Any) -> bool:
    """Tell whether each direction has a value of its own, unlike a net flow."""
    quantity = describe_values(con)
    return bool(quantity.directed) and not quantity.signed


def _generator(
    surrogate: str, observed: Any, apart: bool
) -> Callable[..., list[NDArray[Any]]]:
    """Give the function of pieces and ``rng`` that suits the measure."""
    generate = SURROGATES[surrogate]
    if surrogate == "time_shift":
        generate = functools.partial(generate, apart=apart)
    record = find_record(getattr(_items(observed)[0], "method", None))
    if (
        not (record and record.needs_seamless_surrogates)
        or surrogate == "trial_shuffle"
    ):
        return generate
    return lambda pieces, rng: generate(
        list(map(surrogates.close_loop, pieces)), rng=rng
    )


def _check_trials(stretches: Sequence[Span]) -> None:
    extents = {(stretch.start, stretch.stop) for stretch in stretches}
    if len(stretches) < 2 or len(extents) > 1:
        raise ValueError(
            'surrogate="trial_shuffle" needs two or more epochs, none of them cut by a '
            f"BAD annotation, a join or a flat stretch; got {len(stretches)} "
            f"continuous part(s) of {len(extents)} different extent(s). Drop the cut "
            'epochs, or use surrogate="time_shift".'
        )
    if len(stretches) < _FEWEST_TRIALS:
        warn(
            f"{len(stretches)} epochs have too few orders for an edge to reach "
            'significance. Use more epochs, or surrogate="time_shift".'
        )


def _warn_of_short_shifts(
    analysis: Analysis, attrs: dict[str, Any], by_cell: bool, apart: bool
) -> None:
    spans = [span for _, span in analysis.windows.spans(0, 0)]
    parts = spans if by_cell else analysis.stretches
    # Free shifts leave a pair aligned too often at the length that two nodes need.
    n_nodes = len(analysis.names) if apart else 2
    shift = surrogates.smallest_shift(n_nodes, parts[0].n_samples)
    reach = max(np.max(attrs.get("order", 0)), attrs.get("max_lag", 0) * analysis.sfreq)
    # Of several parts, few are aligned at once.
    if len(parts) == 1 and shift < reach:
        warn(
            f"{parts[0].n_samples / analysis.sfreq:g} s of data are too short to shift "
            f"{len(analysis.names)} nodes apart by the measure's longest lag "
            f"({reach / analysis.sfreq:.3g} s). Some surrogates keep true coupling, so "
            'real edges may be missed. Use surrogate="phase", or more data a network.'
        )


def _foreign_model(
    measure: Callable[..., Any],
    data: Any,
    surrogate: str,
    options: dict[str, Any],
    apart: bool,
) -> NullModel:
    """Give any other callable surrogates of the same kind as the data."""
    if isinstance(data, mne.io.BaseRaw):
        data = at_own_rate(data, data.ch_names).load_data()
    elif isinstance(data, mne.BaseEpochs):
        data = data.copy().load_data()
    elif isinstance(data, Iterator):
        data = list(data)
    rows = None
    if hasattr(data, "info"):  # The callable may use any channel, and find events.
        rows = np.flatnonzero(np.array(data.get_channel_types()) != "stim")
    sfreq = 1.0 if isinstance(_items(data)[0], np.ndarray) else None
    reject = options.get("reject_by_annotation", True)
    signals = to_signals(data, rows, sfreq, None, reject)
    stretches = clean_stretches(signals, signals.gaps)
    if surrogate == "trial_shuffle":
        _check_trials(stretches)
    pieces = [signals.read(stretch) for stretch in stretches]
    observed = measure(_writable_copy(data)[0], **options)
    generate = _generator(surrogate, observed, apart)

    def draw(seed: int) -> Any:
        copy, epochs = _writable_copy(data)
        made = generate(pieces, rng=seed)
        for (epoch, start, stop), piece in zip(stretches, made, strict=True):
            epochs[epoch][slice(None) if rows is None else rows, start:stop] = piece
        return measure(copy, **options)

    def shuffle_epochs(seed: int) -> Any:
        (shuffled,) = mne_connectivity.make_surrogate_resting_data(data, 1, seed)
        return measure(shuffled, **options)

    shuffles = surrogate == "trial_shuffle" and isinstance(data, mne.BaseEpochs)
    draws = iter([shuffle_epochs if shuffles else draw])
    return NullModel(observed, draws, 1)


def _items(data: Any) -> Sequence[Any]:
    return data if isinstance(data, list | tuple) and data else [data]


def _writable_copy(data: Any) -> tuple[Any, Any]:
    """Copy the data, and give views of its epochs that write through to the copy."""
    if isinstance(data, list | tuple):
        copies, views = zip(*map(_writable_copy, data), strict=True)
        return list(copies), [view[0] for view in views]
    if isinstance(data, np.ndarray):
        array: NDArray[Any] = data.astype(np.result_type(data, float))
        return array, array if array.ndim == 3 else [array]
    copy = data.copy()
    if isinstance(copy, mne.BaseEpochs):
        return copy, copy.get_data(copy=False)
    return copy, [copy if isinstance(copy, mne.io.BaseRaw) else copy.data]
