"""What all parts share: the nodes, the windows and the automatic choices."""

import math
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from ..._adapters import prepare
from ..._adapters.input.limits import in_parts
from ..._adapters.parts import Choices, first_choices, layout_of, take_windows
from ..._adapters.windowing.windows import window_starts
from ..._logging import warn
from .._notes import collected_warnings
from .._settings import Settings
from .._steps.estimation import common_options, run_measure
from .._steps.preprocessing import Recording, transformed
from .._steps.significance import has_own_test

_FEWEST_WINDOWS, _DECAY_LENGTHS = 4, 4
_LOWEST_SPARSITY, _REFIT_SPARSITY = 0.05, 0.1
_FUSING = 3  # Penalties that fuse windows get this many times the margin.


class Section(NamedTuple):
    """One part's place. Samples count from the period's start, at the analysed rate."""

    number: int
    first: int
    stop: int
    windows: range  # Among those that are kept; empty where no data is clean
    n_planned: int


@dataclass(frozen=True)
class Plan:
    """All that a process needs to compute any part. It holds no samples of a file."""

    screened: Recording
    settings: Settings
    sfreq: float
    layout: dict[str, Any]  # The bands and windows of the whole period
    choices: Choices
    sections: list[Section]
    margin: int  # Windows that are computed to each side of a part, and then dropped

    def seconds(self, section: Section) -> tuple[float, float]:
        """Give the start and end of a part's windows, in the file's own seconds."""
        start = self.screened.period.start
        return start + section.first / self.sfreq, start + section.stop / self.sfreq


def make_plan(screened: Recording, settings: Settings, n_jobs: int | None) -> Plan:
    """Lay out the windows of one run, and make that run's automatic choices."""
    assert settings.split is not None
    raw = transformed(screened, settings, n_jobs).raw
    with in_parts():
        entire = prepare(raw, **common_options(settings, n_jobs))

    # The measure makes its choices on the entire period, whichever window it is given.
    choices = first_choices(entire)
    with collected_warnings(repeat=False) as while_choosing:
        run_measure(take_windows(entire, range(1), choices), settings, n_jobs)
    with collected_warnings(repeat=False) as of_one_window:
        trial = run_measure(take_windows(entire, range(1), choices), settings, n_jobs)
    for message in while_choosing:
        if message not in of_one_window:
            warn(message)
    _warn_of_separate_tests(settings)

    planned, length = window_starts(
        entire.signals, settings.duration, settings.overlap or 0.0
    )
    assert length is not None
    # A window's start is rounded down, so it may lie one sample before its part.
    numbers = ((planned + 1) // (settings.split * entire.sfreq)).astype(int)
    ends = np.r_[np.unique(numbers, return_index=True)[1], len(planned)].tolist()
    kept = np.searchsorted(entire.windows.positions, ends).tolist()
    sections = [
        Section(
            index + 1,
            int(planned[ends[index]]),
            int(planned[ends[index + 1] - 1]) + length,
            range(kept[index], kept[index + 1]),
            ends[index + 1] - ends[index],
        )
        for index in range(len(ends) - 1)
    ]
    margin = _smoothing_margin(trial.con.attrs)
    layout = layout_of(entire)
    return Plan(screened, settings, entire.sfreq, layout, choices, sections, margin)


def _smoothing_margin(attrs: dict[str, Any]) -> int:
    """Give the windows over which a part's end is felt; one at least, for the seam."""
    if not (smoothness := np.max(attrs.get("smoothness", 0))):
        return 1
    sparsity = max(np.min(attrs["sparsity"]), _LOWEST_SPARSITY)
    sparsity = min(sparsity, _REFIT_SPARSITY) if attrs["refit"] else sparsity
    # As between the solver's own blocks, with 1 / λ for the precision's diagonal
    length = math.sqrt(2 * smoothness) / min(sparsity, 0.5)
    margin = _FEWEST_WINDOWS + math.ceil(_DECAY_LENGTHS * length)
    return margin if attrs["penalty"] == "laplacian" else _FUSING * margin


def _warn_of_separate_tests(settings: Settings) -> None:
    if settings.significant is None:
        return
    rate = "false discovery rate" if has_own_test(settings) else "family-wise error"
    warn(
        f"Each part is tested on its own, so the level of {settings.significant:g} "
        f"holds for the {rate} of each part, not of the whole period. One run would "
        "pass somewhat other edges."
    )
