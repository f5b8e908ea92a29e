"""Read a table of stimulation pulses."""

import re
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import mne
import numpy as np

from ..._adapters.input.delimited import (
    LONG_TABLE,
    Table,
    check_legible,
    find_table,
    is_missing,
    read_text,
)
from ..._logging import logger
from ..._nodes.contact_names import match_names, parse_pair
from ..._types import FilePath
from .._stimulation.marks import marks_artefact

_SITE = ("electrical stimulation site", "stimulation site", "stim site", "site", "pair")
_EVENT_HEADINGS = {
    "onset": ("onset", "time"),
    "duration": ("duration",),
    "offset": ("offset",),
    "involved": ("electrodes involved onset", "channel", "channels"),
    "site": _SITE,
    "anode": ("anode",),
    "cathode": ("cathode",),
    "description": ("trial type", "description"),
    "status": ("status",),
}
_SECONDS = {"s": 1.0, "sec": 1.0, "seconds": 1.0, "ms": 1e-3}


def read_stimulation_events(
    fname: FilePath, *, names: Sequence[str] | None = None
) -> mne.Annotations:
    r"""Read the pulses of electrical stimulation from a TSV or CSV table.

    Parameters
    ----------
    fname : path-like
        A table with ``onset`` (seconds from the recording's first sample, unless the
        heading says ``onset (ms)``) and the stimulated pair: as ``A1-A2`` under
        ``electrical_stimulation_site``, ``site`` or ``trial_type``, or under ``anode``
        and ``cathode``. ``duration`` is optional. Rows with no pair, or whose
        ``status`` is ``bad``, are left out. The limit is 100,000 rows and 30 MB.
    names : list of str | None
        A recording's channel names. If given, an artefact that lists some of them under
        ``electrodes_involved_onset`` or ``channel`` marks only those.

    Returns
    -------
    annotations : instance of mne.Annotations
        One annotation for each pulse, named for its pair, and a BAD one for each row
        whose ``trial_type`` is ``artefact`` or starts with ``BAD``. Pass them to
        ``raw.set_annotations``.

    See Also
    --------
    evoked_potential_map : Map the responses to these pulses.

    Examples
    --------
    >>> import mne_rpplv as rp
    >>> from pathlib import Path
    >>> rows = ["onset,site", "1.5,A1-A2", "3.5,A2-A3"]
    >>> _ = Path("events.csv").write_text("\n".join(rows))
    >>> pulses = rp.clinical.read_stimulation_events("events.csv")
    >>> pulses.onset.tolist(), pulses.description.tolist()
    ([1.5, 3.5], ['A1-A2', 'A2-A3'])
    """
    path = Path(fname)
    text = read_text(path, LONG_TABLE)
    table = find_table(text, path.name, _EVENT_HEADINGS, required=["onset"])
    if table is None:
        raise ValueError(f"{path.name} needs a header with onset and site columns.")
    sites, status = _stimulated_sites(table), table.columns.get("status", {})
    check_legible(sites.values(), path.name)
    onsets = _seconds(table, "onset")
    durations = (
        _seconds(table, "duration") if "duration" in table.columns else 0 * onsets
    )
    described = table.columns.get("description", {})
    pulses, artefacts = [], []
    for line, onset, duration in zip(
        table.columns["onset"], onsets, durations, strict=True
    ):
        if marks_artefact(described.get(line, "")):
            artefacts.append(_artefact(table, line, onset, duration, names))
        elif line in sites and status.get(line, "").casefold() != "bad":
            if np.isnan(onset) or duration < 0:
                problem = "a pulse needs an onset, and no negative duration."
                raise table.error(line, problem)
            pulses.append((onset, np.nan_to_num(duration), sites[line], ()))
    if not pulses:
        raise ValueError(
            f"{path.name} has no good pulse. Name each pulse's pair, as in A1-A2, in a "
            "column headed electrical_stimulation_site or site."
        )
    logger.info(
        f"Read {len(pulses)} pulses and {len(artefacts)} artefacts from {len(onsets)} "
        f"rows of {path.name}."
    )
    *columns, channels = zip(*pulses, *artefacts, strict=True)
    return mne.Annotations(*columns, ch_names=channels)


def _artefact(
    table: Table, line: int, onset: float, duration: float, names: Sequence[str] | None
) -> tuple[float, float, str, tuple[str, ...]]:
    """Make a BAD annotation of a row; unless its channels are all known, it has all."""
    if not abs(duration) > 0 and "offset" in table.columns:
        cell = {"offset": {line: table.columns["offset"][line]}}
        duration = _seconds(replace(table, columns=cell), "offset")[0] - onset
    if np.isnan(onset) or duration < 0:
        raise table.error(line, "an artefact needs an onset, and no negative duration.")
    text = table.columns["description"][line]
    text = text if text.lower().startswith("bad") else f"BAD_{text}"
    listed = re.split(r" ?[,;] ?", table.columns.get("involved", {}).get(line, ""))
    matches = match_names(listed, [] if names is None else names)
    channels = tuple(filter(None, matches)) if all(matches) else ()
    return onset, np.nan_to_num(duration), text, channels


def _stimulated_sites(table: Table) -> dict[int, str]:
    columns = table.columns
    if "site" in columns:
        cells = columns["site"]
    elif "anode" in columns and "cathode" in columns:
        cells = {
            line: f"{anode}-{columns['cathode'][line]}"
            for line, anode in columns["anode"].items()
            if not is_missing(anode)
        }
    else:
        described = columns.get("description", {})
        cells = {line: cell for line, cell in described.items() if parse_pair(cell)}
    return {
        line: re.sub(r" ?[-–—−] ?", "-", cell)
        for line, cell in cells.items()
        if not is_missing(cell)
    }


def _seconds(table: Table, column: str) -> np.ndarray:
    unit = table.units.get(column, "s")
    if unit not in _SECONDS:
        raise ValueError(f"{table.file_name} gives {column} in {unit}. Use s or ms.")
    cells = table.columns[column]
    commas = [line for line, cell in cells.items() if "," in cell]
    is_grouped = all(re.fullmatch(r"[1-9]\d{0,2},\d{3}", cells[at]) for at in commas)
    if commas and is_grouped and any(map(str.isdigit, cells.values())):
        raise table.error(
            commas[0],
            f"the comma in {cells[commas[0]]!r} may mark decimals or thousands. Write "
            "decimal points, and no thousands separator.",
        )
    return table.numbers(column) * _SECONDS[unit]
