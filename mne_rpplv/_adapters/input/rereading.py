"""Opening an EDF, BDF or GDF file anew, to read it right and to check a Raw by it."""

import warnings
from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import partial
from typing import Any

import mne
import numpy as np
from numpy.typing import NDArray

from ..._logging import silenced
from .computed_raw import ReadParts
from .formats.edf import Header
from .raw_samples import read_samples
from .upsampling import read_upsampled

_MNE_WARNING = "Loading an EDF with mixed sampling frequencies"
_MISREAD = (
    "The file has several sampling rates, and MNE misplaces the samples of the slower "
    "channels when it reads only a part of it. Open it with preload=True, or without "
    "the faster channels (exclude=), before you crop, rename, join or epoch it."
)
_LIKENESS_MARGIN = 0.1  # In correlation; reading whole records changes only the ends.
_COMPARED_AT_ONCE = 16  # channels


def file_reader(
    header: Header, labels: Sequence[str], sfreq: float, first_samp: int
) -> ReadParts:
    """Read the labelled channels at ``sfreq``, from ``first_samp`` on.

    MNE is given the channels of one rate at a time, which it reads right.
    """
    by_rate = defaultdict(list)
    for label in labels:
        by_rate[header.channels[label].sfreq].append(label)
    groups = [(_reopen(header, group), group) for group in by_rate.values()]
    return partial(_read_groups, groups, labels, sfreq, first_samp)


def _read_groups(
    groups: list[tuple[mne.io.BaseRaw, list[str]]],
    labels: Sequence[str],
    sfreq: float,
    offset: int,
    rows: list[int],
    start: int,
    stop: int,
) -> Iterator[NDArray[np.float64]]:
    samples = np.empty((len(rows), stop - start))
    for raw, group in groups:
        if places := [at for at, row in enumerate(rows) if labels[row] in group]:
            own = [group.index(labels[rows[at]]) for at in places]
            samples[places] = read_upsampled(
                raw, own, start + offset, stop + offset, sfreq
            )
    yield samples


def is_as_in_file(raw: mne.io.BaseRaw, in_file: dict[str, str], header: Header) -> bool:
    """Tell whether nothing was done to these channels of a loaded Raw but cropping."""
    names = list(in_file)
    with silenced():
        whole = _reopen_like(raw, header, list(dict.fromkeys(in_file.values())))
        for first in range(0, len(names), _COMPARED_AT_ONCE):
            some = names[first : first + _COMPARED_AT_ONCE]
            fresh = whole.get_data([whole.ch_names.index(in_file[n]) for n in some])
            if not np.array_equal(
                raw.get_data([raw.ch_names.index(name) for name in some]),
                fresh[:, raw.first_samp : raw.last_samp + 1],
            ):
                return False
    return True


@contextmanager
def refusing_misreads() -> Iterator[None]:
    """Turn MNE's warning that it has stretched a part of a file into an error."""
    with warnings.catch_warnings(), mne.use_log_level("warning"):
        warnings.filterwarnings("error", message=_MNE_WARNING)
        try:
            yield
        except RuntimeWarning as warning:
            if _MNE_WARNING not in str(warning):
                raise
            raise ValueError(_MISREAD) from None


def faster_triggers(header: Header) -> list[str]:
    """List trigger channels that outrun all others: MNE then gets the rate wrong."""
    rates = {name: channel.sfreq for name, channel in header.channels.items()}
    triggers = [name for name in rates if name.lower() in ("status", "trigger")]
    others = [rate for name, rate in rates.items() if name not in triggers]
    return [name for name in triggers if rates[name] > max(others, default=np.inf)]


def check_trigger_rate(raw: mne.io.BaseRaw, header: Header) -> None:
    """Refuse a Raw whose rate MNE has got wrong because of a fast trigger."""
    for name in faster_triggers(header):
        is_too_long = False
        if header.record_bytes and len(raw.filenames) == 1:
            duration = (len(header.records()) + 1) * header.record_duration
            is_too_long = raw.last_samp / raw.info["sfreq"] > duration
        is_slowed = name in raw.ch_names and not raw.preload
        if is_too_long or (
            is_slowed and raw.info["sfreq"] < 0.999 * header.channels[name].sfreq
        ):
            raise ValueError(
                f"{name} has a higher sampling rate than all other channels, and MNE "
                f"then slows the recording down. Open it with exclude=[{name!r}]."
            )


def try_one_record(raw: mne.io.BaseRaw, names: Sequence[str], header: Header) -> None:
    """Let MNE tell whether channels that cannot be traced to the file are slow."""
    length = round(header.record_duration * raw.info["sfreq"])
    start = -raw.first_samp % length
    if start + length >= raw.n_times:
        start = 0
    with refusing_misreads():
        rows = [raw.ch_names.index(name) for name in names]
        read_samples(raw, rows, start, start + length)


def check_same_channels(
    raw: mne.io.BaseRaw, in_file: dict[str, str], header: Header
) -> None:
    """Refuse to go by names that the user has passed from one channel to another."""
    types = dict(zip(raw.ch_names, raw.get_channel_types(), strict=True))
    names = [name for name in in_file if types[name] != "stim"] or list(in_file)
    n_times = min(raw.n_times, round(2 * header.record_duration * raw.info["sfreq"]))
    fresh = _reopen_like(raw, header, [in_file[name] for name in names])
    if not np.array_equal(
        read_samples(raw, [raw.ch_names.index(name) for name in names], 0, n_times),
        read_samples(
            fresh,
            [fresh.ch_names.index(in_file[name]) for name in names],
            raw.first_samp,
            raw.first_samp + n_times,
        ),
    ):
        raise ValueError(_MISREAD)


def check_loaded_right(
    raw: mne.io.BaseRaw, name: str, header: Header, in_file: str
) -> None:
    """Refuse a Raw that was cropped and then loaded, also if filtered since."""
    if len(raw.filenames) > 1:
        return
    with silenced():
        whole = _reopen_like(raw, header, [in_file])
        start, stop = raw.first_samp, raw.last_samp + 1
        if raw.n_times == whole.n_times or stop > whole.n_times:
            return
        versions = [
            raw.get_data([raw.ch_names.index(name)])[0].real,
            whole.get_data([0])[0, start:stop],
            whole.get_data([0], start, stop)[0],
        ]
    with np.errstate(invalid="ignore", divide="ignore"):
        _, like_right, like_misread = abs(np.corrcoef(np.diff(versions))[0])
    if like_misread > like_right + _LIKENESS_MARGIN:
        raise ValueError(_MISREAD)


def _reopen(header: Header, names: list[str]) -> mne.io.BaseRaw:
    options: dict[str, Any] = {"include": names, "stim_channel": None}
    if header.path.suffix.lower() != ".gdf":
        options |= {"exclude_after_unique": True, "encoding": "latin1"}
    raw = mne.io.read_raw(header.path, **options)
    return raw.pick([raw.ch_names.index(name) for name in names])


def _reopen_like(
    raw: mne.io.BaseRaw, header: Header, names: list[str]
) -> mne.io.BaseRaw:
    """Open the named channels at the rate of ``raw``, with one that sets the pace."""
    sfreq = raw.info["sfreq"]
    pacer = next(key for key, one in header.channels.items() if one.sfreq == sfreq)
    return _reopen(header, list(dict.fromkeys([*names, pacer])))
