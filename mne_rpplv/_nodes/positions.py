"""Where the nodes are, in metres and in a coordinate frame that is known or stated."""

from collections.abc import Mapping, Sequence
from os import PathLike
from typing import Any, NamedTuple

import mne
import numpy as np
from mne.io.constants import FIFF
from numpy.typing import NDArray

from .._checks import check_choice, check_number, list_names
from .contact_names import match_names, parse_pair

# A FIF file keeps a misc channel's position but not its frame, so the description does.
DESCRIPTIONS = {
    "head": "Label signals; positions in head coordinates",
    "mri": "Label signals; positions in MRI (surface RAS) coordinates",
}
FRAME_NAMES = {
    "head": "head",
    "mri": "MRI surface RAS",
    "ras": "scanner RAS",
    "mni_tal": "MNI",
}
_FRAME_OF_CODE = {
    FIFF.FIFFV_COORD_HEAD: "head",
    FIFF.FIFFV_COORD_MRI: "mri",
    FIFF.FIFFV_MNE_COORD_RAS: "ras",
    FIFF.FIFFV_MNE_COORD_MNI_TAL: "mni_tal",
    FIFF.FIFFV_COORD_DEVICE: "meg",
}
_FURTHEST, _NEAREST = 0.5, 1e-3  # metres from the origin


class NoPositionError(ValueError):
    """None of the nodes has a position."""


class Positions(NamedTuple):
    """Points, shape (n_nodes, 3) in metres, NaN where a node has no position."""

    names: list[str]
    points: NDArray[np.float64]
    frame: str

    @property
    def is_known(self) -> NDArray[np.bool_]:
        """Mark the nodes that have a position."""
        return np.isfinite(self.points.sum(axis=1))

    def are_apart(self, pairs: NDArray, min_length: float) -> NDArray[np.bool_]:
        """Mark the pairs of nodes that are known to be ``min_length`` or more apart."""
        check_number("min_length (in metres)", min_length, at_least=0, at_most=0.2)
        ends = self.points[pairs]
        return np.linalg.norm(ends[:, 0] - ends[:, 1], axis=1) >= min_length

    def missing(self) -> str:
        """Name the nodes that have no position, for a message."""
        return list_names([self.names[i] for i in np.flatnonzero(~self.is_known)])

    def to_frame(self, frame: str, trans: Any) -> "Positions":
        """Move between head and MRI surface RAS coordinates, with ``trans``."""
        if "unknown" in (self.frame, frame):
            raise ValueError(
                "The coordinate frame of the positions is not known. State it, as in "
                "mne.channels.make_dig_montage(positions, coord_frame='mri'): 'head', "
                "'mri' (FreeSurfer's surface RAS), 'ras' (scanner RAS) or 'mni_tal'."
            )
        if self.frame == frame:
            return self
        problem = (
            f"The positions are in {FRAME_NAMES.get(self.frame, self.frame)} "
            f"coordinates, but {FRAME_NAMES.get(frame, frame)} ones are needed."
        )
        if {self.frame, frame} != {"head", "mri"}:
            raise ValueError(f"{problem} Move them with DigMontage.apply_trans.")
        if trans is None:
            raise ValueError(
                f"{problem} Pass trans, the head-to-MRI transform (for contacts that "
                f"were placed in the MRI, see mne.coreg.estimate_head_mri_t)."
            )
        matrix = _head_to_mri(trans)
        moved = mne.transforms.apply_trans(
            matrix if frame == "mri" else np.linalg.inv(matrix), self.points
        )
        return Positions(self.names, moved, frame)


def frame_of(code: int) -> str:
    """Name a FIF coordinate frame as montages do."""
    return _FRAME_OF_CODE.get(code, "unknown")


def read_positions(positions: Any, names: Sequence[str] | None = None) -> Positions:
    """Read an Info, an MNE instance, a DigMontage or a mapping: ``names``, or all.

    A bipolar pair that is not listed itself lies midway between its two contacts.
    """
    if isinstance(positions, mne.channels.DigMontage):
        stated = positions.get_positions()
        by_name, frame = stated["ch_pos"], stated["coord_frame"]
    elif isinstance(info := getattr(positions, "info", positions), mne.Info):
        by_name, frame = _from_info(info, names)
    elif isinstance(positions, Mapping):
        by_name, frame = positions, "unknown"
    else:
        raise TypeError(
            f"Positions must be an Info, Raw, Epochs, Evoked, DigMontage or a mapping "
            f"from name to (x, y, z) in metres, got {type(positions).__name__}."
        )
    if wrong := [name for name, xyz in by_name.items() if np.shape(xyz) != (3,)]:
        raise ValueError(f"The positions of {list_names(wrong)} are not (x, y, z).")
    names = list(by_name if names is None else names)
    points = np.full((len(names), 3), np.nan)
    for row, ends in enumerate(_match_ends(names, list(by_name))):
        if ends and np.isfinite([by_name[end] for end in ends]).all():
            points[row] = np.mean([by_name[end] for end in ends], axis=0)
    if np.isnan(points).all():
        raise NoPositionError(
            f"There is no position for any of {list_names(names)}. Set a montage, or "
            f"pass the data that the network was computed from."
        )
    reach = np.nanmax(np.abs(points))
    if not _NEAREST < reach <= _FURTHEST:
        raise ValueError(
            f"Positions must be in metres, but they lie up to {reach:g} from the "
            f"origin, which no head does. Divide millimetres by 1000, once."
        )
    return Positions(names, points, frame)


def _match_ends(names: Sequence[str], available: list[str]) -> list[list[str]]:
    """Find each name itself or, failing that, both contacts of its pair."""
    found = []
    for name, match in zip(names, match_names(names, available), strict=True):
        pair = parse_pair(name) if match is None else None
        ends = match_names([*map(str, pair)], available) if pair else [match]
        found.append([] if None in ends else [*map(str, ends)])
    return found


def _from_info(info: Any, names: Sequence[str] | None) -> tuple[dict[str, Any], str]:
    description = info["description"] or ""
    described = [key for key, text in DESCRIPTIONS.items() if text in description]
    wanted = set(info.ch_names)
    if names is not None:
        wanted = {end for ends in _match_ends(names, info.ch_names) for end in ends}
    by_name, frames = {}, set()
    for channel, kind in zip(info["chs"], info.get_channel_types(), strict=True):
        point, frame = channel["loc"][:3], frame_of(channel["coord_frame"])
        is_node = names is not None or kind in ("seeg", "ecog", "dbs", "eeg", "misc")
        if channel["ch_name"] not in wanted or not is_node:
            continue
        if not (np.isfinite(point).all() and point.any()):  # zeros mean "not set"
            by_name[channel["ch_name"]] = np.full(3, np.nan)
            continue
        if frame == "meg" and info["dev_head_t"] is not None:
            point, frame = mne.transforms.apply_trans(info["dev_head_t"], point), "head"
        elif frame == "unknown" and described:
            frame = described[0]
        by_name[channel["ch_name"]] = point
        frames.add(frame)
    if len(frames) > 1:
        raise ValueError(
            f"The channels' positions mix the frames {list_names(sorted(frames))}. Set "
            f"one montage for all of them."
        )
    return by_name, frames.pop() if frames else "unknown"


def _head_to_mri(trans: Any) -> NDArray[np.float64]:
    if isinstance(trans, str | PathLike):
        trans = mne.read_trans(trans)
    if not isinstance(trans, mne.transforms.Transform):
        raise TypeError(
            f"trans must be a Transform or the path of a -trans.fif file, got "
            f"{type(trans).__name__}."
        )
    ends = frame_of(trans["from"]), frame_of(trans["to"])
    check_choice("trans", " to ".join(ends), ("head to mri", "mri to head"))
    if np.abs(trans["trans"][:3, 3]).max() > _FURTHEST:
        raise ValueError("trans must be in metres, but it shifts by more than a head.")
    return trans["trans"] if ends[0] == "head" else np.linalg.inv(trans["trans"])
