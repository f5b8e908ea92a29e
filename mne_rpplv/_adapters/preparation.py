"""From a measure's data and common options to its ``Analysis``."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any, Literal

import numpy as np

from .._checks import check_choice, check_flag
from .._logging import logger
from .._threads import count_threads
from .._types import Picks
from .analysis import Analysis
from .input.containers import to_signals
from .input.limits import check_result_size
from .input.rates import check_band_was_recorded
from .quality.screening import screen
from .windowing.bands import make_bands, warn_if_short
from .windowing.filter_bank import FilterBank


def prepare(
    data: Any,
    may_decimate: bool = True,
    *,
    fmin: float | Sequence[float] | None = None,
    fmax: float | Sequence[float] | None = None,
    duration: float | None = None,
    overlap: float = 0.0,
    zero_lag: Literal["keep", "remove"] = "keep",
    average: bool = True,
    picks: Picks = None,
    tmin: float | None = None,
    tmax: float | None = None,
    reject_by_annotation: bool = True,
    full_rate: bool = False,
    sfreq: float | None = None,
    names: Sequence[str] | None = None,
    n_jobs: int | None = None,
    verbose: bool | str | int | None = None,
) -> Analysis:
    """Check the data and the common options, and lay out the bands and windows.

    An ``Analysis`` passes through, taking on ``n_jobs`` alone. ``verbose`` has already
    been applied by the ``measure`` decorator. A measure that needs every sample says
    so with ``may_decimate``, and no spectra are kept for a lower rate.
    """
    count_threads(n_jobs)
    if isinstance(data, Analysis):
        return replace(data, n_jobs=n_jobs)
    check_choice("zero_lag", zero_lag, ("keep", "remove"))
    average = check_flag("average", average)
    reject_by_annotation = check_flag("reject_by_annotation", reject_by_annotation)
    full_rate = check_flag("full_rate", full_rate)
    signals = to_signals(data, picks, sfreq, names, reject_by_annotation)
    signals = signals.cropped(tmin, tmax)
    bands = make_bands(fmin, fmax, signals.sfreq)
    check_band_was_recorded(data, picks, fmax)
    bank = FilterBank(signals, bands, is_shared=len(bands) > 1 or zero_lag == "remove")
    listener = bank.listener(n_jobs) if may_decimate and not full_rate else None
    windows = screen(signals, bands, duration, overlap, average, n_jobs, listener)
    n_networks = len(windows.groups) * len(bands) * len(windows.starts)
    check_result_size(n_networks, len(signals.names))

    n_samples = sum(span.n_samples for _, span in windows.spans(0, 0))
    for band in bands:
        warn_if_short(band, signals.sfreq, n_samples / signals.sfreq)
    logger.info(f"Estimating {n_networks} network(s) of {len(signals.names)} nodes.")
    settings = {
        "fmin": _edges(fmin, [band.edges(signals.sfreq)[0] for band in bands]),
        "fmax": _edges(fmax, [band.edges(signals.sfreq)[1] for band in bands]),
        "duration": duration,
        "overlap": overlap,
        "zero_lag": zero_lag,
        "average": average,
        "tmin": tmin,
        "tmax": tmax,
        "reject_by_annotation": reject_by_annotation,
        "full_rate": full_rate,
        "sfreq": signals.sfreq,
        "sfreq_used": [signals.sfreq] * len(bands),
        "n_windows_dropped": windows.n_planned - windows.n_used,
    }
    has_band_axis = bool(np.ndim(fmin) or np.ndim(fmax))  # type: ignore[arg-type]
    seconds = windows.usual_length / signals.sfreq
    return Analysis(
        signals, bands, windows, settings, has_band_axis, n_jobs, bank, seconds
    )


def _edges(given: Any, resolved: list[float]) -> list[float] | None:
    return None if given is None else resolved
