import json
import tarfile
from pathlib import Path

import pytest

from mne_rpplv.pipeline._report import sections

ARCHIVE = Path(__file__).with_name("stored-0.1.0.tar.xz")


def unpack(folder):
    """Restore what 0.1.0 wrote, byte for byte, except for its HTML reports.

    Those are too large to keep, and the package reads only their size, so blanks of
    that size stand in for them. The archive keeps the dates of the recordings, which
    a derivative's fingerprints cover and which git would lose.
    """
    with tarfile.open(ARCHIVE) as archive:
        archive.extraction_filter = getattr(tarfile, "data_filter", None)
        archive.extractall(folder)
    for sidecar in [folder / "run/settings.json", *folder.rglob("*_con.json")]:
        for name, size in json.loads(sidecar.read_bytes())["Files"].items():
            if name.endswith(".html"):
                sidecar.with_name(name).write_bytes(b" " * size)
    return folder


@pytest.fixture(scope="package")
def stored(tmp_path_factory):
    """The files of 0.1.0, to be read only."""
    return unpack(tmp_path_factory.mktemp("stored"))


@pytest.fixture
def root(tmp_path):
    """A copy of the BIDS dataset with its derivative, to be written to."""
    return unpack(tmp_path) / "bids"


@pytest.fixture(autouse=True)
def _no_report_figures(monkeypatch):
    monkeypatch.setattr(sections._Page, "add_figure", lambda *_: None)
