"""Finding and reading the recordings of a BIDS dataset."""

import re
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import mne

from ..._adapters.input.delimited import read_text
from ..._adapters.quality.gaps import marks_gap
from ..._checks import list_names
from ..._extras import import_extra
from ..._logging import warn
from ...clinical import read_electrodes
from .._notes import collected_warnings
from .._steps.channels import channel_positions
from .._steps.reading import open_recording

_DATATYPES = ("ieeg", "eeg")
_EXTENSIONS = (".edf", ".EDF", ".bdf", ".vhdr", ".set", ".fif", ".mefd", ".nwb")
# What mne-bids says of positions, which are read anew here, and of unused metadata.
_IRRELEVANT = re.compile(
    "coordinate|coordsystem|electrode|without locations|fiducial|montage|participants"
    "|unable to map|did not find any events|the unit for channel",
    re.I,
)
# The columns that mne-bids needs in each table, and those that it uses if they exist.
_COLUMNS = {
    "channels.tsv": (["name", "type"], ["status"]),
    "events.tsv": (["onset", "duration"], ["trial_type"]),
    "electrodes.tsv": (["name", "x", "y", "z"], []),
}


def read_recording(source: Any) -> mne.io.BaseRaw:
    """Open the recording at a ``BIDSPath``, with its channel types and status."""
    mne_bids = import_extra("mne_bids", "mne-bids", "bids")
    _check_headers(source)
    with collected_warnings(repeat=False) as notes:
        in_file = open_recording(source.fpath)
        raw = mne_bids.read_raw_bids(source)
    for note in notes:
        text = note.replace(str(source.root), "ROOT")
        if not _IRRELEVANT.search(text):
            warn(text)
    _restore_gaps(raw, in_file)
    # mne-bids forgets the header's patient, whose name must be known to be removed.
    raw.info["subject_info"] = in_file.info["subject_info"]
    return raw


def _check_headers(source: Any) -> None:
    """Name a table that mne-bids would fail on obscurely, or read only in part."""
    for ending, (needed, optional) in _COLUMNS.items():
        for path in sidecars(source, ending)[:1]:
            header = read_text(path).strip("\n").partition("\n")[0].split("\t")
            loose = [cell.strip().lower().replace(" ", "_") for cell in header]
            wanted = needed + [name for name in optional if name in loose]
            if header != [""] and not set(wanted) <= set(header):
                raise ValueError(
                    f"{path.name} is not a BIDS table. Its first line must hold "
                    f"{list_names(wanted)}, spelled so and separated by tabs."
                )


def _restore_gaps(raw: mne.io.BaseRaw, in_file: mne.io.BaseRaw) -> None:
    """Put back the file's own joins and BAD marks, which ``events.tsv`` displaces."""
    listed = raw.annotations.copy()
    for mark in in_file.annotations:
        onset, text = mark["onset"] - in_file.first_time, mark["description"]
        is_near = abs(listed.onset - raw.first_time - onset) < 1 / raw.info["sfreq"]
        if marks_gap(text) and text not in list(listed.description[is_near]):
            raw.annotations.append(raw.first_time + onset, mark["duration"], text)


def read_montage(source: Any, raw: mne.io.BaseRaw) -> mne.channels.DigMontage | None:
    """Read the recording's electrode table, where mne-bids would guess unit and frame.

    Positions that cannot be trusted are dropped with a warning: the network needs none.
    """
    tables = sidecars(source, "electrodes.tsv")
    if not tables:
        return None
    try:
        return read_electrodes(tables[0], names=raw.ch_names)
    except ValueError as error:
        if channel_positions(raw.info):  # A table of n/a alone is nothing to warn of.
            warn(f"The electrodes' positions are not used. {error}")
        return mne.channels.make_dig_montage({}, coord_frame="unknown")


def sidecars(source: Any, ending: str) -> list[Path]:
    """List the files that apply to a recording by inheritance, the closest first."""
    entities = set(source.fpath.name.split("_"))
    folders = [source.directory, *source.directory.parents]
    return [
        path
        for folder in folders[: folders.index(source.root) + 1]
        for path in sorted(folder.glob(f"*{ending}"), key=lambda p: (-len(p.name), p))
        if all(
            e in entities or e.startswith("space-") for e in path.name.split("_")[:-1]
        )
    ]


def find_recordings(root: Path, **wanted: Sequence[str] | None) -> list[Any]:
    """List the ``BIDSPath`` of each recording whose entities have the wanted labels."""
    mne_bids = import_extra("mne_bids", "mne-bids", "bids")
    if not root.is_dir():
        raise FileNotFoundError(f"There is no folder {root}.")
    found = mne_bids.find_matching_paths(
        root,
        datatypes=_DATATYPES,
        suffixes=_DATATYPES,
        extensions=_EXTENSIONS,
        ignore_nosub=True,  # Leaves out derivatives/ and sourcedata/.
    )
    sources = [path for path in found if int(path.split or 1) == 1]
    if not sources:
        raise ValueError(
            f"{root} holds no iEEG or EEG recording. Give the root of a BIDS dataset: "
            "the folder with the sub-* folders."
        )
    for entity, given in wanted.items():
        if given is None:
            continue
        given = [given] if isinstance(given, str) else given
        labels = {str(label).rpartition("-")[2] for label in given}
        present = {getattr(source, entity) for source in sources} - {None}
        if not labels or labels - present:
            absent = list_names(sorted(labels - present))
            raise ValueError(
                f"No recording has the {entity} {absent}. "
                f"There is {list_names(sorted(present)) or 'none'}."
            )
        sources = [source for source in sources if getattr(source, entity) in labels]
    return sorted(sources, key=lambda source: source.fpath)
