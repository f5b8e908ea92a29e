"""From a recording as it was read to the signals whose network is estimated."""

import copy
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace

import mne
import numpy as np
from numpy.typing import NDArray

from ..._adapters.input.computed_raw import view
from ..._adapters.input.rates import at_own_rate, check_band_was_recorded
from ..._adapters.input.signals import Span
from ..._logging import logger, silenced, warn
from ..._nodes.positions import read_positions
from ...clinical import bipolar_montage, bipolar_pairs
from .._privacy import identifiers, redact
from .._settings import Settings
from .channels import (
    channel_positions,
    check_enough,
    choose_channels,
    describe_left_out,
)
from .faulty_channels import UNUSABLE, Survey
from .period import Period, choose_period
from .transforms.chain import transform

__all__ = ["UNUSABLE", "Recording", "preprocess", "screen", "transformed"]

Pairs = dict[str, tuple[str, str]]  # The contacts of each bipolar channel
# Given the chosen period and channels, and the number of nodes, it may refuse the work.
CheckSize = Callable[[mne.io.BaseRaw, int], object]


@dataclass(frozen=True)
class Recording:
    """Signals that are ready for a measure, and what was done to get them."""

    raw: mne.io.BaseRaw  # Without epochs, its first sample lies at period.start.
    period: Period
    left_out: dict[str, str]  # The reason for each channel
    pairs: Pairs
    coord_frame: str
    identifiers: list[str]
    stretches: Sequence[Span] = ()  # The clean ones, at the recorded rate
    # What is analysed in place of raw. The period then counts from each event.
    epochs: mne.BaseEpochs | None = None
    # Each name's number of epochs, whose events have the codes 1 and 2 in this order
    conditions: Mapping[str, int] = field(default_factory=dict)
    n_sensors: int | None = None  # From so many, the signals of regions were estimated.

    @property
    def data(self) -> mne.io.BaseRaw | mne.BaseEpochs:
        """What the measure gets."""
        return self.raw if self.epochs is None else self.epochs

    @property
    def montage(self) -> mne.channels.DigMontage | None:
        """The positions of the channels, if two or more have one."""
        positions = channel_positions(self.data.info)
        if len(positions) < 2:
            return None
        return mne.channels.make_dig_montage(positions, coord_frame=self.coord_frame)

    @property
    def marks(self) -> list[tuple[float, float, str]]:
        """The annotations as (start, stop, text), in the file's own seconds."""
        if self.epochs is not None:
            return [(0.0, 0.0, "event")] * (self.period.start <= 0 <= self.period.stop)
        notes = self.raw.annotations
        starts = notes.onset - self.raw.first_time + self.period.start
        texts = [redact(text, self.identifiers) for text in notes.description]
        return list(zip(starts, starts + notes.duration, texts, strict=True))


def preprocess(
    raw: mne.io.BaseRaw,
    settings: Settings,
    *,
    montage: mne.channels.DigMontage | None = None,
    strict: bool = True,
    n_jobs: int | None = None,
    check_size: CheckSize | None = None,
    unused: Mapping[str, str] | None = None,
) -> Recording:
    """Pick, crop, screen, re-reference and filter a copy of ``raw``.

    A file is read once here, in blocks, to screen it. The result is not loaded either:
    it computes its samples as they are read. ``strict`` is that of ``choose_channels``,
    and ``unused`` gives the reasons for leaving out further channels.
    """
    screened = screen(raw, settings, montage, strict, check_size, unused)
    return transformed(screened, settings, n_jobs)


def transformed(
    screened: Recording, settings: Settings, n_jobs: int | None
) -> Recording:
    """Set up the reference, the notch and the new rate. No samples are computed yet."""
    if not (settings.notch or settings.resample or settings.reference):
        return screened
    with mne.use_log_level("warning"):
        raw = transform(
            screened.raw, settings, screened.pairs, screened.stretches, n_jobs
        )
    return replace(screened, raw=raw)


def screen(
    raw: mne.io.BaseRaw,
    settings: Settings,
    montage: mne.channels.DigMontage | None,
    strict: bool,
    check_size: CheckSize | None,
    unused: Mapping[str, str] | None = None,
) -> Recording:
    """Pick, crop and screen. The result can be sent to another process."""
    period, private = choose_period(raw, settings), identifiers(raw)
    raw = copy.copy(raw)  # Only its info is changed here, so the samples can be shared.
    raw.info = raw.info.copy()
    coord_frame = _place_channels(raw, montage)
    _, left_out = choose_channels(
        raw.info, settings.picks, settings.exclude, strict=strict
    )
    left_out |= unused or {}
    faulty: dict[str, str] = {}
    with mne.use_log_level("warning"):
        with silenced():  # The pairs are final only once the dead contacts are known.
            pairs, _ = _pair(raw.info, settings, left_out)
        chosen = _select(raw, settings, period, pairs, left_out)
        if check_size is not None:
            check_size(chosen, len(pairs or chosen.ch_names))
        while True:
            survey = Survey(chosen, pairs, settings)
            faulty |= (found := survey.faulty())
            if not found:
                break
            with silenced():
                pairs, _ = _pair(raw.info, settings, left_out | faulty)
                chosen = _select(raw, settings, period, pairs, left_out | faulty)
            if survey.holds_for(chosen):
                break
        pairs, lonely = _pair(raw.info, settings, left_out | faulty, chosen)
    left_out |= dict.fromkeys(lonely, "without a good neighbour on a shaft")
    for sentence in describe_left_out(left_out):
        logger.info(sentence)
    if any(reason.startswith("named like") for reason in left_out.values()):
        logger.info("To keep a channel whatever its name, give it with --picks.")
    if faulty:
        warn(" ".join(describe_left_out(faulty)))
    period = period._replace(start=chosen.first_time - raw.first_time)
    with mne.use_log_level("warning"):
        stretches = survey.mark(chosen, pairs)
    left_out |= faulty
    return Recording(chosen, period, left_out, pairs, coord_frame, private, stretches)


def _pair(
    info: mne.Info,
    settings: Settings,
    left_out: dict[str, str],
    screened: mne.io.BaseRaw | None = None,
) -> tuple[Pairs, list[str]]:
    """Give the bipolar pairs, if they are wanted, and the good contacts in none."""
    kept = [name for name in info.ch_names if name not in left_out]
    check_enough(kept, left_out)
    if settings.reference != "bipolar":
        return {}, []
    info = info.copy()
    info["bads"] = [name for name in info.ch_names if name in left_out]
    found = bipolar_pairs(info, inst=screened)
    pairs = {name: pair for name, pair in found.items() if name not in left_out}
    if not pairs:  # The montage knows best how to explain that.
        stand_in = mne.EvokedArray(np.zeros((info["nchan"], 1)), info)
        bipolar_montage(stand_in.pick(kept), pairs=pairs)
    paired = {name for pair in pairs.values() for name in pair}
    return pairs, [name for name in kept if name not in paired]


def _select(
    raw: mne.io.BaseRaw,
    settings: Settings,
    period: Period,
    pairs: Pairs,
    left_out: dict[str, str],
) -> mne.io.BaseRaw:
    """Copy the period of the channels that are used, at their own rate."""
    used = {name for pair in pairs.values() for name in pair} or {*raw.ch_names}
    chosen = at_own_rate(
        raw, [n for n in raw.ch_names if n in used and n not in left_out]
    )
    chosen.info["bads"] = []  # One that is still here was picked by its name.
    sfreq = chosen.info["sfreq"]
    highest = max((fmax for _, fmax in settings.bands), default=None)
    check_band_was_recorded(chosen, "all", highest)
    if settings.resample and (highest or 0) >= sfreq / 2:
        raise ValueError(
            f"The band reaches {highest:g} Hz, but data recorded at {sfreq:g} Hz holds "
            f"nothing from {sfreq / 2:g} Hz up, even when resampled. Lower the band."
        )
    shift = chosen.first_time - raw.first_time
    first, last = (round((time - shift) * sfreq) for time in period[:2])
    stop = min(last + 1, chosen.n_times)
    start = min(max(first, 0), stop - 1)
    if stop - start == chosen.n_times:
        return chosen
    if chosen.preload:
        return chosen.crop(start / sfreq, (stop - 1) / sfreq)
    return view(chosen, start, stop)


def _place_channels(
    raw: mne.io.BaseRaw, montage: mne.channels.DigMontage | None
) -> str:
    """Put the montage's positions, or the file's own, in one frame, and name it."""
    points: dict[str, NDArray[np.float64]] = {}
    frame = "unknown"
    if montage is not None:
        placed = montage.get_positions()
        points, frame = placed["ch_pos"] or {}, placed["coord_frame"]
    elif channel_positions(raw.info):
        try:
            own = read_positions(raw.info, raw.ch_names)
            points, frame = dict(zip(own.names, own.points, strict=True)), own.frame
        except ValueError as error:
            warn(f"The recording's positions are not used. {error}")
    # Not set_montage, which would move them to the head frame or guess at one.
    for channel in raw.info["chs"]:
        channel["loc"][:3] = points.get(channel["ch_name"], np.nan)
    return frame
