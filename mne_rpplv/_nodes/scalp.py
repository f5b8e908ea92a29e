"""Scalp electrodes and MEG sensors, and their places on a flattened head."""

from typing import Any

import mne
import numpy as np
from numpy.typing import NDArray

from .contact_names import match_names
from .positions import Positions

_INSIDE_TYPES = {"seeg", "ecog", "dbs", "misc"}
# The middle of a real head and of a spherical montage, in head coordinates (m). The
# scalp lies some 9.5 cm from there.
_CENTRES = np.array([[0.0, 0.015, 0.04], [0.0, 0.0, 0.0]])
_CORTEX, _SCALP_FROM = 0.065, 0.08
_EACH_SIDE = 0.02


def lie_on_scalp(positions: Any, nodes: Positions) -> bool:
    """Tell sensors outside the head from contacts, which files often type as EEG."""
    if (points := _in_head_frame(positions, nodes)) is None:
        return False
    if isinstance(info := getattr(positions, "info", positions), mne.Info):
        own = list(filter(None, match_names(nodes.names, info.ch_names)))
        types = set(info.get_channel_types(own or None))
        if types & _INSIDE_TYPES or types <= {"mag", "grad"}:
            return not types & _INSIDE_TYPES
    # MRI coordinates are often stored as head ones, which puts contacts far out too.
    x, _, z = points[nodes.is_known].T
    is_cap = min(-x.min(), x.max()) > _EACH_SIDE and np.median(z) > 0
    distances = np.linalg.norm(points[nodes.is_known, None] - _CENTRES, axis=-1)
    is_far = np.median(distances, axis=0) > _SCALP_FROM
    return bool(is_cap and (is_far & (distances.min(axis=0) > _CORTEX)).any())


def flatten(positions: Any, nodes: Positions) -> NDArray[np.float64]:
    """Unroll the head from its top: the level of the nasion and ears is at radius 1."""
    if (points := _in_head_frame(positions, nodes)) is None:
        raise ValueError(
            'The view "head" needs positions in head coordinates, or a montage with '
            "the nasion and both ears. Set a montage on the recording, and pass the "
            'recording; or choose the view "top".'
        )
    x, y, z = points.T
    radius, azimuth = np.arctan2(np.hypot(x, y), z) / (np.pi / 2), np.arctan2(y, x)
    return np.c_[radius * np.cos(azimuth), radius * np.sin(azimuth)]


def _in_head_frame(positions: Any, nodes: Positions) -> NDArray[np.float64] | None:
    if nodes.frame == "head":
        return nodes.points
    if not isinstance(positions, mne.channels.DigMontage):
        return None
    stated = positions.get_positions()
    if any(stated[landmark] is None for landmark in ("nasion", "lpa", "rpa")):
        return None
    to_head = mne.channels.compute_native_head_t(positions)
    return mne.transforms.apply_trans(to_head, nodes.points)
