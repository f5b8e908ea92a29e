"""Whether a noise covariance rests on enough samples, and on data cleaned alike."""

import mne
import numpy as np
from numpy.typing import NDArray

from ...._adapters.input.raw_samples import read_samples
from ...._logging import warn

_SAMPLES_PER_SENSOR = 5  # As mne.compute_covariance asks
# Maxwell filtering leaves at most 80 dimensions of 102 magnetometers, or of more
# sensors. Projectors and ICA take far fewer away.
_REDUCED = 0.8
# Of the largest variance: what a file's rounding leaves of none
_FAINT_NOISE, _FAINT_SIGNAL = 1e-6, 1e-10


def check_covariance(
    raw: mne.io.BaseRaw, noise_cov: mne.Covariance, used: list[str]
) -> None:
    """Warn of too few samples, and refuse cleaned noise for data that are not clean."""
    if noise_cov["diag"]:
        return
    needed = _SAMPLES_PER_SENSOR * (len(used) + 1)
    if (n_samples := _n_samples(noise_cov)) < needed:
        warn(
            f"The noise covariance rests on {n_samples} samples, and {len(used)} "
            f"sensors need {needed} or more. Unless it was regularised, noise may pass "
            "for sources. Compute it from more data."
        )
    meg = _meg_sensors(noise_cov, raw.info)
    if set(meg).isdisjoint(used) or n_samples < needed:  # Its rank then tells little.
        return
    is_filtered = any(
        step.get("max_info", {}).get("sss_info") for step in raw.info["proc_history"]
    )
    rank = _noise_rank(noise_cov, meg)
    if rank > _REDUCED * len(meg):
        if is_filtered:
            warn(
                f"The recording is Maxwell-filtered, but the noise covariance has rank "
                f"{rank} for {len(meg)} MEG sensors. Unless it was regularised, it is "
                "of other data: compute it after the filtering."
            )
    elif not is_filtered and rank < _REDUCED * _signal_rank(raw, meg):
        raise ValueError(
            f"The noise covariance has rank {rank} for {len(meg)} MEG sensors, as "
            "after Maxwell filtering, but the recording was not cleaned in that way. "
            "Analyse the cleaned recording, or give a covariance of this one."
        )


def is_reduced(noise_cov: mne.Covariance, info: mne.Info) -> bool:
    """Tell whether its MEG part has the low rank that Maxwell filtering leaves."""
    if noise_cov["diag"] or not (meg := _meg_sensors(noise_cov, info)):
        return False
    return _noise_rank(noise_cov, meg) <= _REDUCED * len(meg)


def _n_samples(noise_cov: mne.Covariance) -> float:
    """Give infinity for the placeholder in a covariance that was made by hand."""
    return noise_cov["nfree"] + 1 if noise_cov["nfree"] > 1 else np.inf


def _meg_sensors(noise_cov: mne.Covariance, info: mne.Info) -> list[str]:
    """List all good ones, picked or not, since a low rank shows best among many."""
    good = set(noise_cov.ch_names) - set(noise_cov["bads"])
    names = (info.ch_names[at] for at in mne.pick_types(info, meg=True, ref_meg=False))
    return [name for name in names if name in good]


def _noise_rank(noise_cov: mne.Covariance, names: list[str]) -> int:
    rows = [noise_cov.ch_names.index(name) for name in names]
    return _rank(noise_cov.data[np.ix_(rows, rows)], _FAINT_NOISE)


def _signal_rank(raw: mne.io.BaseRaw, names: list[str]) -> int:
    """Give the rank of some samples from the middle, where recordings are running."""
    length = _SAMPLES_PER_SENSOR * len(names)
    start = max(raw.n_times - length, 0) // 2
    rows = [raw.ch_names.index(name) for name in names]
    samples = np.nan_to_num(read_samples(raw, rows, start, start + length))
    return _rank(np.cov(samples), _FAINT_SIGNAL)


def _rank(matrix: NDArray[np.float64], faint: float) -> int:
    scale = np.sqrt(np.diag(matrix)).clip(np.finfo(float).tiny ** 0.25)
    variances = np.linalg.eigvalsh(matrix / np.outer(scale, scale))
    return int((variances > faint * variances[-1]).sum())
