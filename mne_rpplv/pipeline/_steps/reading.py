"""Opening a clinical file, minding what MNE's readers let pass or give up on."""

import re
import struct
import tempfile
import warnings
from collections.abc import Callable
from contextlib import suppress
from os import PathLike
from pathlib import Path
from typing import Any

import mne

from ..._adapters.input.computed_raw import view
from ..._adapters.input.formats.channel_types import header_types
from ..._adapters.input.formats.edf import read_header
from ..._adapters.input.formats.joins import check_neuralynx_clock
from ..._adapters.input.formats.marks import JOIN, list_marks, set_marks, true_marks
from ..._adapters.input.formats.pauses import find_pauses
from ..._adapters.input.formats.persyst import data_file, repaired_layout, unused_inputs
from ..._adapters.input.rereading import faster_triggers
from ..._logging import warn
from .._notes import describe_error


def read_input(recording: Any) -> mne.io.BaseRaw | mne.BaseEpochs:
    """Take a Raw, Epochs, or the path of either."""
    if isinstance(recording, mne.io.BaseRaw):
        return as_recorded(recording)
    if isinstance(recording, mne.BaseEpochs):
        return recording
    if not isinstance(recording, str | PathLike):
        raise TypeError(
            "recording must be a Raw, Epochs or the path of either, got "
            f"{type(recording).__name__}. Give other data to a measure, such as "
            "partial_plv."
        )
    return _open(Path(recording))


def open_recording(path: Path) -> mne.io.BaseRaw:
    """Open a file without loading it, with its pauses marked and its channels typed."""
    if isinstance(inst := _open(path), mne.BaseEpochs):
        raise ValueError(f"{path} holds epochs. Give the recording they come from.")
    return inst


def _open(path: Path) -> mne.io.BaseRaw | mne.BaseEpochs:
    if not path.exists():
        raise FileNotFoundError(f"There is no file {path}.")
    try:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", message=".*MNE naming conventions")
            inst = _read(path)
        return as_recorded(inst) if isinstance(inst, mne.io.BaseRaw) else inst
    except MemoryError as error:
        raise ValueError(
            f"MNE's reader needs more memory to open {path} than there is. Update MNE, "
            "whose older versions need that for EDF+, or export shorter files."
        ) from error
    except Exception as error:  # Readers meet a damaged file with any error at all.
        raise ValueError(
            f"{path} could not be read as a continuous recording. "
            f"{describe_error(error)}"
        ) from error


def as_recorded(raw: mne.io.BaseRaw) -> mne.io.BaseRaw:
    """Add what the file says of pauses and channel types, to a copy if need be."""
    marks, types = true_marks(raw), header_types(raw)
    if marks != list_marks(raw.annotations) or types:
        raw = raw.copy().set_channel_types(types, on_unit_change="ignore")
        set_marks(raw, marks)
    if type(raw).__name__ == "RawNihon" and not raw.preload:
        return _block_by_block(raw)
    return raw


def _read(path: Path) -> Any:
    suffix = path.suffix.lower()
    reader: Callable[..., Any] = mne.io.read_raw
    options: dict[str, Any] = {"verbose": "warning"}
    try:
        header = read_header(path)
    except (ValueError, struct.error):
        raise ValueError("Its header is damaged. Copy or export it again.") from None
    if header:
        if faster_triggers(header):
            options["stim_channel"] = None
        if header.is_discontinuous:  # They are read anew, and put in their place.
            warnings.filterwarnings("ignore", message=r"(Omitted|Limited) \d+ annot")
    elif path.name.lower().endswith((".fif", ".fif.gz")):
        return _read_fif(path)
    elif suffix == ".set":
        with suppress(Exception):  # The reader of continuous files explains it.
            return mne.read_epochs_eeglab(path, verbose="error")
    elif suffix == ".lay":
        return _read_persyst(path)
    elif suffix == ".data":
        options["ch_type"] = "eeg"  # Nicolet does not say, and MNE must be told.
    elif re.fullmatch(r"\.ns[1-6]", suffix):
        find_pauses(path)  # MNE meets a clock that restarts with a bare assertion.
        reader = mne.io.read_raw_nsx
    elif path.is_dir() and any(path.glob("*.ncs")):
        return _read_neuralynx(path)
    try:
        return reader(path, **options)
    except Exception as error:
        if not isinstance(error.__cause__, UnicodeDecodeError):
            raise
    warn("The annotations are not UTF-8, so they were read as Latin-1.")
    return reader(path, encoding="latin1", **options)


def _read_fif(path: Path) -> mne.io.BaseRaw | mne.BaseEpochs:
    with suppress(Exception):  # The reader of continuous files explains it.
        return mne.read_epochs(path, verbose="warning")
    try:
        return mne.io.read_raw_fif(path, verbose="warning")
    except ValueError as error:
        if not re.search("No raw data|not find measurement", str(error)):
            raise
    if mne.what(path) == "evoked":
        raise ValueError(
            "It holds averaged responses, in which the coupling of single trials is "
            "lost. Give the continuous recording (with --epochs) or the file of epochs "
            "that they were made from."
        )
    raise ValueError("It holds no signals. Give the recording, often named *_raw.fif.")


def _read_neuralynx(folder: Path) -> mne.io.BaseRaw:
    check_neuralynx_clock(folder)
    try:
        return mne.io.read_raw_neuralynx(folder, verbose="warning")
    except ValueError as error:
        if "gap_tolerance_ms" not in str(error):
            raise
        raise ValueError(
            "It has pauses, which MNE cannot read through this version of neo. Install "
            'an earlier one: pip install "neo<=0.14.4".'
        ) from None


def _read_persyst(path: Path) -> mne.io.BaseRaw:
    if (repaired := repaired_layout(path)) is None:
        raw = mne.io.read_raw_persyst(path, verbose="warning")
    else:
        samples = data_file(path).absolute()
        with tempfile.TemporaryDirectory() as folder:
            Path(folder, samples.name).symlink_to(samples)  # MNE looks for it there.
            (layout := Path(folder, path.name)).write_bytes(repaired)
            raw = mne.io.read_raw_persyst(layout, verbose="warning")
            raw.filenames = [samples]
    unused = [raw.ch_names[index] for index in unused_inputs(path)]
    return raw.set_channel_types(dict.fromkeys(unused, "misc"), on_unit_change="ignore")


def _block_by_block(raw: mne.io.BaseRaw) -> mne.io.BaseRaw:
    """Keep MNE from reading across a Nihon Kohden file's blocks, where it fails."""
    marks, sfreq = list_marks(raw.annotations), raw.info["sfreq"]
    joins = [m.onset - raw.first_time for m in marks if m.description == JOIN[1]]
    breaks = sorted({round(time * sfreq + 0.25) for time in joins})
    return view(raw, breaks=breaks) if breaks else raw
