"""MRI volumes, and the voxels at and around contacts."""

from os import PathLike
from typing import Any

import nibabel
import numpy as np
from nibabel.affines import apply_affine, voxel_sizes
from nibabel.spatialimages import SpatialImage
from numpy.typing import NDArray

from ..._checks import list_names
from ..._logging import warn
from ..._nodes.positions import FRAME_NAMES, Positions

_TEMPLATE_SPACES = (3, 4, 5)  # NIfTI's codes for Talairach, MNI and other templates


def read_image(image: Any, name: str) -> Any:
    """Load a three-dimensional volume, unless it is one already."""
    if isinstance(image, str | PathLike):
        image = nibabel.load(image)
    if not isinstance(image, SpatialImage):
        raise TypeError(
            f"{name} must be a nibabel image or its path, got {type(image).__name__}."
        )
    if len(image.shape) < 3 or np.prod(image.shape[3:]) > 1:
        raise ValueError(f"{name} must be one 3D volume, got shape {image.shape}.")
    if isinstance(image, nibabel.Nifti1Pair):
        if not space_code(image):
            raise ValueError(
                f"{name} does not say where its voxels lie: its sform and qform codes "
                f"are zero. Export it again with its orientation."
            )
        if (unit := image.header.get_xyzt_units()[0]) not in ("mm", "unknown"):
            raise ValueError(f"{name} must be in millimetres, but its unit is {unit}.")
    return image


def space_code(image: Any) -> int:
    """Give NIfTI's code for the space of an image's affine; 1 is the scanner's."""
    if not isinstance(image, nibabel.Nifti1Pair):
        return 1
    header: Any = image.header
    return int(header["sform_code"]) or int(header["qform_code"])


def to_voxels(
    positions: Positions, image: Any, trans: Any, t1: Any
) -> NDArray[np.float64]:
    """Give the positions as fractional voxel indices of ``image``."""
    is_template = space_code(image) in _TEMPLATE_SPACES
    if positions.frame != "unknown" and is_template != (positions.frame == "mni_tal"):
        raise ValueError(
            f"The positions are in {FRAME_NAMES.get(positions.frame)} coordinates, but "
            f"the image's header puts it in "
            f"{'a template space' if is_template else 'the space of a scanner'}. Bring "
            f"both into one space. If they are, state the positions' frame as "
            f"{'mni_tal' if is_template else 'ras'!r}."
        )
    if positions.frame in ("ras", "mni_tal"):
        return apply_affine(np.linalg.inv(image.affine), 1e3 * positions.points)
    surface = 1e3 * positions.to_frame("mri", trans).points
    anchor = image if t1 is None else read_image(t1, "t1")
    is_freesurfer = isinstance(anchor, nibabel.MGHImage)
    if not is_freesurfer or (t1 is None and not _is_conformed(anchor)):
        raise ValueError(
            "Head and MRI coordinates refer to FreeSurfer's surface RAS, which neither "
            "a NIfTI file nor a cropped or reoriented MGZ file records. Pass the "
            "subject's T1.mgz as t1, or give positions in scanner RAS."
        )
    header: Any = anchor.header
    to_scanner = anchor.affine @ np.linalg.inv(header.get_vox2ras_tkr())
    return apply_affine(np.linalg.inv(image.affine) @ to_scanner, surface)


def _is_conformed(image: Any) -> bool:
    """Tell FreeSurfer's own grid: a cube whose axes run left, down and forward."""
    axes = image.header.get_vox2ras_tkr()[:3, :3]
    is_cube = len(set(image.shape[:3])) == 1
    return is_cube and np.allclose(image.affine[:3, :3], axes, atol=1e-4)


def is_inside(voxels: NDArray, image: Any) -> NDArray[np.bool_]:
    """Mark the voxels that the image has; NaN is outside."""
    return ((voxels.round() >= 0) & (voxels.round() < image.shape[:3])).all(axis=1)


def voxels_around(
    centre: NDArray, image: Any, radius: float
) -> tuple[NDArray[np.intp], NDArray[np.float64]]:
    """List the voxels within ``radius`` metres of the one that holds ``centre``.

    They come with their distances from ``centre`` itself, in millimetres.
    """
    axes = image.affine[:3, :3]
    reach = np.ceil(1e3 * radius / voxel_sizes(image.affine)).astype(int)
    steps = np.indices(2 * reach + 1).reshape(3, -1).T - reach
    steps = steps[np.linalg.norm(steps @ axes.T, axis=1) <= 1e3 * radius + 1e-4]
    voxels = centre.round().astype(np.intp) + steps
    voxels = voxels[is_inside(voxels, image)]
    return voxels, np.linalg.norm((voxels - centre) @ axes.T, axis=1)


def check_placed(nodes: Positions, is_placed: Any) -> Any:
    if not is_placed.any():
        raise ValueError(
            "No position lies inside the image. Check their unit and coordinate frame."
        )
    if not is_placed.all():
        names = [nodes.names[index] for index in np.flatnonzero(~is_placed)]
        warn(f"There is no position inside the image for {list_names(names)}.")
    return is_placed
