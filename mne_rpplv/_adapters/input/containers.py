"""Each kind of input, turned into ``Signals``."""

import copy
import math
import threading
from collections.abc import Iterable, Sequence
from dataclasses import replace
from itertools import chain
from typing import Any

import mne
import numpy as np
from numpy.typing import NDArray

from ..._checks import check_number
from ..._logging import logger
from ..quality.gaps import annotated_gaps, concerns
from .formats.marks import list_marks, true_marks
from .picks import node_names, pick_channels, pick_rows
from .rates import refusing_misreads, reread
from .raw_samples import read_samples
from .sensors import holds_label_signals, holds_magnitudes
from .signals import SCREENED, Signals, Span

SIGNED_SOURCES = (
    'Phase needs signed sources: apply the inverse with pick_ori="normal" (on volumes, '
    'pick_ori="vector" and then stc.project("pca")), or use '
    "mne_rpplv.source.apply_inverse_labels."
)
_SCALAR_ESTIMATES = (mne.SourceEstimate, mne.VolSourceEstimate, mne.MixedSourceEstimate)
_VECTOR_ESTIMATES = (
    mne.VectorSourceEstimate,
    mne.VolVectorSourceEstimate,
    mne.MixedVectorSourceEstimate,
)
_RECORDINGS = (mne.io.BaseRaw, mne.BaseEpochs, mne.Evoked)


def to_signals(
    data: Any,
    picks: Any,
    sfreq: float | None,
    names: Sequence[str] | None,
    reject_by_annotation: bool,
) -> Signals:
    """Wrap any supported input, without modifying it or loading a Raw."""
    if sfreq is not None:
        sfreq = check_number("sfreq", sfreq, above=0)
    if isinstance(data, _RECORDINGS):
        signals = _from_recording(data, picks, reject_by_annotation)
        names = node_names(names, signals.names)
        signals = replace(
            signals,
            names=names,
            line_freq=data.info["line_freq"],
            is_source=holds_label_signals(data.info),
            is_magnitude=holds_magnitudes(data.info),
            # The faults were marked by annotations, and count only if those do.
            is_screened=reject_by_annotation and data.info.get("temp") == SCREENED,
        )
    elif isinstance(data, np.ndarray):
        signals = _from_array(data, picks, sfreq, names)
    elif isinstance(data, _SCALAR_ESTIMATES + _VECTOR_ESTIMATES):
        signals = replace(_from_iterable([data], picks, sfreq, names), is_epoched=False)
    elif isinstance(data, Iterable) and not (
        # Spectra of epochs iterate too, but not over signals.
        isinstance(data, str | bytes | dict) or hasattr(data, "info")
    ):
        signals = _from_iterable(data, picks, sfreq, names)
    else:
        raise TypeError(
            "data must be Raw, Epochs, Evoked, a source estimate, an array, or a list "
            f"or generator of the last two, got {type(data).__name__}. Open a file "
            "with mne.io.read_raw first."
        )
    stated = data.info["sfreq"] if isinstance(data, _RECORDINGS) else signals.sfreq
    if sfreq is not None and not math.isclose(sfreq, stated, rel_tol=1e-6):
        raise ValueError(
            f"sfreq={sfreq:g} Hz contradicts the data's own {stated:g} Hz. "
            "Leave sfreq out: it is for arrays."
        )
    return signals


def _from_recording(inst: Any, picks: Any, reject_by_annotation: bool) -> Signals:
    rows = pick_channels(inst.info, picks)
    names = [inst.ch_names[row] for row in rows]
    sfreq = float(inst.info["sfreq"])
    if any(not projector["active"] for projector in inst.info["projs"]):
        logger.info("Inactive projectors are not applied; apply_proj() applies them.")
    if isinstance(inst, mne.io.BaseRaw):
        return _from_raw(inst, rows, names, reject_by_annotation)
    if isinstance(inst, mne.Evoked):
        signals = _in_memory([inst.data], rows, names, sfreq, inst.times[0])
        return replace(signals, is_epoched=False)
    if not inst.preload:  # Loading drops bad epochs, in place.
        with refusing_misreads():
            inst = inst.copy().load_data()
    if len(inst) == 0:
        raise ValueError("The Epochs are empty. See epochs.drop_log for the reasons.")
    signals = _in_memory(inst.get_data(copy=False), rows, names, sfreq, inst.times[0])
    gaps = [
        gap
        for epoch, marks in enumerate(_marks_per_epoch(inst, names))
        for gap in annotated_gaps(marks, epoch, signals, reject_by_annotation)
    ]
    return replace(
        signals,
        gaps=gaps,
        events=inst.events,
        event_id=inst.event_id,
        metadata=inst.metadata,
    )


def _marks_per_epoch(
    epochs: mne.BaseEpochs, names: list[str]
) -> list[list[tuple[float, float, str]]]:
    """List each epoch's annotations, without those of channels that are not used."""
    marks = [] if epochs.annotations is None else list_marks(epochs.annotations)
    if unused := [
        index
        for index, mark in enumerate(marks)
        if not concerns(mark.description, mark.ch_names, names)
    ]:
        # MNE does not tell which channels an epoch's marks name, so they go first.
        fewer = epochs.annotations.copy()
        fewer.delete(unused)
        epochs = copy.copy(epochs).set_annotations(fewer, on_missing="ignore")
    return epochs.get_annotations_per_epoch()


def _from_raw(
    raw: mne.io.BaseRaw, rows: NDArray[np.intp], names: list[str], reject: bool
) -> Signals:
    origin = raw.first_time
    triples = [
        (mark.onset - origin, mark.duration, mark.description)
        for mark in true_marks(raw)
        if concerns(mark.description, mark.ch_names, names)
    ]
    if (own := reread(raw, names)) is not None:
        raw, rows = own, np.arange(len(names))
    lock = threading.Lock()  # File readers are not promised to be thread-safe.

    def read(span: Span) -> NDArray[Any]:
        with lock:
            return _double(read_samples(raw, rows, span.start, span.stop))

    signals = Signals(read, names, float(raw.info["sfreq"]), 0, int(raw.n_times))
    signals = replace(signals, time_of_sample_zero=raw.first_time - origin)
    gaps = annotated_gaps(triples, 0, signals, reject)
    return replace(signals, gaps=gaps, first_samp=int(raw.first_samp))


def _from_array(
    array: NDArray[Any], picks: Any, sfreq: float | None, names: Sequence[str] | None
) -> Signals:
    if array.ndim not in (2, 3) or array.size == 0:
        raise ValueError(
            "An array must have shape ([n_epochs,] n_nodes, n_times) and not be "
            f"empty, got {array.shape}."
        )
    epochs = _numeric(array)[np.newaxis] if array.ndim == 2 else _numeric(array)
    all_names = node_names(names, _default_names(epochs[0]))
    rows = pick_rows(all_names, picks)
    picked = [all_names[row] for row in rows]
    signals = _in_memory(epochs, rows, picked, _required(sfreq), 0.0)
    return replace(signals, is_epoched=array.ndim == 3)


def _from_iterable(
    items: Iterable[Any], picks: Any, sfreq: float | None, names: Sequence[str] | None
) -> Signals:
    remaining = iter(items)
    first = next(remaining, None)
    if first is None:
        raise ValueError(
            "data is an empty list, or a generator that is empty or already spent. A "
            "generator can be read once only: make a new one, or keep a list."
        )
    layout = _layout(first)
    all_names = node_names(names, _default_names(first))
    rows = pick_rows(all_names, picks)
    is_estimate = isinstance(first, _SCALAR_ESTIMATES)
    epochs = []
    for index, item in enumerate(chain([first], remaining)):
        if differing := [
            key for key, val in _layout(item).items() if val != layout[key]
        ]:
            raise ValueError(
                f"Epoch {index} differs from the first in its {differing[0]}. All "
                "epochs must have the same nodes and times."
            )
        epochs.append(_numeric(item.data if is_estimate else item)[rows])
    sfreq, tmin = (first.sfreq, first.tmin) if is_estimate else (_required(sfreq), 0.0)
    picked = [all_names[row] for row in rows]
    signals = _in_memory(epochs, np.arange(len(rows)), picked, sfreq, tmin)
    is_magnitude = is_estimate and all(
        np.isrealobj(epoch) and epoch.min() >= 0 for epoch in epochs
    )
    return replace(signals, is_source=is_estimate, is_magnitude=is_magnitude)


def _layout(item: Any) -> dict[str, object]:
    """Describe what the epochs of a list must have in common."""
    if isinstance(item, _VECTOR_ESTIMATES):
        raise ValueError(
            "A vector source estimate has three signals for each source. "
            f"{SIGNED_SOURCES}"
        )
    if isinstance(item, _SCALAR_ESTIMATES):
        return {
            "kind": "estimate",
            "shape": item.shape,
            "times": (round(item.tmin, 6), round(item.tstep, 9)),
            "vertices": [vertices.tolist() for vertices in item.vertices],
        }
    if isinstance(item, _RECORDINGS) or np.ndim(item) != 2:
        raise TypeError(
            "Each item of a list or generator must be a source estimate or an array "
            f"of shape (n_nodes, n_times), got {type(item).__name__}. Join recordings "
            "with mne.concatenate_raws or mne.concatenate_epochs, and rows with "
            "numpy.array."
        )
    return {"kind": "array", "shape": np.shape(item), "times": None, "vertices": None}


def _default_names(item: Any) -> list[str]:
    if not isinstance(item, _SCALAR_ESTIMATES):
        return [str(row) for row in range(len(item))]
    surfaces = [] if isinstance(item, mne.VolSourceEstimate) else ["lh", "rh"]
    volumes = [f"vol{index}" for index in range(len(item.vertices) - len(surfaces))]
    return [
        f"{space}-{vertex}"
        for space, vertices in zip(surfaces + volumes, item.vertices, strict=True)
        for vertex in vertices
    ]


def _in_memory(
    epochs: Any, rows: NDArray[np.intp], names: list[str], sfreq: float, tmin: float
) -> Signals:
    def read(span: Span) -> NDArray[Any]:
        return _double(epochs[span.epoch][rows, span.start : span.stop])

    return Signals(
        read,
        names,
        float(sfreq),
        start=0,
        stop=epochs[0].shape[-1],
        n_epochs=len(epochs),
        is_epoched=True,
        time_of_sample_zero=float(tmin),
    )


def _numeric(values: Any) -> NDArray[Any]:
    array = np.asarray(values)
    if array.dtype.kind not in "iufc":
        raise TypeError(f"data must hold numbers, got dtype {array.dtype}.")
    if np.ma.is_masked(values):  # Masked samples must not pass as data.
        return np.where(values.mask, np.nan, array)
    return array


def _double(array: NDArray[Any]) -> NDArray[Any]:
    return np.ascontiguousarray(array, complex if np.iscomplexobj(array) else float)


def _required(sfreq: float | None) -> float:
    if sfreq is None:
        raise ValueError("Arrays carry no sampling rate: give sfreq, in Hz.")
    return sfreq
