"""The unit and frame of a table of electrode coordinates."""

import json
import re
from collections.abc import Mapping
from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from scipy.spatial import KDTree

from ..._adapters.input.delimited import Limit, is_missing, read_text
from ..._checks import check_choice
from ..._logging import warn

_SIDECAR_LIMIT = Limit(rows=10_000, megabytes=1)
_METRES = {"m": 1.0, "cm": 1e-2, "mm": 1e-3}
_BIDS_FRAMES = {
    "acpc": "ras",
    "scanras": "ras",
    "captrak": "head",
    "fsaverage": "mni_tal",
    "mni305": "mni_tal",
}
# The other systems that BIDS names. MNE has no frame for them.
_OTHER_SYSTEMS = re.compile(
    r"other|pixels|talairach|nihpd|fslr|ctf|elektaneuromag|4dbti|kityokogawa|chietiitab"
    r"|(mni152|mnicolin|icbm452|ixi549|fsaverage|oasis30|uncinfant|eeglab).*"
)
# Metres. Clinical contacts are 2 mm or more apart, so each slip by ten breaks a bound.
_MIN_SPACING, _MAX_EXTENT, _MAX_COORDINATE = 1.5e-3, 0.3, 0.5


def read_coordinate_system(table: Path) -> tuple[str | None, str]:
    """Return the unit and MNE frame from the ``coordsystem.json`` beside a table."""
    beside = {path.name.casefold(): path for path in table.parent.iterdir()}
    prefix = table.stem.casefold().removesuffix("electrodes")
    path = beside.get(f"{prefix}coordsystem.json", beside.get("coordsystem.json"))
    if path is None:
        return None, "unknown"
    try:
        content = json.loads(read_text(path, _SIDECAR_LIMIT))
        fields = {key.casefold(): value for key, value in content.items()}
    except (json.JSONDecodeError, AttributeError) as error:
        raise ValueError(f"{path.name} is not a JSON object: {error}.") from None
    unit, system = (
        str(fields.get(f"ieeg{key}", fields.get(f"eeg{key}"))).strip().casefold()
        for key in ("coordinateunits", "coordinatesystem")
    )
    if not (
        is_missing(system) or system in _BIDS_FRAMES or _OTHER_SYSTEMS.fullmatch(system)
    ):
        warn(
            f"coordsystem.json gives the coordinate system {system!r}, which BIDS does "
            "not name, so the frame is unknown. Write a name such as ACPC or ScanRAS."
        )
    return None if is_missing(unit) else unit, _BIDS_FRAMES.get(system, "unknown")


def choose_unit(stated: Mapping[str, str | None], file_name: str) -> tuple[str, float]:
    """Return the one unit that all sources state, and its length in metres."""
    given = {source: unit for source, unit in stated.items() if unit is not None}
    if not given:
        raise ValueError(
            f"The unit of the coordinates in {file_name} is not stated. Give it (mm, "
            "cm or m), or put a BIDS coordsystem.json beside the table."
        )
    unit, *others = set(given.values())
    if others:
        claims = ", ".join(f"{source} says {unit}" for source, unit in given.items())
        raise ValueError(f"The units of {file_name} disagree: {claims}.")
    check_choice(f"The unit of {file_name}", unit, _METRES)
    return unit, _METRES[unit]


def check_head_sized(points: NDArray[np.float64], unit: str, file_name: str) -> None:
    """Refuse positions, shape (n_contacts, 3) in metres, that no head could have."""
    distinct = np.unique(points, axis=0)
    extent, furthest = np.ptp(points, axis=0).max(), np.abs(points).max()
    spacing = np.median(KDTree(distinct).query(distinct, k=2)[0][:, 1])
    if len(distinct) == 1 < len(points):
        problem = "all lie at one point"
    elif extent > _MAX_EXTENT:
        problem = f"span {extent * 1e3:.0f} mm, more than a head"
    elif furthest > _MAX_COORDINATE:
        problem = f"lie up to {furthest * 1e3:.0f} mm from the origin"
    elif spacing < _MIN_SPACING:
        problem = f"lie only {spacing * 1e3:.2g} mm apart"
    else:
        return
    raise ValueError(
        f"Read in {unit}, the contacts in {file_name} {problem}. Check the unit and "
        "the decimal marks."
    )
