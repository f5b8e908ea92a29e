import subprocess
import sys
import threading
from pathlib import Path

import pytest

import mne_rpplv as rp
from mne_rpplv._threads import count_threads, thread_map

SUBPACKAGES = sorted(
    stub.parent.name for stub in Path(rp.__file__).parent.glob("*/__init__.pyi")
)


def modules_after(statement):
    code = f"import sys; {statement}; print(*sys.modules)"
    return subprocess.check_output([sys.executable, "-c", code], text=True).split()


def test_import_loads_nothing_heavy():
    loaded = set(modules_after("import mne_rpplv"))
    assert not loaded & {"mne", "numba", "scipy", "matplotlib", "xarray"}


@pytest.mark.parametrize("name", SUBPACKAGES)
def test_public_names_are_documented(name):
    package = __import__(f"{rp.__name__}.{name}", fromlist=["*"])
    listed = (Path(__file__).parents[1] / "doc/api.rst").read_text().split()
    for public in package.__all__:
        assert (public if name == "measures" else f"{name}.{public}") in listed
        member = getattr(package, public)
        assert callable(member), f"{public} is hidden by a module of its name"
        assert member.__doc__ and "%(" not in member.__doc__, public


def test_thread_map_keeps_order_and_draws_few_items_ahead():
    items = iter(range(100))
    results = thread_map(lambda item: (item, threading.get_ident()), items, n_jobs=2)
    first = [next(results) for _ in range(5)]
    assert [item for item, _ in first] == [0, 1, 2, 3, 4]
    assert threading.get_ident() not in {thread for _, thread in first}
    assert next(items) < 10
    results.close()


def test_a_worker_process_may_use_threads(monkeypatch):
    monkeypatch.setattr("multiprocessing.process.BaseProcess.daemon", True)
    monkeypatch.setattr("joblib.cpu_count", lambda: 8)
    assert [count_threads(n_jobs) for n_jobs in (None, 3, -1, -2, -99)] == [
        1,
        3,
        8,
        7,
        1,
    ]
