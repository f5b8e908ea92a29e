"""Opening a clinical file, minding what MNE's readers let pass or give up on."""

import re
import warnings
from pathlib import Path

import mne
import numpy as np

from ..._checks import list_names
from ..._logging import warn
from .._notes import describe_error

_SAMPLE_BYTES = {b"EDF+D": 2, b"BDF+D": 3}  # of the files that may have pauses
_SHORTEST_PAUSE = 1e-3  # seconds; time stamps are rounded


def open_recording(path: Path) -> mne.io.BaseRaw:
    """Open any file that ``mne.io.read_raw`` opens, without loading it."""
    if not path.exists():
        raise FileNotFoundError(f"There is no file {path}.")
    try:
        pauses = _edf_pauses(path) if path.suffix.lower() in (".edf", ".bdf") else []
        if not pauses:
            return _read(path)
    except Exception as error:  # Readers meet a damaged file with any error at all.
        raise ValueError(
            f"{path} could not be read as a continuous recording. "
            f"{describe_error(error)}"
        ) from error
    raise ValueError(
        f"{path} is a discontinuous EDF+D file, paused after "
        f"{list_names([f'{at:g}' for at in pauses])} s of signal. Its parts would be "
        "joined and its annotations misplaced. Export each part as a file of its own."
    )


def _read(path: Path) -> mne.io.BaseRaw:
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", message=".*MNE naming conventions")
        try:
            return mne.io.read_raw(path, verbose="warning")
        except Exception as error:
            if not isinstance(error.__cause__, UnicodeDecodeError):
                raise
    warn("The annotations are not UTF-8, so they were read as Latin-1.")
    return mne.io.read_raw(path, encoding="latin1", verbose="warning")


def _edf_pauses(path: Path) -> list[float]:
    """List the seconds of signal after which the records' time stamps jump."""
    with path.open("rb") as file:
        header = file.read(256)
        if (width := _SAMPLE_BYTES.get(header[192:197])) is None:
            return []
        duration, n_signals = float(header[244:252]), int(header[252:256])
        fields = file.read(256 * n_signals)
        labels = np.frombuffer(fields, "S16", n_signals)
        sizes = width * np.frombuffer(fields, "S8", n_signals, 216 * n_signals).astype(
            int
        )
        stamped = [b"DF Annotations" in label for label in labels].index(True)
        stamps = []
        first = file.tell() + sizes[:stamped].sum()
        for position in range(first, path.stat().st_size, sizes.sum()):
            file.seek(position)
            if stamp := re.match(rb"[+-][\d.]+(?=\x14)", file.read(sizes[stamped])):
                stamps.append(float(stamp[0]))
    is_pause = np.abs(np.diff(stamps) - duration) > _SHORTEST_PAUSE
    return ((np.flatnonzero(is_pause) + 1) * duration).tolist()
