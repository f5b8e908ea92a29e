import inspect
import subprocess
import sys
import threading
from typing import Any

import mne_rpplv as rp
from mne_rpplv._threads import count_threads, thread_map

from .public import ROOT, public_functions, public_members


def modules_after(statement):
    code = f"import sys; {statement}; print(*sys.modules)"
    return subprocess.check_output([sys.executable, "-c", code], text=True).split()


def test_import_loads_nothing_heavy():
    loaded = set(modules_after("import mne_rpplv"))
    assert not loaded & {"mne", "numba", "scipy", "matplotlib", "xarray"}


def test_public_names_are_documented():
    for name, member in public_members().items():
        assert callable(member), f"{name} is hidden by a module of its name"
        assert member.__doc__ and "%(" not in member.__doc__, name


def test_every_measure_is_exported():
    assert set(rp.measures.__all__) <= set(rp.__all__)


def test_only_folders_with_a_stub_look_public():
    for stub in ROOT.glob("**/__init__.pyi"):
        for child in stub.parent.iterdir():
            if child.suffix == ".py" or (child / "__init__.py").exists():
                assert child.name[0] == "_" or (child / "__init__.pyi").exists(), child


def test_no_folder_is_crowded():
    for init in ROOT.glob("**/__init__.py"):
        modules = [path for path in init.parent.glob("*.py") if path != init]
        assert len(modules) <= 14, f"Group the modules of {init.parent} by subject."


def test_no_public_function_returns_any():
    for name, function in public_functions().items():
        returned = inspect.signature(function).return_annotation
        assert returned not in (Any, inspect.Signature.empty), name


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
