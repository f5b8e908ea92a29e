"""Read a table of electrode positions."""

from collections.abc import Sequence
from pathlib import Path
from typing import Literal

import mne
import numpy as np

from ..._adapters.input.delimited import Limit, check_legible, find_table, read_text
from ..._checks import list_names
from ..._nodes.contact_names import match_names
from ..._types import FilePath
from .columns import NAME_HEADERS
from .coordinates import check_head_sized, choose_unit, read_coordinate_system

_LIMIT = Limit(rows=20_000, megabytes=10)


def read_electrodes(
    fname: FilePath,
    *,
    unit: Literal["m", "cm", "mm"] | None = None,
    coord_frame: str | None = None,
    names: Sequence[str] | None = None,
) -> mne.channels.DigMontage:
    r"""Read the positions of electrode contacts from a TSV or CSV table.

    Parameters
    ----------
    fname : path-like
        A table with the columns ``name``, ``x``, ``y`` and ``z``. Contacts with no
        coordinates (``n/a`` or empty) are left out. The limit is 20,000 rows and 10 MB.
    unit : "m" | "cm" | "mm" | None
        The unit of the coordinates. None takes it from headings such as ``x (mm)`` or
        from the BIDS ``coordsystem.json`` beside the table. It is never guessed, and
        one that does not give a head's size is refused.
    coord_frame : str | None
        The MNE coordinate frame, such as ``"mri"``, ``"ras"`` or ``"mni_tal"``. None
        takes it from ``coordsystem.json``, and is ``"unknown"`` without one. MNE's
        ``"mni_tal"`` is MNI305; for MNI152 see ``template`` in `label_contacts`.
    names : list of str | None
        A recording's channel names. If given, the montage holds only these, spelled
        as they are here: ``la1`` in the table places ``POL LA01``.

    Returns
    -------
    montage : instance of mne.channels.DigMontage
        The positions, in metres.

    See Also
    --------
    read_onset_zone : Read which contacts lie in the onset zone.
    label_contacts : Name the region at each position.

    Examples
    --------
    >>> import mne_rpplv as rp
    >>> from pathlib import Path
    >>> rows = ["name,x,y,z", "A1,20,-10,5", "A2,24,-10,5"]
    >>> _ = Path("electrodes.csv").write_text("\n".join(rows))
    >>> montage = rp.clinical.read_electrodes("electrodes.csv", unit="mm")
    >>> montage.get_positions()["ch_pos"]["A2"].round(3).tolist()
    [0.024, -0.01, 0.005]
    """
    path = Path(fname)
    headings = {"name": NAME_HEADERS, "x": ("x",), "y": ("y",), "z": ("z",)}
    table = find_table(read_text(path, _LIMIT), path.name, headings, required=headings)
    if table is None:
        raise ValueError(f"{path.name} needs a header with name, x, y and z columns.")
    sidecar_unit, sidecar_frame = read_coordinate_system(path)
    stated = {f"the heading of {axis}": table.units.get(axis) for axis in "xyz"}
    stated |= {"the argument": unit, "coordsystem.json": sidecar_unit}
    chosen_unit, metres = choose_unit(stated, path.name)
    points = np.column_stack([table.numbers(axis) for axis in "xyz"]) * metres

    positions = {}
    for (line, name), point in zip(table.columns["name"].items(), points, strict=True):
        if np.isnan(point).all():
            continue
        if np.isnan(point).any() or not name:
            raise table.error(line, "a contact needs a name and all of x, y and z.")
        if name in positions:
            raise table.error(line, f"{name} is listed twice. Keep one of the rows.")
        positions[name] = point
    if not positions:
        raise ValueError(f"{path.name} has no contact with coordinates.")
    check_legible(positions, path.name)
    check_head_sized(np.array(list(positions.values())), chosen_unit, path.name)

    if names is not None:
        rows = zip(names, match_names(names, list(positions)), strict=True)
        matched = {name: positions[row] for name, row in rows if row is not None}
        if not matched:
            raise ValueError(
                f"No contact in {path.name} ({list_names(list(positions), 3)}) is a "
                f"channel of the recording ({list_names(names, 3)})."
            )
        positions = matched
    frame = coord_frame or sidecar_frame
    return mne.channels.make_dig_montage(positions, coord_frame=frame)
