"""The nodes' scores as an image in the patient's MRI."""

from collections.abc import Mapping

import nibabel
import numpy as np
import pandas as pd
from nibabel.spatialimages import SpatialImage

from ..._checks import check_number, list_names
from ..._logging import warn
from ..._nodes.images import (
    Template,
    check_placed,
    is_inside,
    read_image,
    space_code,
    to_voxels,
    voxels_around,
)
from ..._nodes.positions import read_positions
from ..._types import FilePath, HeadToMri, NodePositions


def scores_to_nifti(
    scores: Mapping[str, float] | pd.Series,
    positions: NodePositions,
    mri: FilePath | SpatialImage,
    *,
    trans: HeadToMri = None,
    t1: FilePath | SpatialImage | None = None,
    template: Template = None,
    radius: float = 0.002,
) -> nibabel.Nifti1Image:
    """Paint node scores as balls in an image that overlays the patient's MRI.

    Parameters
    ----------
    scores : pandas.Series | dict
        A number for each node, by name, such as
        ``node_table(con).set_index("name")["strength"]``. NaN is not painted.
    positions : Info | Raw | Epochs | Evoked | DigMontage
        The contacts or label signals, as in `label_contacts`.
    mri : path-like | nibabel image
        The volume whose voxel grid the image gets, such as ``T1.mgz``.
    trans : Transform | path-like | None
        The head-to-MRI transform, for positions in head coordinates.
    t1 : path-like | nibabel image | None
        The subject's ``T1.mgz``, unless ``mri`` is an MGZ file on the same voxel grid.
    template : "MNI305" | "MNI152" | None
        The template that the positions lie on, as in `label_contacts`.
    radius : float
        The balls' radius in metres. Where they overlap, the nearest node counts.

    Returns
    -------
    image : nibabel.nifti1.Nifti1Image
        Zero outside the balls. Write it with ``image.to_filename("scores.nii.gz")``.
        Nothing but the geometry is taken from the MRI's header.

    See Also
    --------
    node_table : Scores for the nodes of a network.
    label_contacts : Name the region of each contact.

    Examples
    --------
    >>> import mne_rpplv as rp
    >>> import mne
    >>> import nibabel
    >>> import numpy as np
    >>> points = {"A1": [0.005, 0.01, 0.01], "A2": [0.015, 0.01, 0.01]}
    >>> contacts = mne.channels.make_dig_montage(points, coord_frame="ras")
    >>> mri = nibabel.Nifti1Image(np.zeros((20, 20, 20)), np.eye(4))  # 1 mm voxels
    >>> image = rp.clinical.scores_to_nifti({"A1": 0.5, "A2": 2.0}, contacts, mri)
    >>> image.get_fdata()[[5, 10, 15], 10, 10].tolist()  # At A1, between, and at A2
    [0.5, 0.0, 2.0]
    >>> image.to_filename("scores.nii.gz")
    """
    check_number("radius (in metres)", radius, at_least=0, at_most=0.03)
    if not isinstance(scores, Mapping | pd.Series):
        raise TypeError(
            f"scores must map each node's name to a number, as a dict or "
            f"table.set_index('name')[column] does, got {type(scores).__name__}."
        )
    scores = pd.Series(scores, dtype=float).dropna()
    if scores.empty or np.isinf(scores).any() or scores.index.has_duplicates:
        raise ValueError("scores must hold one finite number for each node.")
    nodes = read_positions(positions, [str(name) for name in scores.index])
    grid = read_image(mri, "mri")
    voxels = to_voxels(nodes, grid, trans, t1, template)
    is_placed = check_placed(nodes, is_inside(voxels, grid))

    volume = np.zeros(grid.shape[:3], np.float32)
    placed = np.flatnonzero(is_placed)
    balls = [voxels_around(voxels[node], grid, radius) for node in placed]
    owners = np.repeat(placed, [len(distances) for _, distances in balls])
    around, distances = map(np.concatenate, zip(*balls, strict=True))
    order = np.argsort(distances, kind="stable")
    nearest = order[np.unique(around[order], axis=0, return_index=True)[1]]
    volume[*around[nearest].T] = scores.to_numpy()[owners[nearest]]
    if hidden := [nodes.names[node] for node in np.setdiff1d(placed, owners[nearest])]:
        warn(f"The scores of {list_names(hidden)} are hidden by nodes in their place.")
    image = nibabel.Nifti1Image(volume, grid.affine)
    image.set_sform(grid.affine, space_code(grid))
    image.set_qform(grid.affine, space_code(grid))
    image.header.set_xyzt_units("mm")
    return image
