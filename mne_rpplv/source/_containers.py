"""Put label signals into Raw, Epochs or Evoked, as one misc channel for each."""

from collections.abc import Sequence
from typing import Any

import mne
from mne.io.constants import FIFF
from numpy.typing import NDArray

from .._adapters.input.formats.marks import list_marks, set_marks, true_marks
from .._adapters.input.sensors import MAGNITUDES, clean_times
from .._adapters.quality.gaps import concerns, marks_gap
from .._nodes.positions import DESCRIPTIONS
from ._reduction import Reduced, Reduction


def wrap_like(
    like: Any, reduced: Sequence[Reduced], reduction: Reduction, sensors: Sequence[str]
) -> Any:
    """Give label signals the form of ``like``, from whose ``sensors`` they come."""
    signals = reduction.orient(reduced, clean_times(like, sensors))
    kept = ("sfreq", "highpass", "lowpass", "meas_date", "line_freq")
    info = _label_info(reduction, **{key: like.info[key] for key in kept})
    if isinstance(like, mne.io.BaseRaw):
        raw = mne.io.RawArray(signals[0], info, like.first_samp, verbose=False)
        annotations = like.annotations
        if (marks := true_marks(like)) != list_marks(annotations):  # It was paused.
            annotations = set_marks(like.copy(), marks).annotations
        annotations = _for_all_channels(annotations, sensors)
        if annotations.orig_time is None:
            annotations.onset -= like.first_time  # set_annotations adds it again
        return raw.set_annotations(annotations, emit_warning=False)

    # Swapping the channels of a copy keeps what no constructor takes, such as the
    # sampling rate that the events of decimated epochs count in.
    labels = wrap_new(signals, info, like.times[0], isinstance(like, mne.BaseEpochs))
    result = like.copy()
    result.info["projs"].clear()
    result.info["bads"] = []
    result.pick([0]).add_channels([labels], force_update_info=True)
    result.drop_channels(result.ch_names[:1])
    result.info["description"] = info["description"]
    if isinstance(like, mne.BaseEpochs):
        result.reject = result.flat = None  # They name types of sensors.
        if like.annotations is not None:
            result.set_annotations(_for_all_channels(like.annotations, sensors))
    return result


def wrap_estimates(
    first: Any, reduced: Sequence[Reduced], reduction: Reduction, as_epochs: bool
) -> Any:
    """Give label signals the times of the source estimate ``first``."""
    info = _label_info(reduction, sfreq=first.sfreq)
    return wrap_new(reduction.orient(reduced), info, first.tmin, as_epochs)


def wrap_new(signals: NDArray, info: Any, tmin: float, as_epochs: bool) -> Any:
    """Make Epochs, or an Evoked of the only epoch, that start exactly at ``tmin``."""
    if as_epochs:
        inst = mne.EpochsArray(signals, info, tmin=tmin, verbose=False)
    else:
        inst = mne.EvokedArray(signals[0], info, tmin=tmin, verbose=False)
    # The constructors round tmin to a whole sample.
    return inst if inst.times[0] == tmin else inst.shift_time(tmin, relative=False)


def _label_info(reduction: Reduction, **settings: Any) -> Any:
    blank = mne.create_info(reduction.names, settings["sfreq"], "misc")
    for channel, position in zip(blank["chs"], reduction.positions, strict=True):
        channel["loc"][:3] = position
        channel["coord_frame"] = reduction.coord_frame
    frame = "head" if reduction.coord_frame == FIFF.FIFFV_COORD_HEAD else "mri"
    description = DESCRIPTIONS[frame] + (MAGNITUDES if reduction.is_magnitude else "")
    return mne.Info({**blank, **settings, "description": description})


def _for_all_channels(annotations: Any, sensors: Sequence[str]) -> Any:
    """Untie annotations from ``sensors``, and drop the BAD marks of other channels."""
    annotations = annotations.copy()
    if unused := [
        index
        for index, (_, _, text, channels) in enumerate(list_marks(annotations))
        if marks_gap(text) and not concerns(text, channels, sensors)
    ]:
        annotations.delete(unused)
    for index in range(len(annotations)):
        annotations.ch_names[index] = ()
    return annotations
