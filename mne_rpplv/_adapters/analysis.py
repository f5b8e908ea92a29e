"""One call's signals, bands and windows: what a measure maps its kernel over."""

import threading
from collections.abc import Callable, Generator, Sequence
from contextlib import closing
from dataclasses import dataclass, field, replace
from itertools import product
from typing import Any, Literal, TypeVar

import numpy as np
from numpy.typing import NDArray

from .._checks import check_choice, check_flag
from .._logging import logger, progress, warn
from .._threads import count_threads, thread_map
from .._types import Picks
from .input.containers import SIGNED_SOURCES, to_signals
from .input.limits import check_result_size
from .input.rates import check_band_was_recorded
from .input.signals import Signals, Span
from .quality.drift import warn_if_drifting
from .quality.rank import RANK_CAUSES, Rank, lowest_rank
from .quality.screening import screen
from .unmixing.excerpts import mixing_step, read_excerpts
from .unmixing.innovations import unmixing_matrix
from .windowing.bands import Band, design_filter, make_bands, warn_if_short
from .windowing.cells import Cell, Read, Transform, read_from
from .windowing.filtering import BandReader
from .windowing.windows import Windows

Result = TypeVar("Result")


@dataclass(frozen=True)
class Analysis:
    """Checked signals with their bands and windows. Made by ``prepare``."""

    signals: Signals
    bands: list[Band]
    windows: Windows
    settings: dict[str, Any]
    has_band_axis: bool
    n_jobs: int | None
    _transform: Transform | None = None
    _transforms_cells: bool = False
    _whole_band: Band | None = None  # Of which ``bands`` are the halves
    # The latest reader is kept, so that a second pass finds its blocks filtered.
    _latest: dict[Any, Read] = field(default_factory=dict)
    # Shared with every transformed copy.
    _memo: dict[Any, Any] = field(default_factory=dict)
    _lock: Any = field(default_factory=threading.RLock)

    @property
    def names(self) -> list[str]:
        """The names of the nodes."""
        return self.signals.names

    @property
    def sfreq(self) -> float:
        """The sampling rate in Hz."""
        return self.signals.sfreq

    @property
    def stretches(self) -> list[Span]:
        """The continuous clean stretches, in order of epoch and time."""
        return self.windows.stretches

    @property
    def shape(self) -> tuple[int, int, int]:
        """The number of networks: (n_groups, n_bands, n_windows)."""
        return len(self.windows.groups), len(self.bands), len(self.windows.starts)

    @property
    def removes_zero_lag(self) -> bool:
        """Whether the cells are unmixed, and only lagged coupling is wanted."""
        return self.settings["zero_lag"] == "remove"

    @property
    def rank(self) -> Rank:
        """The rank of the unfiltered signals, where it is lowest."""
        return self._once("rank", lambda: lowest_rank(self.signals, self.windows))

    def indices(self, band: int) -> list[tuple[int, int, int]]:
        """List the (group, band, window) of every cell of one band."""
        n_groups, _, n_windows = self.shape
        return list(product(range(n_groups), [band], range(n_windows)))

    def cell(
        self,
        group: int,
        band: int,
        window: int,
        *,
        analytic: bool = False,
        filtered: bool = True,
    ) -> Cell:
        """Give the samples of one network: real, or complex if ``analytic``."""
        n_jobs = self.n_jobs if self.shape[0] * self.shape[2] == 1 else 1
        spans = self.windows.spans(group, window)
        return self._cell(spans, band, n_jobs, analytic, filtered)

    def whole(
        self, band: int, *, analytic: bool = False, filtered: bool = True
    ) -> Cell:
        """Give all the clean data of one band, for choices that hold for all cells."""
        spans = list(enumerate(self.stretches))
        return self._cell(spans, band, self.n_jobs, analytic, filtered)

    def stream(
        self,
        function: Callable[[Cell], Result],
        indices: Sequence[tuple[int, int, int]],
        *,
        analytic: bool = False,
        filtered: bool = True,
    ) -> Generator[Result, None, None]:
        """Lazily apply ``function`` to the cells at (group, band, window) indices."""
        cells = (self.cell(*at, analytic=analytic, filtered=filtered) for at in indices)
        return thread_map(function, cells, self.n_jobs if len(indices) > 1 else 1)

    def map(
        self,
        function: Callable[[Cell], Any],
        *,
        analytic: bool = False,
        filtered: bool = True,
    ) -> NDArray[Any]:
        """Stack ``function`` of every cell: (n_groups, n_bands, n_windows, ...)."""
        values = None
        for band in range(len(self.bands)):
            indices = self.indices(band)
            stream = self.stream(
                function, indices, analytic=analytic, filtered=filtered
            )
            shown = progress(stream, len(indices), "Networks")
            with closing(stream):
                results = shown if self._transform is None else stream
                for index, result in zip(indices, results, strict=True):
                    result = np.asarray(result)
                    if values is None:
                        values = np.empty(self.shape + result.shape, result.dtype)
                    values[index] = result
        assert values is not None
        return values

    def transformed(self, transform: Transform, *, by_cell: bool = False) -> "Analysis":
        """Give a copy whose signals pass through ``transform`` after filtering.

        ``transform`` gets one array (n_nodes, n_samples) for each of ``stretches`` or,
        if ``by_cell``, for each part of one cell, the cells in order. It returns new
        arrays of the same shapes. All copies share one reading and filtering of the
        data, which is then held in memory.
        """
        return replace(
            self, _transform=transform, _transforms_cells=by_cell, _latest={}
        )

    def regrouped(self, groups: Sequence[Sequence[int]]) -> list["Analysis"]:
        """Give one analysis for each list of epochs, which pools just those.

        They share this one's reading, unmixing and filtering, held in memory.
        """
        held = self.transformed(self._transform or list)
        return [
            replace(
                held,
                windows=replace(self.windows, groups=[list(group)]),
                settings=self.settings | {"average": True},
                _latest={},
            )
            for group in groups
        ]

    def only_band(self, index: int) -> "Analysis":
        """Give the analysis of one band, with no band axis."""
        edges = {
            name: None if self.settings[name] is None else [self.settings[name][index]]
            for name in Band._fields
        }
        return replace(
            self,
            bands=[self.bands[index]],
            settings=self.settings | edges,
            has_band_axis=False,
            _latest={},
            # The filtered bands, whose keys are tuples, stay behind.
            _memo={key: val for key, val in self._memo.items() if isinstance(key, str)},
        )

    def halved(self, index: int) -> "Analysis":
        """Give an analysis whose bands are the halves of one band, or that band."""
        band = self.bands[index]
        return replace(self, bands=band.halves(), _whole_band=band, _latest={})

    def check_full_rank(self, what: str, remedy: str) -> None:
        """Raise, saying that ``what`` is undefined, if channels depend on others."""
        rank, clear_rank = self.rank
        if rank < len(self.names):
            raise ValueError(
                f"The data has rank {rank} for {len(self.names)} nodes, so {what} is "
                f"undefined. {RANK_CAUSES} {remedy}"
            )
        if clear_rank < len(self.names):
            message = (
                f"But for faint noise, such as a file's rounding, the data has rank "
                f"{clear_rank} for {len(self.names)} nodes, so {what} will show false "
                f"edges. {RANK_CAUSES} {remedy}"
            )
            self._once("faint", lambda: warn(message))

    def _once(self, key: Any, compute: Callable[[], Result]) -> Result:
        with self._lock:
            if key not in self._memo:
                self._memo[key] = compute()
            return self._memo[key]

    def _cell(
        self,
        spans: list[tuple[int, Span]],
        band: int,
        n_jobs: int | None,
        analytic: bool,
        filtered: bool,
    ) -> Cell:
        key = (band if filtered else None, analytic)
        read = self._latest.get(key)
        if read is None:
            self._latest.clear()
            read = self._latest[key] = self._reader(*key)
        length = self.signals.block_length
        cell = Cell(self.bands[band], band, n_jobs, spans, read, length)
        if self._transform is not None and self._transforms_cells:
            return cell.transformed(self._transform)
        return cell

    def _reader(self, band: int | None, analytic: bool) -> Read:
        if self.signals.is_magnitude:
            self._once("signed", lambda: _object_to_magnitudes(analytic))
        stretches = self.stretches
        edges = Band() if band is None else self.bands[band]
        is_pooled = len(self.windows.groups[0]) > 1
        if analytic and edges.fmin is None:
            # Pooled windows may be short: their phases differ from epoch to epoch.
            length = None if is_pooled else self.windows.length
            self._once(
                "drift", lambda: warn_if_drifting(self.signals, stretches, length)
            )
        reader = BandReader(
            self.signals,
            self._once(
                ("taps", edges), lambda: design_filter(edges, self.sfreq, stretches)
            ),
            analytic=analytic,
            unmixing=self._unmixing(self._whole_band or edges),
            # Every window of pooled epochs returns to every epoch.
            keep_all=is_pooled and self.shape[2] > 1,
            n_jobs=self.n_jobs,
        )
        if self._transform is None:
            return lambda index, span: reader.read(stretches[index], span)
        arrays = self._once(
            (edges, analytic), lambda: [reader.read(span, span) for span in stretches]
        )
        return read_from(
            arrays if self._transforms_cells else self._transform(arrays), stretches
        )

    def _unmixing(self, band: Band) -> NDArray[np.float64] | None:
        if not self.removes_zero_lag:
            return None
        step = mixing_step(band, self.sfreq)
        return self._once(
            f"unmixing {step}",
            lambda: unmixing_matrix(*read_excerpts(self.signals, self.stretches, step)),
        )


def prepare(
    data: Any,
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
    sfreq: float | None = None,
    names: Sequence[str] | None = None,
    n_jobs: int | None = None,
    verbose: bool | str | int | None = None,
) -> Analysis:
    """Check the data and the common options, and lay out the bands and windows.

    An ``Analysis`` passes through, taking on ``n_jobs`` alone. ``verbose`` has already
    been applied by the ``measure`` decorator.
    """
    count_threads(n_jobs)
    if isinstance(data, Analysis):
        return replace(data, n_jobs=n_jobs)
    check_choice("zero_lag", zero_lag, ("keep", "remove"))
    average = check_flag("average", average)
    reject_by_annotation = check_flag("reject_by_annotation", reject_by_annotation)
    signals = to_signals(data, picks, sfreq, names, reject_by_annotation)
    signals = signals.cropped(tmin, tmax)
    bands = make_bands(fmin, fmax, signals.sfreq)
    check_band_was_recorded(data, picks, fmax)
    windows = screen(signals, bands, duration, overlap, average)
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
        "sfreq": signals.sfreq,
        "n_windows_dropped": windows.n_planned - windows.n_used,
    }
    has_band_axis = bool(np.ndim(fmin) or np.ndim(fmax))  # type: ignore[arg-type]
    return Analysis(signals, bands, windows, settings, has_band_axis, n_jobs)


def _edges(given: Any, resolved: list[float]) -> list[float] | None:
    return None if given is None else resolved


def _object_to_magnitudes(needs_phase: bool) -> None:
    cause = "The source estimate is never negative: it holds magnitudes (pick_ori=None)"
    if needs_phase:
        raise ValueError(f"{cause}, which have no phase. {SIGNED_SOURCES}")
    warn(f"{cause}, which distort the waveforms. {SIGNED_SOURCES}")
