"""One call's signals, bands and windows: what a measure maps its kernel over."""

import threading
from collections.abc import Callable, Generator, Sequence
from contextlib import closing
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import chain, product
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from .._logging import progress, warn
from .._threads import thread_map
from .input.containers import SIGNED_SOURCES
from .input.signals import Signals, Span
from .quality.drift import warn_if_drifting
from .quality.rank import RANK_CAUSES, Rank, lowest_rank
from .unmixing.excerpts import mixing_step, read_excerpts
from .unmixing.innovations import unmixing_matrix
from .windowing.bands import Band, warn_of_long_filter
from .windowing.cells import Cell, Read, SharedParts, Transform, read_from
from .windowing.decimation import Grid, largest_step
from .windowing.filter_bank import FilterBank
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
    _bank: FilterBank
    _seconds: float  # The length of a window, or of a usual stretch
    _tolerances: Sequence[float] = ()  # For each band; with none, all samples count.
    _transform: Transform | None = None
    _transforms_cells: bool = False
    _whole_band: Band | None = None  # Of which ``bands`` are the halves
    # The latest reader is kept, so that a second pass finds its blocks filtered.
    _latest: dict[Any, tuple[Read, SharedParts | None]] = field(default_factory=dict)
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

    @cached_property
    def steps(self) -> list[int]:
        """For each band, of how many samples its cells hold one."""
        tolerances = self._tolerances or [0.0] * len(self.bands)
        return [
            largest_step(band, self.sfreq, self._seconds, tolerance)
            for band, tolerance in zip(self.bands, tolerances, strict=True)
        ]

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
        return self._cell(spans, band, n_jobs, analytic, filtered, is_window=True)

    def whole(
        self, band: int, *, analytic: bool = False, filtered: bool = True
    ) -> Cell:
        """Give all the clean data of one band, for choices that hold for all cells."""
        spans = list(enumerate(self.stretches))
        return self._cell(spans, band, self.n_jobs, analytic, filtered, is_window=False)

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
        passes = [self.indices(band) for band in range(len(self.bands))]
        if filtered and self._takes_bands_together:
            passes = [list(chain.from_iterable(zip(*passes, strict=True)))]
        for indices in passes:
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

    def decimated(self, tolerance: float | Sequence[float]) -> "Analysis":
        """Give a copy whose filtered cells hold only as many samples as a mean needs.

        ``tolerance`` is how far a PLV may move, in all bands or in each. It is for
        measures that neither count samples nor resolve lags, and ``full_rate``
        overrules it. The copy's ``sfreq`` and ``windows`` stay those of the recording.
        """
        if self.settings["full_rate"]:
            return self
        tolerances = np.broadcast_to(tolerance, len(self.bands)).tolist()
        if tolerances == self._tolerances:
            return self
        copy = replace(self, _tolerances=tolerances)
        rates = [self.sfreq / step for step in copy.steps]
        return replace(copy, settings=self.settings | {"sfreq_used": rates})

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
            for name in (*Band._fields, "sfreq_used")
        }
        return replace(
            self,
            bands=[self.bands[index]],
            settings=self.settings | edges,
            has_band_axis=False,
            _tolerances=self._tolerances[index : index + 1],
            _latest={},
            # The filtered bands, whose keys are tuples, stay behind.
            _memo={key: val for key, val in self._memo.items() if isinstance(key, str)},
        )

    @cached_property
    def halved(self) -> list["Analysis"]:
        """For each band, an analysis of its halves, or of the band if it is narrow."""
        return [
            replace(
                self,
                bands=band.halves(),
                _tolerances=[*self._tolerances[index : index + 1]] * len(band.halves()),
                _whole_band=band,
                _latest={},
            )
            for index, band in enumerate(self.bands)
        ]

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
        is_window: bool,
    ) -> Cell:
        step = self.steps[band] if filtered else 1
        is_exact = step == 1 and not (filtered and self._is_unmixed_by_frequency(band))
        grid = Grid.of_recording(step, self.signals.first_samp, is_exact=is_exact)
        key = (band if filtered else None, analytic, grid)
        source = self._latest.get(key)
        if source is None:
            if not (filtered and self._takes_bands_together):
                self._latest.clear()
            source = self._latest[key] = self._reader(*key), self._shared_parts(grid)
        read, shared = source
        if step > 1:
            spans = [(index, grid.thinned(span)) for index, span in spans]
            spans = [(index, span) for index, span in spans if span.n_samples]
        length = self.signals.block_length // step
        shared = shared if is_window else None
        cell = Cell(self.bands[band], band, n_jobs, spans, read, length, shared)
        if self._transform is not None and self._transforms_cells:
            return cell.transformed(self._transform)
        return cell

    def _is_unmixed_by_frequency(self, band: int) -> bool:
        """Tell whether only the band's frequencies need be unmixed, which is faster."""
        has_tolerance = any(self._tolerances[band : band + 1])
        return self.removes_zero_lag and has_tolerance and all(self.bands[band])

    @property
    def _takes_bands_together(self) -> bool:
        """Whether the bands are small enough for a few blocks of each to be held."""
        is_thinned = min(self.steps) > 1 and self._transform is None
        return is_thinned and len(self.windows.groups[0]) == 1

    def _shared_parts(self, grid: Grid) -> SharedParts | None:
        starts, length = self.windows.starts, self.windows.length
        if grid.is_exact or length is None or len(self.windows.groups[0]) > 1:
            return None
        return SharedParts.between(grid.places(starts), grid.places(starts + length))

    def _reader(self, band: int | None, analytic: bool, grid: Grid) -> Read:
        stretches = self.stretches
        edges = Band() if band is None else self.bands[band]
        self._check_band(edges, analytic)
        is_pooled = len(self.windows.groups[0]) > 1
        reader = BandReader(
            self._bank,
            edges,
            grid,
            analytic=analytic,
            unmixing=self._unmixing(self._whole_band or edges),
            # Every window of pooled epochs returns to every epoch.
            keep_all=is_pooled and self.shape[2] > 1,
            n_jobs=self.n_jobs,
        )
        if self._transform is None:
            return lambda index, span: reader.read(stretches[index], span)
        thinned = [grid.thinned(stretch) for stretch in stretches]
        arrays = self._once(
            (edges, analytic, grid), lambda: list(map(reader.read, stretches, thinned))
        )
        if not self._transforms_cells:
            # A stretch that is shorter than a step may hold no sample of the grid.
            made = iter(self._transform([array for array in arrays if array.size]))
            arrays = [next(made) if array.size else array for array in arrays]
        return read_from(arrays, thinned)

    def _check_band(self, band: Band, analytic: bool) -> None:
        signals, stretches = self.signals, self.stretches
        if signals.is_magnitude:
            self._once("signed", lambda: _object_to_magnitudes(analytic))
        if analytic and band.fmin is None:
            # Pooled windows may be short: their phases differ from epoch to epoch.
            length = None if len(self.windows.groups[0]) > 1 else self.windows.length
            self._once("drift", lambda: warn_if_drifting(signals, stretches, length))
        n_taps = len(self._bank.taps(band))
        self._once(
            ("taps", band),
            lambda: warn_of_long_filter(band, self.sfreq, n_taps, stretches),
        )

    def _unmixing(self, band: Band) -> NDArray[np.float64] | None:
        if not self.removes_zero_lag:
            return None
        step = mixing_step(band, self.sfreq)
        return self._once(
            f"unmixing {step}",
            lambda: unmixing_matrix(*read_excerpts(self.signals, self.stretches, step)),
        )


def _object_to_magnitudes(needs_phase: bool) -> None:
    cause = "The source estimate is never negative: it holds magnitudes (pick_ori=None)"
    if needs_phase:
        raise ValueError(f"{cause}, which have no phase. {SIGNED_SOURCES}")
    warn(f"{cause}, which distort the waveforms. {SIGNED_SOURCES}")
