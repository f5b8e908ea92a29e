"""The positions, the onset zone and the brain that a report draws, read and checked."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, Literal, NamedTuple

import mne
import numpy as np
from matplotlib.figure import Figure

from ... import viz
from ..._adapters import make_connectivity
from ..._logging import silenced
from ..._types import FilePath
from ...clinical import read_electrodes, read_onset_zone


class Anatomy(NamedTuple):
    """What the user's files say of the contacts and of the brain."""

    montage: mne.channels.DigMontage | None
    onset_zone: list[str]  # Contacts
    brain_options: dict[str, Any]  # For viz.plot_network_on_brain
    identifiers: list[str]  # The files' paths and names, which are never saved


def read_anatomy(
    names: list[str],
    *,
    electrodes: FilePath | None,
    unit: Literal["m", "cm", "mm"] | None,
    frame: str | None,
    onset_zone: FilePath | None,
    mri: FilePath | None,
    trans: FilePath | None,
    template: str | None,
) -> Anatomy:
    """Read the tables for a recording with the channels ``names``."""
    if unit is not None and electrodes is None:
        raise ValueError(
            "electrode_unit is the unit of a table: give `electrodes` too."
        )
    if frame is not None and electrodes is None:
        raise ValueError("`electrode_frame` is that of a table: give `electrodes` too.")
    if trans is not None and mri is None:
        raise ValueError("`trans` leads from the head to an image: give `mri` too.")
    if template is not None and mri is None:
        raise ValueError("`template` places the contacts in an image: give `mri` too.")
    montage, zone = None, []
    if electrodes is not None:
        montage = read_electrodes(electrodes, unit=unit, coord_frame=frame, names=names)
    if onset_zone is not None:
        zone = read_onset_zone(onset_zone, names=names)
    given = {"mri": mri, "trans": trans, "template": template}
    options = {name: value for name, value in given.items() if value}
    paths = [Path(at) for at in (electrodes, mri, trans) if at and at != "MNI152"]
    private = [text for path in paths for text in (str(path), path.name)]
    return Anatomy(montage, zone, options, private)


def check_anatomy(
    brain_options: Mapping[str, Any], positions: Any, names: Sequence[str]
) -> None:
    """Raise now, not in the report, if the nodes cannot be drawn on the given image."""
    if "mri" not in brain_options:
        return
    if positions is None:
        raise ValueError(
            "There is an image to draw the nodes on, but they have no positions. Give "
            "`electrodes` too."
        )
    values = np.zeros((len(names), len(names)))
    with silenced():  # The report's own figure gives the warnings.
        viz.plot_network_on_brain(
            make_connectivity(values, list(names), method="custom", directed=False),
            positions,
            **brain_options,
            ax=Figure().add_subplot(),
            show=False,
        )
