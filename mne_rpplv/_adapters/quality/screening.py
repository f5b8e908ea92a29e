"""Leaving out the windows that cannot be used, and saying so."""

from itertools import chain

from ..._logging import logger, warn
from ..input.signals import Signals
from ..windowing.bands import Band
from ..windowing.windows import Windows, place_windows, window_starts
from .faults import LEAVE_OUT, channels_are, scan
from .gaps import clean_stretches

# A channel is flat where it stands still for longer than this, or for half a window.
_FLAT_SECONDS = 0.5
_FEWEST_FLAT_SAMPLES = 16  # Coarsely quantised signals repeat a value by chance.


def screen(
    signals: Signals,
    bands: list[Band],
    duration: float | None,
    overlap: float,
    average: bool,
) -> Windows:
    """Give the windows that are free of BAD annotations, joins and flat channels."""
    starts, length = window_starts(signals, duration, overlap)
    stretches = clean_stretches(signals, signals.gaps)
    windows = place_windows(starts, length, stretches, signals.n_epochs, average)
    if windows is None:
        longest = max((stretch.n_samples for stretch in stretches), default=0)
        raise ValueError(
            "No clean data is left: BAD annotations or joins touch every window or "
            f"epoch (the longest clean stretch is {longest / signals.sfreq:g} s). Use "
            "a shorter duration, or reject_by_annotation=False."
        )
    if loss := _describe_loss(signals, windows):
        logger.info(f"BAD annotations and joins leave {loss}.")

    n_samples = length or signals.stop - signals.start
    min_flat = min(round(_FLAT_SECONDS * signals.sfreq) + 1, n_samples // 2)
    min_flat = max(min_flat, min(_FEWEST_FLAT_SAMPLES, n_samples))
    if flat_runs := scan(signals, windows.stretches, min_flat):
        stretches = clean_stretches(signals, chain(signals.gaps, *flat_runs.values()))
        windows = place_windows(starts, length, stretches, signals.n_epochs, average)
        cause = f"{channels_are(list(flat_runs))} flat for part of the time"
        remedy = f"Add such a channel {LEAVE_OUT.format('it')}"
        if windows is None:
            raise ValueError(f"{cause}, in every window or epoch. {remedy}.")
        if (new_loss := _describe_loss(signals, windows)) != loss:
            warn(
                f"{cause} (clipping or stimulation?). Dropping those times leaves "
                f"{new_loss}. {remedy}, if you need those times."
            )
    return windows


def _describe_loss(signals: Signals, windows: Windows) -> str:
    """Say how much of the data is used, or nothing if all of it is."""
    if windows.length is None:
        used = sum(stretch.n_samples for stretch in windows.stretches)
        total = signals.n_epochs * (signals.stop - signals.start)
        text = f"{used / signals.sfreq:g} of {total / signals.sfreq:g} s"
    else:
        used, total = windows.n_used, windows.n_planned
        text = f"{used} of {total} windows"
    if signals.is_epoched:
        text += f", in {sum(map(len, windows.groups))} of {signals.n_epochs} epochs"
    return text if used < total else ""
