"""A recording of clinical size: sEEG shafts at 2,048 Hz, as an EDF of any length.

Each source has the spectrum of one contact of the real seizure, with random phases.
Sources are mixed along their shaft by ``0.5 ** distance``, and all contacts share a
reference and a little 50 Hz mains.
"""

from pathlib import Path
from string import ascii_uppercase

import numpy as np
from edfio import Edf, EdfSignal
from scipy.fft import irfft, rfftfreq
from scipy.ndimage import median_filter
from scipy.signal import welch

from .harness import read_seizure

SFREQ = 2048
SHAFT_LENGTH = 10
PIECE_SECONDS = 10
RMS, MAINS, RANGE = 100.0, 10.0, 2000.0  # in µV
REFERENCE_GAIN = 0.5  # relative to a source
RECORD_COUNT_FIELD = 236  # its offset in the EDF header


def implant_edf(folder, minutes=5, n_contacts=200):
    """Return the path of the recording, which is written unless it is there."""
    path = Path(folder) / f"implant_{n_contacts}_contacts_{minutes:g}_minutes.edf"
    if path.exists():
        return path
    path.parent.mkdir(parents=True, exist_ok=True)
    names, n_seconds = contact_names(n_contacts), round(60 * minutes)
    unfinished = path.with_suffix(".part")
    with unfinished.open("wb") as file:
        for piece in _pieces(n_contacts, n_seconds):
            edf = Edf(
                [_edf_signal(*contact) for contact in zip(names, piece, strict=True)]
            )
            file.write(edf.to_bytes()[edf.bytes_in_header_record * bool(file.tell()) :])
        file.seek(RECORD_COUNT_FIELD)
        file.write(f"{n_seconds:<8}".encode())
    return unfinished.replace(path)


def contact_names(n_contacts):
    """Return LA1 to LA10, RA1 to RA10, LB1 and so on."""
    shafts = [side + letter for letter in ascii_uppercase for side in "LR"]
    return [
        f"{shafts[index // SHAFT_LENGTH]}{index % SHAFT_LENGTH + 1}"
        for index in range(n_contacts)
    ]


def _edf_signal(name, signal):
    return EdfSignal(
        signal.clip(-RANGE, RANGE),
        SFREQ,
        label=name,
        physical_dimension="uV",
        physical_range=(-RANGE, RANGE),
    )


def _pieces(n_contacts, n_seconds):
    """Yield the signals in µV; segments fade into each other at constant power."""
    rng = np.random.default_rng(0)
    length = PIECE_SECONDS * SFREQ
    amplitudes = _amplitudes(n_contacts + 1, 2 * length)
    fade = np.sin(np.pi * (np.arange(2 * length) + 0.5) / (2 * length))
    shaft, depth = np.divmod(np.arange(n_contacts), SHAFT_LENGTH)
    mixing = 0.5 ** np.abs(depth[:, None] - depth) * (shaft[:, None] == shaft)
    mixing = np.c_[mixing, np.full(n_contacts, -REFERENCE_GAIN)].astype(np.float32)
    hum = np.sin(2 * np.pi * 50 * np.arange(length) / SFREQ)
    mains = MAINS * rng.uniform(0.5, 1.5, (n_contacts, 1)) * hum

    def segment():
        angles = 2 * np.pi * rng.random(amplitudes.shape, np.float32)
        sources = irfft(amplitudes * (np.cos(angles) + 1j * np.sin(angles)))
        return np.split(mixing @ sources * fade, 2, axis=1)

    tail = segment()[1]
    for start in range(0, n_seconds, PIECE_SECONDS):
        head, following = segment()
        yield (tail + head + mains)[:, : (n_seconds - start) * SFREQ]
        tail = following


def _amplitudes(n_sources, length):
    """Return the seizure's spectra without their own mains, for signals of one RMS."""
    raw = read_seizure()
    freqs, power = welch(raw.get_data(), raw.info["sfreq"], nperseg=2000)
    power = np.where(freqs > 45, median_filter(power, (1, 21)), power)
    wanted = rfftfreq(length, 1 / SFREQ)
    power = np.array([np.interp(wanted, freqs, row) for row in power])
    power[:, 0] = 0
    power *= (RMS * length) ** 2 / (2 * power.sum(axis=1, keepdims=True))
    return np.sqrt(power[np.arange(n_sources) % len(power)]).astype(np.float32)
