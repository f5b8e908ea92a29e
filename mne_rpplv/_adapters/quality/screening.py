"""Leaving out the windows that cannot be used, and saying so."""

from collections.abc import Iterable, Mapping
from itertools import chain

from ..._logging import logger, warn
from ..input.signals import Listener, Signals, Span
from ..windowing.bands import Band
from ..windowing.windows import Windows, place_windows, window_starts
from .faults import LEAVE_OUT, Faults, channels_are, object_to_channels, scan
from .gaps import clean_stretches
from .mains import warn_of_mains

# A channel is flat where it stands still for longer than this, or for half a window.
_FLAT_SECONDS = 0.5
_FEWEST_FLAT_SAMPLES = 16  # Coarsely quantised signals repeat a value by chance.


def screen(
    signals: Signals,
    bands: list[Band],
    duration: float | None,
    overlap: float,
    average: bool,
    n_jobs: int | None = 1,
    listener: Listener | None = None,
) -> Windows:
    """Give the windows that are free of BAD annotations, joins and faulty samples."""
    screening = Screening(signals, duration, overlap, average)
    windows = screening.unmarked
    if loss := _describe_loss(signals, windows):
        logger.info(f"BAD annotations and joins leave {loss}.")
    if not signals.is_screened:
        windows = screening.drop(screening.find_faults({}, n_jobs, listener))
    warn_of_mains(signals, windows.stretches, bands)
    return windows


class Screening:
    """The steps of ``screen``, for a caller that deals with faulty channels itself."""

    def __init__(
        self, signals: Signals, duration: float | None, overlap: float, average: bool
    ) -> None:
        self._signals, self._average = signals, average
        self._starts, self._length = window_starts(signals, duration, overlap)
        windows = self.avoiding(())
        if windows is None:
            stretches = clean_stretches(signals, signals.gaps)
            longest = max((stretch.n_samples for stretch in stretches), default=0)
            raise ValueError(
                "No clean data is left: BAD annotations or joins touch every window or "
                f"epoch (the longest clean stretch is {longest / signals.sfreq:g} s). "
                "Use a shorter duration, or reject_by_annotation=False."
            )
        self.unmarked = windows  # Those that no annotation touches

    def avoiding(self, spans: Iterable[Span]) -> Windows | None:
        """Place the windows between the signals' own gaps and ``spans``, if any fit."""
        signals = self._signals
        stretches = clean_stretches(signals, chain(signals.gaps, spans))
        return place_windows(
            self._starts, self._length, stretches, signals.n_epochs, self._average
        )

    def find_faults(
        self,
        pairs: Mapping[str, tuple[str, str]],
        n_jobs: int | None = 1,
        listener: Listener | None = None,
    ) -> Faults:
        """Scan the samples of the unmarked windows' stretches, and ``pairs`` too."""
        signals = self._signals
        n_samples = self._length or signals.stop - signals.start
        min_flat = min(round(_FLAT_SECONDS * signals.sfreq) + 1, n_samples // 2)
        min_flat = max(min_flat, min(_FEWEST_FLAT_SAMPLES, n_samples))
        return scan(signals, self.unmarked.stretches, min_flat, pairs, n_jobs, listener)

    def drop(self, faults: Faults) -> Windows:
        """Raise for unusable channels, and give the windows that no fault touches."""
        names = faults.names
        object_to_channels(faults)
        remedy = f"Add such a channel {LEAVE_OUT.format('it')}"
        windows, avoided = self.unmarked, list(chain(*faults.flat.values()))
        if faults.flat:
            flat = channels_are([names[row] for row in faults.flat])
            cause = f"{flat} flat for part of the time"
            if (fewer := self.avoiding(avoided)) is None:
                raise ValueError(f"{cause}, in every window or epoch. {remedy}.")
            cause += " (clipping or stimulation?)"
            self._say(windows, fewer, cause, f" {remedy}, if you need those times.")
            windows = fewer
        if faults.padding:
            avoided += faults.padding
            first = self._signals.time(faults.padding[0].start)
            cause = (
                f"All channels jump to a constant value, first at {first:g} s (padding "
                "or lost samples?)"
            )
            if (fewer := self.avoiding(avoided)) is None:
                raise ValueError(
                    f"{cause}, in every window or epoch. Use a shorter duration, or "
                    "cut those times off with tmin and tmax."
                )
            self._say(windows, fewer, cause, "")
            windows = fewer
        for runs_of, state, when in [
            (faults.clipped, "clipped", "again and again"),
            (faults.lost, "stuck at one value", "for a moment (lost samples?)"),
        ]:
            if not runs_of:
                continue
            cause = f"{channels_are([names[row] for row in runs_of])} {state}"
            avoided += chain(*runs_of.values())
            if (fewer := self.avoiding(avoided)) is None:
                # The signals are distorted, but still hold a phase.
                warn(
                    f"{cause} in every window or epoch, so those times are kept and "
                    f"may distort the network. {remedy}."
                )
                break
            cause += f" {when}"
            self._say(windows, fewer, cause, f" {remedy}, if you need those times.")
            windows = fewer
        return windows

    def _say(self, before: Windows, after: Windows, cause: str, remedy: str) -> None:
        loss = _describe_loss(self._signals, after)
        if loss != _describe_loss(self._signals, before):
            warn(f"{cause}. Dropping those times leaves {loss}.{remedy}")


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
