"""What a user sees while loops are compiled."""

import mne
import pytest
from numba.core import event

from mne_rpplv import _logging
from mne_rpplv.kernels._common.compiler import compiler


@pytest.fixture
def compiling(monkeypatch):
    """A listener that has seen nothing yet, in place of the package's own."""
    listener = _logging._Compiling()
    monkeypatch.setattr(_logging._compiling, "_said", True)
    monkeypatch.setattr(_logging, "_compiling", listener)
    with event.install_listener("numba:compile", listener):
        yield listener


def compile_a_loop(module):
    namespace = {"__name__": module}
    exec("def double(x): return 2 * x", namespace)  # with no file, so never cached
    assert compiler()(namespace["double"])(21) == 42


def test_compilation_is_announced_once_and_only_for_our_loops(compiling):
    with mne.utils.catch_logging("warning") as log:
        compile_a_loop("mne_rpplv._logging")
    assert log.getvalue() == ""
    with mne.utils.catch_logging("info") as log:
        compile_a_loop("mne")
        assert log.getvalue(close=False) == ""
        compile_a_loop("mne_rpplv._logging")
        compile_a_loop("mne_rpplv._logging")
    assert log.getvalue().count("Compiling") == 1


@pytest.mark.parametrize("is_compiling", [True, False])
def test_compilation_does_not_bring_up_the_bar(
    compiling, monkeypatch, capsys, is_compiling
):
    now = [0.0]

    class Minute(event.Listener):
        def on_start(self, started):
            now[0] += 60

        def on_end(self, ended):
            pass

    monkeypatch.setattr(_logging, "monotonic", lambda: now[0])
    with mne.use_log_level("info"), event.install_listener("numba:compile", Minute()):
        advance_to = _logging.progress_bar(100, "Solving")
        if is_compiling:
            compile_a_loop("mne_rpplv._logging")
        else:
            now[0] += 60
        advance_to(1)
    assert ("Solving" in capsys.readouterr().err) != is_compiling
