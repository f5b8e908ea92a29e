"""The anatomical region of each contact."""

from collections.abc import Mapping
from os import PathLike
from typing import Any

import mne
import numpy as np
import pandas as pd
from nibabel.spatialimages import SpatialImage

from ..._checks import check_number, list_names
from ..._nodes.images import (
    Template,
    check_placed,
    is_inside,
    read_image,
    to_voxels,
    voxels_around,
)
from ..._nodes.label_regions import freesurfer_regions
from ..._nodes.positions import read_positions
from ..._types import FilePath, HeadToMri, NodePositions


def label_contacts(
    positions: NodePositions,
    atlas: FilePath | SpatialImage,
    *,
    trans: HeadToMri = None,
    t1: FilePath | SpatialImage | None = None,
    template: Template = None,
    lut: Mapping[int, str] | FilePath | None = None,
    radius: float = 0.002,
) -> pd.DataFrame:
    """Name the region of each contact, from a FreeSurfer or NIfTI atlas.

    Parameters
    ----------
    positions : Info | Raw | Epochs | Evoked | DigMontage
        The contacts, in metres and in a stated frame: head, MRI (FreeSurfer's surface
        RAS), scanner RAS, or MNI for an atlas whose header says that it is a template.
    atlas : path-like | nibabel image
        A volume of whole numbers, such as ``aparc+aseg.mgz``. Zero is no region.
    trans : Transform | path-like | None
        The head-to-MRI transform, for positions in head coordinates.
    t1 : path-like | nibabel image | None
        The subject's ``T1.mgz``, which ties head and MRI coordinates to the scanner's.
        It is needed unless the atlas is an MGZ file on the same voxel grid.
    template : "MNI305" | "MNI152" | None
        The template that the positions lie on, if their frame is ``"mni_tal"`` or
        unknown. MNI305 positions are converted for an MNI152 atlas. None takes
        ``"mni_tal"`` for MNI305, as MNE does, and warns of the conversion.
    lut : dict | path-like | None
        The name of each voxel value, or a table in FreeSurfer's format. None takes
        FreeSurfer's own table, so pass one for any other atlas.
    radius : float
        How far around a contact to look, in metres.

    Returns
    -------
    table : pandas.DataFrame
        A row for each contact's ``name``. ``region`` is that of its voxel or, if that
        has none (as for contacts on the surface), the nearest one within the radius;
        failing that it is missing. ``distance`` is how far it is in metres. ``nearby``
        is a tuple of all the names within the radius, the nearest first, as
        :func:`mne.get_montage_volume_labels` finds them.

    See Also
    --------
    pool_by_region : Turn a network of contacts into one of these regions.
    scores_to_nifti : Paint the contacts' scores into the MRI.

    Examples
    --------
    >>> import mne_rpplv as rp
    >>> import mne
    >>> import nibabel
    >>> import numpy as np
    >>> points = {"A1": [0.005, 0.01, 0.01], "A2": [0.015, 0.01, 0.01]}
    >>> contacts = mne.channels.make_dig_montage(points, coord_frame="ras")
    >>> volume = np.full((20, 20, 20), 17, np.int16)  # The voxels are 1 mm wide.
    >>> volume[10:] = 18
    >>> atlas = nibabel.Nifti1Image(volume, np.eye(4))
    >>> rp.clinical.label_contacts(contacts, atlas)[["name", "region"]]
      name            region
    0   A1  Left-Hippocampus
    1   A2     Left-Amygdala
    """
    check_number("radius (in metres)", radius, at_least=0, at_most=0.02)
    contacts = read_positions(positions)
    image = read_image(atlas, "atlas")
    voxels = to_voxels(contacts, image, trans, t1, template)
    is_placed = check_placed(contacts, is_inside(voxels, image))
    volume = np.asarray(image.dataobj).reshape(image.shape[:3])
    names = _read_lut(lut, volume)

    rows = []
    for centre, placed in zip(voxels, is_placed, strict=True):
        region, distance, values = None, np.nan, []
        if placed:
            around, distances = voxels_around(centre, image, radius)
            order = np.argsort(distances, kind="stable")
            values = np.nan_to_num(volume[*around[order].T]).tolist()
        if unknown := sorted(set(values) - set(names)):
            raise ValueError(
                f"The atlas has the values {list_names(unknown)}, which have no name. "
                f"Pass its table as lut. An atlas must be resampled by nearest "
                f"neighbour, so that it keeps whole numbers."
            )
        if any(values):
            first = np.flatnonzero(values)[0]
            region = names[values[first]]
            distance = 1e-3 * distances[order[first]] if first else 0.0
        rows.append((region, distance, tuple(dict.fromkeys(map(names.get, values)))))
    table = pd.DataFrame(rows, columns=["region", "distance", "nearby"])
    table.insert(0, "name", contacts.names)
    return table


def _read_lut(lut: Any, volume: Any) -> dict[float, str]:
    if lut is None:
        lut = freesurfer_regions(volume, "Pass its own table as lut.")
    elif isinstance(lut, str | PathLike):
        lut = {value: name for name, value in mne.read_freesurfer_lut(lut)[0].items()}
    if not isinstance(lut, Mapping) or any(isinstance(key, str) for key in lut):
        raise TypeError("lut must map voxel values to names, as in {18: 'amygdala'}.")
    return {0: "Unknown", **{value: str(name) for value, name in lut.items()}}
