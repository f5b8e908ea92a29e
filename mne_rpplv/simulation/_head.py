"""A made-up head for MEG: a folded cortex in a sphere, under a helmet."""

from functools import cache
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import mne
import numpy as np
from mne.io.constants import FIFF
from numpy.typing import NDArray
from scipy.spatial import ConvexHull

_N_SENSORS, _N_VERTICES = 151, 1000
_CENTRE = np.array([0.0, 0.0, 0.04])  # of the sphere, in head coordinates
_HELMET_RADIUS = 0.11
_SEMI_AXES_MM = np.array([30.0, 72.0, 52.0])


@cache
def sphere_forward() -> Any:
    """Make the forward model. Callers share it, so they must not change it."""
    with TemporaryDirectory() as folder:
        surfaces = Path(folder) / "sphere" / "surf"
        surfaces.mkdir(parents=True)
        for hemisphere, side in (("lh", -1), ("rh", 1)):
            mne.write_surface(surfaces / f"{hemisphere}.white", *_hemisphere(side))
        src = mne.setup_source_space(
            "sphere", "all", subjects_dir=folder, add_dist=False, verbose=False
        )
    trans = mne.transforms.Transform("mri", "head")
    trans["trans"][:3, 3] = _CENTRE
    sphere = mne.make_sphere_model(_CENTRE, None, verbose=False)
    return mne.make_forward_solution(_helmet(), trans, src, sphere, verbose=False)


def _spiral(count: int, lowest: float = -1.0) -> NDArray[np.float64]:
    """Spread points evenly over the unit sphere, down to the height ``lowest``."""
    height = 1 - (1 - lowest) * (np.arange(count) + 0.5) / count
    angle = np.pi * (1 + np.sqrt(5)) * np.arange(count)
    ring = np.sqrt(1 - height**2)
    return np.column_stack([ring * np.cos(angle), ring * np.sin(angle), height])


def _hemisphere(side: int) -> tuple[NDArray[np.float64], NDArray[np.intp]]:
    """Return vertices (mm) and triangles. MEG sees only the walls of the folds."""
    points = _spiral(_N_VERTICES)
    triangles = ConvexHull(points).simplices
    faces_inward = np.linalg.det(points[triangles]) < 0
    triangles[faces_inward] = triangles[faces_inward, ::-1]
    x, y, z = points.T
    folds = np.sin(9 * y + 2 * np.sin(4 * z)) + 0.6 * np.sin(7 * z + 4 * side * x)
    vertices = points * (_SEMI_AXES_MM + 4 * (folds[:, None] - 1))
    return vertices + [side * (_SEMI_AXES_MM[0] + 4), 0, 8], triangles


def _helmet() -> Any:
    names = [f"MEG {number:03}" for number in range(1, _N_SENSORS + 1)]
    info = mne.create_info(names, 1000.0, "mag")
    info["dev_head_t"] = mne.transforms.Transform("meg", "head")
    for channel, outward in zip(info["chs"], _spiral(_N_SENSORS, -0.4), strict=True):
        east = np.cross([0, 0, 1], outward) / np.hypot(*outward[:2])
        position = _CENTRE + _HELMET_RADIUS * outward
        channel["loc"][:] = np.r_[position, east, np.cross(outward, east), outward]
        channel["coil_type"] = FIFF.FIFFV_COIL_CTF_GRAD
    return info
