from types import SimpleNamespace

import mne
import pytest

from mne_rpplv.pipeline._saving import result_files
from mne_rpplv.pipeline._split import part, run


class _Blank:
    def save(self, path, **_):
        path.write_text("")


@pytest.fixture
def no_reports(monkeypatch):
    """Reports take most of a small run's time, and the numbers do not need them."""
    monkeypatch.setattr(
        result_files, "make_report", lambda result, _: (_Blank(), result.warnings)
    )
    monkeypatch.setattr(run, "make_overview", lambda *_: _Blank())
    monkeypatch.setattr(part, "gc", SimpleNamespace(collect=int))
    with mne.use_log_level("warning"):
        yield
