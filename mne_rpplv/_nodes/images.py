"""MRI volumes, and the voxels at and around contacts."""

from os import PathLike
from typing import Any, Literal, TypeAlias

import nibabel
import numpy as np
from nibabel.affines import apply_affine, voxel_sizes
from nibabel.spatialimages import SpatialImage
from numpy.typing import NDArray

from .._checks import check_choice, list_names
from .._logging import warn
from .positions import FRAME_NAMES, Positions

Template: TypeAlias = Literal["MNI305", "MNI152"] | None

_MNI152_CODE = 4
_TEMPLATE_SPACES = {3: "Talairach space", _MNI152_CODE: "MNI152", 5: "another template"}
# In millimetres, from FreeSurfer's page "CoordinateSystems", case 8.
_MNI305_TO_MNI152 = np.array(
    [
        [0.9975, -0.0073, 0.0176, -0.0429],
        [0.0146, 1.0009, -0.0024, 1.5496],
        [-0.0130, -0.0093, 0.9971, 1.1840],
        [0.0, 0.0, 0.0, 1.0],
    ]
)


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
    positions: Positions, image: Any, trans: Any, t1: Any, template: Template
) -> NDArray[np.float64]:
    """Give the positions as fractional voxel indices of ``image``."""
    if template is not None:
        check_choice("template", template, ("MNI305", "MNI152"))
        if positions.frame not in ("unknown", "mni_tal"):
            raise ValueError(
                f"template={template!r} is for positions on a template, but these are "
                f"in {FRAME_NAMES.get(positions.frame)} coordinates. Leave it out."
            )
        positions = positions._replace(frame="mni_tal")
    is_template = space_code(image) in _TEMPLATE_SPACES
    if positions.frame != "unknown" and is_template != (positions.frame == "mni_tal"):
        remedy = "'mni_tal' and name their template" if is_template else "'ras'"
        raise ValueError(
            f"The positions are in {FRAME_NAMES.get(positions.frame)} coordinates, but "
            f"the image's header puts it in "
            f"{'a template space' if is_template else 'the space of a scanner'}. Bring "
            f"both into one space. If they are, state the positions' frame as "
            f"{remedy}."
        )
    if positions.frame in ("ras", "mni_tal"):
        points = 1e3 * positions.points
        if is_template:
            points = _on_template(points, template, space_code(image))
        return apply_affine(np.linalg.inv(image.affine), points)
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


def _on_template(points: NDArray, template: Template, code: int) -> NDArray:
    """Move millimetres on ``template`` to the space that NIfTI's ``code`` names."""
    if code != _MNI152_CODE:
        warn(
            f"The positions are in {template or 'MNI305'} coordinates, but the image's "
            f"header puts it in {_TEMPLATE_SPACES[code]}. They are used as they are, "
            "and may be off by several millimetres. Use an MNI152 image."
        )
        return points
    if template is None:  # "mni_tal" is MNI305, but many use it for any MNI space.
        warn(
            "The positions' frame 'mni_tal' means MNI305, so they were moved by about "
            "2 mm to the image's MNI152. Pass template='MNI305' to confirm that, or "
            "template='MNI152' if they are in that space already."
        )
    return points if template == "MNI152" else apply_affine(_MNI305_TO_MNI152, points)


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
