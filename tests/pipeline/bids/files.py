"""Small BIDS datasets, written file by file."""

import json

from mne_rpplv.pipeline._bids.dataset import find_recordings
from mne_rpplv.pipeline._bids.recording import apply_sidecars, open_source

from ..conftest import make_raw

NAMES = ["A1", "A2", "A3", "B1", "B2"]


def write_recording(root, stem="sub-1_task-a", raw=None):
    folders = [part for part in stem.split("_") if part.startswith(("sub-", "ses-"))]
    path = root.joinpath(*folders, "ieeg", f"{stem}_ieeg.edf")
    path.parent.mkdir(parents=True, exist_ok=True)
    (make_raw() if raw is None else raw).export(path, verbose="error")
    return path


def write_tsv(path, *rows):
    text = "".join("\t".join(map(str, row)) + "\n" for row in rows)
    path.write_text(text, encoding="utf-8")


def write_json(path, **fields):
    path.write_text(json.dumps(fields))


def read(root, index=0):
    source = find_recordings(root)[index]
    raw = open_source(source)
    apply_sidecars(raw, source)
    return raw


def marks(raw):
    notes = raw.annotations
    onsets = (notes.onset - raw.first_time).round(6)
    return list(zip(onsets, notes.duration.round(6), notes.description, strict=True))
