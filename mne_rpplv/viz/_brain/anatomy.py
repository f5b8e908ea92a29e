"""The brain behind a network, from a source space, a segmentation or an MRI."""

from collections.abc import Callable
from functools import lru_cache, partial
from os import PathLike
from pathlib import Path
from typing import Any, NamedTuple

import nibabel
import numpy as np
from matplotlib.axes import Axes
from nibabel.affines import apply_affine, from_matvec
from numpy.typing import NDArray
from scipy import ndimage
from scipy.spatial import KDTree

from ..._checks import list_names
from ..._extras import import_extra
from ..._logging import warn
from ..._nodes.images import Template, read_image, to_voxels
from ..._nodes.positions import FRAME_NAMES, Positions, frame_of
from .views import View

# In millimetres
_FURTHEST_CONTACT = 15  # From the brain; a grid may lie well above a shifted cortex.
_HEAD_HEIGHT = 150  # What lies further below the top of the head is neck.
_SAMPLING = 4

_MESIAL = {-1: [17, 18], 1: [53, 54]}  # FreeSurfer's hippocampus and amygdala, by side
_FREESURFER_MARKS = [2, 41, *_MESIAL[-1], *_MESIAL[1]]


class Backdrop(NamedTuple):
    """Anatomy in the frame of ``nodes``, which may have been moved into its own."""

    nodes: Positions
    extent: NDArray[np.float64]  # Points that it reaches to, in millimetres
    draw: Callable[[Axes, View], None]
    caption: str = ""

    @property
    def midline(self) -> float:
        """The x between the hemispheres, which in a scanner is not zero."""
        x = self.extent[:, 0]
        return float(x.min() + x.max()) / 2 if len(x) else 0.0


class _Grid(NamedTuple):
    """A volume whose axes run right, forward and up, in steps of one millimetre."""

    values: NDArray[Any]
    corner: NDArray[np.float64]  # The centre of its first voxel

    def show(self, ax: Axes, view: View, plane: NDArray, **style: Any) -> None:
        low = self.corner[view.columns] - 0.5
        high = low + plane.shape
        extent = low[0], high[0], low[1], high[1]
        ax.imshow(plane.T, "gray", origin="lower", extent=extent, zorder=0, **style)


class _Anatomy(NamedTuple):
    """What is drawn of an image, whatever the nodes."""

    tissue: NDArray[np.float64]  # Points some millimetres apart, those of the neck too
    extent: NDArray[np.float64]  # The two corners of the head
    grid: _Grid
    intensities: tuple[float, float] | None  # Of air and of white; None for labels
    solid: NDArray[np.float32] | None  # Of labels: the smoothed mask, on the grid
    is_freesurfer: bool


def read_backdrop(
    nodes: Positions,
    *,
    src: Any,
    mri: Any,
    trans: Any,
    t1: Any,
    template: Template,
    are_inside: bool,
) -> Backdrop:
    """Bring the anatomy and the nodes into one frame, or raise."""
    if mri is None:
        if t1 is not None or template is not None:
            raise ValueError(
                "t1 and template only say how the positions relate to mri. Pass the "
                "image to draw as mri."
            )
        return _silhouette(nodes, src, trans)
    if src is not None:
        raise ValueError("src and mri both give the brain to draw. Pass one of them.")
    is_standard = isinstance(mri, str) and mri == "MNI152"
    image = _standard_brain(nodes, template) if is_standard else read_image(mri, "mri")
    voxels = to_voxels(nodes, image, trans, t1, template)
    frame = "mni_tal" if template or nodes.frame == "mni_tal" else "ras"
    nodes = Positions(nodes.names, 1e-3 * apply_affine(image.affine, voxels), frame)

    if isinstance(mri, str | PathLike) and not is_standard:
        status = Path(mri).stat()
        anatomy = _read_file(Path(mri).resolve(), status.st_mtime_ns, status.st_size)
    else:
        anatomy = _prepare(image)
    if are_inside:
        _check_inside(nodes, anatomy.tissue)
    extent = anatomy.extent
    if anatomy.intensities is not None:
        centre = np.clip(1e3 * np.nanmedian(nodes.points, axis=0), *extent).round()
        caption = "Nodes are projected on the slices x = {:g}, y = {:g}, z = {:g} mm"
        draw = partial(_draw_slice, anatomy.grid, centre, *anatomy.intensities)
        return Backdrop(nodes, extent, draw, caption.format(*centre + 0.0))
    assert anatomy.solid is not None
    caption = "Nodes show through the brain"
    if is_standard:
        caption = "The brain is the MNI152 template, not the patient's"
    elif anatomy.is_freesurfer:
        caption += "\nThe hippocampus and amygdala are outlined"
    draw = partial(_draw_surface, anatomy.grid, anatomy.solid, anatomy.is_freesurfer)
    return Backdrop(nodes, extent, draw, caption)


@lru_cache(maxsize=1)
def _read_file(path: Path, *version: int) -> _Anatomy:
    """Keep the last file until it changes: a report draws it for every state."""
    return _prepare(read_image(path, "mri"))


def _prepare(image: Any) -> _Anatomy:
    volume = np.nan_to_num(np.asarray(image.dataobj).reshape(image.shape[:3]))
    intensities = None if _is_segmentation(volume) else _intensity_range(volume)
    tissue = _sample_tissue(volume, image.affine, intensities[0] if intensities else 0)
    head = tissue[tissue[:, 2] > tissue[:, 2].max() - _HEAD_HEIGHT]
    extent = np.array([head.min(axis=0), head.max(axis=0)])
    grid = _upright(volume, image.affine, extent, order=1 if intensities else 0)
    if intensities:
        return _Anatomy(tissue, extent, grid, intensities, None, False)
    solid = ndimage.gaussian_filter((grid.values != 0).astype(np.float32), 0.7)
    is_freesurfer = bool(np.isin(_FREESURFER_MARKS, volume[::2, ::2, ::2]).all())
    return _Anatomy(tissue, extent, grid, None, solid, is_freesurfer)


def _silhouette(nodes: Positions, src: Any, trans: Any) -> Backdrop:
    """Take the points of a source space, in the nodes' frame."""
    if src is None:
        return Backdrop(nodes, np.empty((0, 3)), lambda ax, view: None)
    is_list = isinstance(src, list) and len(src) > 0
    if not is_list or not all(isinstance(s, dict) and "rr" in s for s in src):
        raise TypeError(
            'src must be a SourceSpaces, such as inverse["src"], got '
            f"{type(src).__name__}. Read a -src.fif file with mne.read_source_spaces. "
            "Pass a T1 or a segmentation as mri."
        )
    parts = [s["rr"] if s["type"] == "surf" else s["rr"][s["vertno"]] for s in src]
    points = np.vstack(parts)
    points = points[:: len(points) // 30_000 + 1]
    brain = Positions([], points, frame_of(src[0]["coord_frame"]))
    points = 1e3 * brain.to_frame(nodes.frame, trans).points
    grain = np.clip(2e5 / len(points), 14, 100)  # to close a coarse mesh's gaps

    def draw(ax: Axes, view: View) -> None:
        across, up = points[:, view.columns].T
        ax.scatter(across, up, s=grain, c="0.91", lw=0, rasterized=True)

    return Backdrop(nodes, points, draw)


def _standard_brain(nodes: Positions, template: Template) -> nibabel.Nifti1Image:
    """Give the grey and white matter of the template that comes with nilearn."""
    if nodes.frame != "mni_tal" and (template is None or nodes.frame != "unknown"):
        raise ValueError(
            'mri="MNI152" needs positions on a template, but their frame is '
            f"{FRAME_NAMES.get(nodes.frame, 'not known')}. Pass the patient's own MRI; "
            "or, if they are MNI coordinates, name their template."
        )
    datasets = import_extra("nilearn.datasets", "nilearn", "anatomy")
    grey, white = datasets.load_mni152_gm_template(), datasets.load_mni152_wm_template()
    is_brain = np.asarray(grey.dataobj) + np.asarray(white.dataobj) > 0.7
    image = nibabel.Nifti1Image(is_brain.astype(np.uint8), grey.affine)
    image.set_sform(grey.affine, "mni")
    return image


def _is_segmentation(volume: NDArray[Any]) -> bool:
    """Tell labels from intensities: within regions, neighbours are equal."""
    first, second = volume[:-1, ::2, ::2], volume[1:, ::2, ::2]
    is_tissue = first > volume.min()
    if not is_tissue.any():
        raise ValueError("mri is blank: its voxels have one value. Check the file.")
    return volume.min() == 0 and np.mean(first[is_tissue] == second[is_tissue]) > 0.6


def _intensity_range(volume: NDArray[Any]) -> tuple[float, float]:
    """Give the intensity below which there is air, and that which is drawn white."""
    sample = volume[::2, ::2, ::2]
    low, high = (
        np.percentile(sample, 2),
        np.percentile(sample[sample > sample.min()], 99),
    )
    return low + 0.15 * (high - low), high


def _sample_tissue(volume: NDArray, affine: NDArray, floor: float) -> NDArray:
    """Give points in the tissue, some millimetres apart."""
    steps = np.maximum(_SAMPLING // np.linalg.norm(affine[:3, :3], axis=0), 1)
    is_tissue = volume[*(slice(None, None, int(step)) for step in steps)] > floor
    solid = ndimage.binary_opening(is_tissue)  # Without the specks of noise in the air
    if not is_tissue.any():
        raise ValueError("mri shows no head: nearly all its voxels are empty.")
    return apply_affine(
        affine, steps * np.argwhere(solid if solid.any() else is_tissue)
    )


def _check_inside(nodes: Positions, tissue: NDArray[np.float64]) -> None:
    known = np.flatnonzero(nodes.is_known)
    distances, _ = KDTree(tissue).query(1e3 * nodes.points[known])
    outside = [nodes.names[node] for node in known[distances > _FURTHEST_CONTACT]]
    message = (
        f"{len(outside)} of {len(known)} nodes lie more than {_FURTHEST_CONTACT} mm "
        f"outside the anatomy in mri: {list_names(outside)}. Check the frame of the "
        "positions, trans, and that the image is this patient's."
    )
    if len(outside) > len(known) / 2:
        raise ValueError(message)
    if outside:
        warn(message)


def _upright(volume: NDArray, affine: NDArray, extent: NDArray, order: int) -> _Grid:
    """Resample the part within ``extent``, however the file orders its voxels."""
    corner = np.floor(extent[0]) - 2 * _SAMPLING
    shape = (np.ceil(extent[1]) + 2 * _SAMPLING - corner).astype(int)
    matrix = np.linalg.inv(affine) @ from_matvec(np.eye(3), corner)
    values = ndimage.affine_transform(
        volume, matrix, 0, shape, np.float32, order, "grid-constant", volume.min()
    )
    return _Grid(values, corner)


def _draw_slice(
    grid: _Grid, centre: NDArray, floor: float, ceiling: float, ax: Axes, view: View
) -> None:
    index = round((centre - grid.corner)[view.depth])
    plane = grid.values.take(index, axis=view.depth)
    is_head = ndimage.binary_fill_holes(
        ndimage.binary_closing(ndimage.binary_opening(plane > floor), iterations=4)
    )
    shown = np.ma.masked_array(plane, ~is_head)
    # Pale, so that dark edges and names stand out.
    grid.show(ax, view, shown, vmin=floor, vmax=ceiling, alpha=0.42)


def _draw_surface(
    grid: _Grid, solid: NDArray, is_freesurfer: bool, ax: Axes, view: View
) -> None:
    """Shade the surface as if lit from the eye, with the sulci darker."""
    rays = np.moveaxis(solid, view.depth, 0)[:: -view.eye]
    is_brain, first = (rays > 0.7).any(axis=0), (rays > 0.7).argmax(axis=0)
    before, after = (np.take_along_axis(rays, first[None] - n, 0)[0] for n in (1, 0))
    depth = first - (after - 0.7) / np.maximum(after - before, 1e-3)
    nearest = ndimage.distance_transform_edt(~is_brain, None, False, True)
    depth = ndimage.gaussian_filter(depth[*nearest], 0.6)
    facing = 1 / np.sqrt(1 + np.sum(np.square(np.gradient(depth)), axis=0))
    sunken = np.clip(depth - ndimage.gaussian_filter(depth, 3), 0, 3) / 3
    shade = np.ma.masked_array(0.72 + 0.24 * facing - 0.12 * sunken, ~is_brain)
    grid.show(ax, view, shade, vmin=0, vmax=1, interpolation="bilinear")
    if not is_freesurfer:
        return
    across, up = (grid.corner[c] + np.arange(solid.shape[c]) for c in view.columns)
    for side in [view.eye] if view.depth == 0 else _MESIAL:
        for label in _MESIAL[side]:
            shadow = (grid.values == label).any(axis=view.depth).astype(float)
            outline = ndimage.gaussian_filter(shadow, 1).T
            ax.contour(
                across, up, outline, [0.5], colors="tan", linewidths=0.9, zorder=1
            )
