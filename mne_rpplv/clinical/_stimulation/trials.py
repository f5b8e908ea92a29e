"""The trials around the pulses of each stimulation site."""

import math
import warnings
from collections import defaultdict
from collections.abc import Iterator
from typing import Any, NamedTuple

import mne
import numpy as np
from numpy.typing import NDArray

from ..._adapters.input.formats.edf import Mark
from ..._adapters.input.formats.marks import true_marks
from ..._adapters.input.rates import refusing_misreads
from ..._checks import check_number, list_names
from ..._logging import warn
from .marks import marked_in_epochs, marked_in_raw
from .sites import Site, find_sites

_FEWEST_SAMPLES = {"baseline": 5, "window": 3}
_LONGEST_TRIAL = 5.0  # seconds; a longer one was probably given in milliseconds.


class Timing(NamedTuple):
    """A trial's layout. Slices count from its first sample."""

    sfreq: float
    n_before: int  # Samples before the pulse
    baseline: slice
    window: slice
    length: int  # Runs past the window, to see a late peak fall again

    @property
    def note_on_unit(self) -> str:
        """A sentence for an error, if the times look like milliseconds."""
        if self.window.stop < _LONGEST_TRIAL * self.sfreq:
            return ""
        return " Both `baseline` and `window` are in seconds: 10 ms is 0.01."


def plan_trial(baseline: Any, window: Any, sfreq: float) -> Timing:
    spans = {}
    for name, span in {"baseline": baseline, "window": window}.items():
        if np.shape(span) != (2,):
            raise ValueError(f"{name} must be (start, end) in seconds, got {span!r}.")
        bound = {"at_most" if name == "baseline" else "at_least": 0.0}
        start = check_number(f"The start of `{name}`", span[0], **bound)
        end = check_number(f"The end of `{name}`", span[1], above=start, **bound)
        # A baseline stops short of its end, since the sample at 0 holds the artefact.
        first = math.ceil(round(start * sfreq, 1))
        last = round(end * sfreq, 1)
        stop = math.ceil(last) if name == "baseline" else math.floor(last) + 1
        if stop - first < (fewest := _FEWEST_SAMPLES[name]):
            longer = (-0.5, -0.1) if name == "baseline" else (0.02, 0.3)
            raise ValueError(
                f"The sampling rate of {sfreq:g} Hz is too low for {name}=({start:g}, "
                f"{end:g}), which holds {stop - first} sample(s) and needs {fewest}. "
                f"Make it longer, such as {name}={longer}."
            )
        spans[name] = first, stop
    n_before = -spans["baseline"][0]
    before, after = (slice(a + n_before, b + n_before) for a, b in spans.values())
    length = after.stop + (after.stop - after.start + 1) // 2
    return Timing(sfreq, n_before, before, after, length)


def read_trials(
    inst: Any, names: list[str], sites: Any, timing: Timing, reject: bool
) -> Iterator[tuple[Site, NDArray[np.float64]]]:
    """Yield each site's trials, shape (n_trials, n_nodes, n_times), one at a time.

    With ``reject``, a marked trial is left out, or is NaN in the channels so marked.
    """
    is_raw = isinstance(inst, mne.io.BaseRaw)
    marks = true_marks(inst) if is_raw else []
    labels = [mark.description for mark in marks] if is_raw else inst.event_id
    site_of = find_sites(labels, inst.ch_names, sites)
    if is_raw:
        codes = {label: code for code, label in enumerate(site_of, start=1)}
        inst = _epoch(inst, marks, names, codes, timing)
        is_marked = marked_in_raw(marks, inst, names) & reject
    else:
        is_marked = marked_in_epochs(inst, names) & reject
    first = round(-inst.tmin * timing.sfreq) - timing.n_before
    if first < 0 or first + timing.window.stop > len(inst.times):
        raise ValueError(
            f"The epochs run from {inst.tmin:g} to {inst.tmax:g} s, which does not "
            "cover baseline and window. Make longer epochs, or shorten those."
            + timing.note_on_unit
        )
    codes_of = defaultdict(list)
    for label, site in site_of.items():
        if label in inst.event_id and not site.sources.isdisjoint(names):
            codes_of[site].append(inst.event_id[label])
    lost = []
    for site, site_codes in codes_of.items():
        is_wanted = np.isin(inst.events[:, 2], site_codes) & ~is_marked.all(axis=1)
        items, trials = _load(inst, np.flatnonzero(is_wanted), names)
        if not len(items):
            lost.append(str(site))
            continue
        trials = trials[..., first : first + timing.length].astype(float)
        trials[is_marked[items]] = np.nan
        yield site, trials
    if len(lost) == len(codes_of):
        raise ValueError(
            "No pulse is left: the stimulated contacts are bad or not picked, or every "
            "trial was dropped. If annotations mark the pulses' own artefacts, pass "
            f"reject_by_annotation=False.{timing.note_on_unit}"
        )
    if lost:
        warn(f"Every trial at {list_names(lost)} was dropped: its responses are NaN.")


def _load(epochs: Any, items: NDArray, names: list[str]) -> tuple[NDArray, Any]:
    """Give those of ``items`` that MNE's own rejection keeps, and their data."""
    if not len(items):
        return items, None
    with refusing_misreads():
        # MNE warns of empty Epochs, but names no site.
        warnings.filterwarnings("ignore", "All epochs were dropped")
        chosen = epochs[items]
        chosen.drop_bad()
        kept = items[np.isin(epochs.selection[items], chosen.selection)]
        return kept, chosen.get_data(picks=names) if len(kept) else None


def _epoch(
    raw: Any, marks: list[Mark], names: list[str], codes: dict[str, int], timing: Timing
) -> Any:
    pulses = [
        (round(mark.onset * timing.sfreq), 0, codes[mark.description])
        for mark in marks
        if mark.description in codes
    ]
    events = np.unique(pulses, axis=0)
    if len(events) > 1 and (gap := np.diff(events[:, 0]).min()) < timing.window.stop:
        raise ValueError(
            f"Two pulses are {gap / timing.sfreq:g} s apart, but baseline and window "
            f"span {timing.window.stop / timing.sfreq:g} s. Shorten them, or keep one "
            f"annotation for each single pulse.{timing.note_on_unit}"
        )
    return mne.Epochs(
        raw,
        events,
        codes,
        -timing.n_before / timing.sfreq,
        (timing.length - 1 - timing.n_before) / timing.sfreq,
        baseline=None,
        picks=names,
        proj=False,
        reject_by_annotation=False,
        on_missing="ignore",
        verbose="error",
    )
