"""Which sensors a head model serves, and whether it belongs to the recording."""

import copy
from typing import Any

import mne
import numpy as np
from numpy.typing import NDArray

from ...._checks import list_names
from ...._logging import silenced, warn
from ..._settings import Settings
from ..channels import choose_channels
from .covariance import check_covariance, is_reduced
from .head_model import HeadModel

# How far the sensors may lie from those of the forward model, in metres. Runs of one
# session usually differ by a few millimetres.
_NEAR, _TOO_FAR = 0.003, 0.01


def unused_sensors(
    raw: mne.io.BaseRaw, settings: Settings, model: HeadModel
) -> dict[str, str]:
    """Give the reason for each picked channel that the model cannot use, or raise."""
    info = raw.info
    with silenced():
        kept, _ = choose_channels(info, settings.picks, settings.exclude, strict=False)
    types = dict(zip(kept, info.get_channel_types(kept), strict=True))
    modelled = set(model.forward["sol"]["row_names"])
    kinds = {kind for name, kind in types.items() if name in modelled}
    if not kinds:
        raise ValueError(
            f"The forward model is for {list_names(model.forward.ch_names, 3)}, but "
            f"the recording has {list_names(kept, 3)}. Give the forward model of this "
            "recording."
        )
    unused = {n: "not in the forward model" for n in kept if types[n] not in kinds}
    unused |= {
        name: "marked as bad in the noise covariance"
        for name in kept
        if name in model.noise_cov["bads"] and name not in unused
    }
    used = [name for name in kept if name not in unused]
    parts = {"forward model": modelled, "noise covariance": model.noise_cov.ch_names}
    for what, known in parts.items():
        if missing := [name for name in used if name not in known]:
            raise ValueError(
                f"The {what} lacks {len(missing)} of the recording's {len(used)} "
                f"sensors: {list_names(missing, 5)}. Give the {what} of this "
                "recording, or leave them out with `exclude`."
            )
    _check_positions(info, model.forward["info"], used)
    if not {"mag", "grad"}.isdisjoint(kinds):
        _check_compensation(info, model.forward["info"])
    check_covariance(raw, model.noise_cov, used)
    return unused


def with_sensor_info(data: Any, recorded: mne.Info, noise_cov: mne.Covariance) -> Any:
    """Give preprocessed sensors their coils and projectors again.

    EEG gets the average reference, as a projector, which every forward model assumes.
    """
    rows = [recorded["ch_names"].index(name) for name in data.ch_names]
    with silenced():
        rates = {key: data.info[key] for key in ("sfreq", "lowpass")}
        rates["lowpass"] = min(rates["lowpass"], recorded["lowpass"])
        kept = {"bads": [], "meas_date": data.info["meas_date"]}
        if not is_reduced(noise_cov, recorded):
            kept["proc_history"] = []  # Or MNE would take it for Maxwell-filtered.
        info = mne.Info({**mne.pick_info(recorded, rows), **rates, **kept})
        if "eeg" in info.get_channel_types():
            stand_in = mne.EvokedArray(np.zeros((len(rows), 1)), info)
            info = stand_in.set_eeg_reference(projection=True, ch_type="eeg").info
    data = copy.copy(data)
    data.info = info
    return data


def _check_positions(info: mne.Info, modelled: Any, names: list[str]) -> None:
    """Compare the sensors' places on the head, which tell one session from another."""
    distances = np.linalg.norm(_places(info, names) - _places(modelled, names), axis=1)
    is_eeg = np.equal(info.get_channel_types(names), "eeg")
    for own in (distances[is_eeg], distances[~is_eeg]):
        if not len(known := own[np.isfinite(own)]) or known.mean() <= _NEAR:
            continue
        problem = (
            f"The sensors lie {1e3 * known.mean():.0f} mm on average from where the "
            "forward model has them"
        )
        if known.mean() > _TOO_FAR:
            raise ValueError(
                f"{problem}, so it is for another head position or another person. "
                "Make a forward model from this recording."
            )
        warn(f"{problem}. The sources are displaced by about as much.")


def _places(info: Any, names: list[str]) -> NDArray[np.float64]:
    """Give head coordinates in metres, shape (n_names, 3); NaN where there are none."""
    channels = {channel["ch_name"]: channel for channel in info["chs"]}
    points = np.array([channels[name]["loc"][:3] for name in names], float)
    points[~np.nan_to_num(points).any(axis=1)] = np.nan
    device = mne.io.constants.FIFF.FIFFV_COORD_DEVICE
    is_meg = np.array([channels[name]["coord_frame"] == device for name in names])
    if info["dev_head_t"] is None:
        points[is_meg] = np.nan
    else:
        points[is_meg] = mne.transforms.apply_trans(info["dev_head_t"], points[is_meg])
    return points


def _check_compensation(info: mne.Info, modelled: mne.Info) -> None:
    """CTF's compensation is a part of the gain, so both must have the same grade."""
    recorded, assumed = (each.compensation_grade or 0 for each in (info, modelled))
    if recorded != assumed:
        raise ValueError(
            f"The recording has the compensation grade {recorded}, and the forward "
            f"model the grade {assumed}. Give the recording that the model was made "
            "from, or make a forward model from this one."
        )
