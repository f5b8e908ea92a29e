"""A recording made ready for its map: its pulses, its channels and the timing."""

from collections.abc import Sequence
from pathlib import Path

import mne

from ..._adapters.input.formats.marks import list_marks, set_marks
from ..._adapters.quality.gaps import marks_gap
from ..._logging import logger, warn
from ...clinical import bipolar_montage, read_stimulation_events
from .._steps.channels import choose_channels, describe_left_out

Span = tuple[float, float]

# Tavildar et al.'s baseline holds the five samples that it needs from this rate up.
_LOWEST_RATE = 250.0
_USUAL = {"baseline": (-0.02, 0.0), "window": (0.01, 0.1)}
# A low rate comes with a low-pass, which makes the artefact ring on both sides.
_WIDE = {"baseline": (-0.5, -0.1), "window": (0.015, 0.3)}


def choose_timing(
    sfreq: float, baseline: Span | None, window: Span | None
) -> dict[str, Span]:
    """Fill in what was not given, more widely where the sampling rate is low."""
    given = {"baseline": baseline, "window": window}
    timing = {name: span for name, span in given.items() if span is not None}
    if round(sfreq) >= _LOWEST_RATE:
        return _USUAL | timing
    if widened := [
        f"the {name} runs from {1e3 * start:g} to {1e3 * stop:g} ms"
        for name, (start, stop) in _WIDE.items()
        if name not in timing
    ]:
        warn(
            f"The sampling rate of {sfreq:g} Hz is too low for the usual baseline (the "
            "20 ms before a pulse) and window (10 to 100 ms), so they were widened: "
            f"{' and '.join(widened)}. Latencies come in steps of {1e3 / sfreq:.3g} "
            "ms, and the earliest responses are not resolved."
        )
    return _WIDE | timing


def with_table(raw: mne.io.BaseRaw, path: Path) -> mne.io.BaseRaw:
    """Copy a recording, with the table's pulses and its own marks of gaps."""
    if not path.is_file():
        raise FileNotFoundError(f"There is no events table {path}.")
    listed = list_marks(read_stimulation_events(path, names=raw.ch_names))
    end = raw.n_times / raw.info["sfreq"]
    onsets = [mark.onset for mark in listed if not marks_gap(mark.description)]
    if n_outside := sum(not 0 <= onset < end for onset in onsets):
        problem = (
            f"{n_outside} of the table's {len(onsets)} pulses lie outside the "
            f"recording, which lasts {end:.1f} s. Check that the table belongs to it, "
            "and that its onsets are seconds from the first sample."
        )
        if 2 * n_outside > len(onsets):
            raise ValueError(problem)
        warn(problem)
    own = [mark for mark in list_marks(raw.annotations) if marks_gap(mark.description)]
    moved = [mark._replace(onset=mark.onset + raw.first_time) for mark in listed]
    return set_marks(raw.copy(), own + moved)


def with_channels(
    inst: mne.io.BaseRaw | mne.BaseEpochs,
    picks: Sequence[str],
    exclude: Sequence[str],
    is_bipolar: bool,
) -> tuple[mne.io.BaseRaw | mne.BaseEpochs, list[str], dict[str, str]]:
    """Give the signals, the names of the nodes, and why the others are left out."""
    kept, left_out = choose_channels(inst.info, picks, exclude, strict=True)
    for sentence in describe_left_out(left_out):
        logger.info(sentence)
    if not is_bipolar:
        return inst, kept, left_out
    inst = inst.copy()
    inst.info["bads"] = list(left_out)
    inst = bipolar_montage(inst)
    return inst, [name for name in inst.ch_names if name not in left_out], left_out
