"""Read the sensor data that an inverse needs, after checking that the two match."""

from collections.abc import Iterator, Sequence
from typing import Any

import mne
import numpy as np
from numpy.typing import NDArray

from ..._checks import list_names
from ..._logging import warn
from ..quality.gaps import bare_text, concerns
from .formats.marks import true_marks
from .rates import refusing_misreads
from .raw_samples import read_samples

_BLOCK_SAMPLES = 4096
# Ends the description of label signals, which outlives filtering, epoching and saving.
MAGNITUDES = "; made of magnitudes"


def holds_label_signals(info: Any) -> bool:
    """Tell whether the channels are the signals of regions."""
    return "Label signals; " in (info["description"] or "")


def holds_magnitudes(info: Any) -> bool:
    """Tell whether label signals were made of sources that had lost their sign."""
    return (info["description"] or "").endswith(MAGNITUDES)


def load(inst: Any, name: str = "inst") -> Any:
    """Check the type of ``inst``, and load a copy of Epochs that are still on disk."""
    if not isinstance(inst, mne.io.BaseRaw | mne.BaseEpochs | mne.Evoked):
        raise TypeError(
            f"{name} must be Raw, Epochs or Evoked, got {type(inst).__name__}."
        )
    if isinstance(inst, mne.BaseEpochs):
        if not inst.preload:
            with refusing_misreads():
                inst = inst.copy().load_data()
        if not len(inst):
            raise ValueError("No epoch is left. See epochs.drop_log for the reasons.")
    return inst


def check_channels(info: Any, names: Sequence[str], model_info: Any) -> None:
    """Raise unless the data's channels ``names`` are as the model expects them."""
    if missing := [name for name in names if name not in info["ch_names"]]:
        raise ValueError(
            f"The inverse operator needs {list_names(missing)}, which the data lack. "
            f"Make the operator with the info of these data."
        )
    if bad := [name for name in names if name in info["bads"]]:
        raise ValueError(
            f"The inverse operator uses {list_names(bad)}, marked as bad in the data. "
            f"Make the operator with the info of these data, or interpolate them."
        )
    grades = info.compensation_grade or 0, model_info.compensation_grade or 0
    kinds = info.get_channel_types(list(names))
    if "mag" in kinds and grades[0] != grades[1]:
        raise ValueError(
            f"The data have compensation grade {grades[0]} and the model grade "
            f"{grades[1]}. Use apply_gradient_compensation({grades[1]})."
        )
    is_averaged = any(
        proj["kind"] == mne.io.constants.FIFF.FIFFV_PROJ_ITEM_EEG_AVREF
        or proj["desc"].startswith("Average EEG")
        for proj in info["projs"]
    )
    if "eeg" in kinds and (info["custom_ref_applied"] or not is_averaged):
        raise ValueError(
            "Source modelling needs EEG with an average reference projector. Use "
            "set_eeg_reference(projection=True)."
        )


def check_projectors(info: Any, names: Sequence[str], known: Sequence[Any]) -> None:
    """Warn of projectors of the data that are not among those ``known``."""

    def vectors(proj: Any) -> NDArray:
        columns = dict(
            zip(proj["data"]["col_names"], proj["data"]["data"].T, strict=True)
        )
        absent = np.zeros(len(proj["data"]["data"]))
        return np.array([columns.get(name, absent) for name in names], float)

    span = np.hstack([np.zeros((len(names), 1)), *map(vectors, known)])
    unknown = []
    for proj in info["projs"]:
        own = vectors(proj)
        outside = own - span @ np.linalg.lstsq(span, own)[0]
        if np.linalg.norm(outside) > 1e-3 * np.linalg.norm(own):
            unknown.append(proj["desc"])
    if unknown:
        warn(
            f"The inverse operator does not know the projectors {list_names(unknown)} "
            f"of the data, which biases the sources. Make it with the data's info."
        )


def in_native_order(noise_cov: mne.Covariance) -> mne.Covariance:
    """Copy it: a diagonal one keeps its file's byte order, on which MNE fails."""
    native = noise_cov.copy()
    native["data"] = native.data.astype(float)
    return native


def read_epochs(inst: Any, names: Sequence[str]) -> Iterator[NDArray]:
    """Yield each epoch, shape (n_channels, n_times). An Evoked or a Raw is one.

    A Raw is zero under BAD annotations, so that nothing is fitted to its artefacts.
    """
    picks = mne.pick_channels(inst.ch_names, list(names), ordered=True)
    if isinstance(inst, mne.BaseEpochs):
        for epoch in inst.get_data(copy=False):
            yield _finite(epoch[picks], names)
    else:
        with refusing_misreads():
            data = inst.get_data(picks)
        yield _finite(np.where(clean_times(inst, names), data, 0), names)


def read_blocks(raw: Any, names: Sequence[str]) -> Iterator[NDArray]:
    """Yield a Raw in blocks. Only samples under BAD annotations may be missing."""
    picks = mne.pick_channels(raw.ch_names, list(names), ordered=True)
    is_clean = clean_times(raw, names)
    for start in range(0, raw.n_times, _BLOCK_SAMPLES):
        stop = min(start + _BLOCK_SAMPLES, raw.n_times)
        with refusing_misreads():
            block = read_samples(raw, picks, start, stop)
        if not np.isfinite(block).all():
            _finite(block[:, is_clean[start:stop]], names)
            block = np.where(np.isfinite(block), block, np.nan)
        yield block


def clean_times(inst: Any, names: Sequence[str]) -> NDArray[np.bool_]:
    """Mark the samples outside a Raw's BAD marks on ``names``; all of other data."""
    if not isinstance(inst, mne.io.BaseRaw):
        return np.ones(len(inst.times), dtype=bool)
    is_clean = np.ones(inst.n_times, dtype=bool)
    for onset, duration, text, channels in true_marks(inst):
        if bare_text(text).startswith("bad") and concerns(text, channels, names):
            ends = onset - inst.first_time + np.array([0, duration])
            start, stop = np.round(ends * inst.info["sfreq"]).astype(int).clip(0)
            is_clean[start:stop] = False
    if not is_clean.any():
        raise ValueError("BAD annotations cover all the data. Remove some of them.")
    return is_clean


def _finite(data: NDArray, names: Sequence[str]) -> NDArray:
    broken = np.flatnonzero(~np.isfinite(data).all(axis=1)).tolist()
    if broken:
        raise ValueError(
            f"There are NaN or infinite values in "
            f"{list_names([names[index] for index in broken])}. Mark these channels as "
            f"bad, or leave the samples out."
        )
    return data


def usable_channels(info: Any, forward: Any, noise_cov: Any) -> list[str]:
    """List the channels that are good in the data, the forward model and the noise."""
    for name, value, kind in [
        ("forward", forward, mne.Forward),
        ("noise_cov", noise_cov, mne.Covariance),
    ]:
        if not isinstance(value, kind):
            raise TypeError(
                f"{name} must be an mne.{kind.__name__}, got {type(value).__name__}."
            )
    good = set(info["ch_names"]) & set(noise_cov.ch_names)
    good -= {*info["bads"], *noise_cov["bads"]}
    names = [name for name in forward["sol"]["row_names"] if name in good]
    if not names:
        raise ValueError(
            "The data, forward and noise_cov have no good channel in common. Check "
            "that they come from the same recording."
        )
    return names
