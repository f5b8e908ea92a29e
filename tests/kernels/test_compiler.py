import os
import re
import subprocess
import sys

import pytest

from ..public import ROOT

SCRIPT = """
from mne_rpplv.kernels._common.compiler import compiler

@compiler()
def double(x):
    return 2 * x

print(double(21), len(double.signatures))
"""


@pytest.mark.parametrize("writable", [True, False])
def test_a_loop_is_compiled_and_cached_where_that_is_possible(tmp_path, writable):
    (tmp_path / "loop.py").write_text(SCRIPT)
    if not writable:  # Files stand in for the folders, since root may write anywhere.
        (tmp_path / "__pycache__").touch()
        (tmp_path / "home").touch()
    env = {k: v for k, v in os.environ.items() if "CACHE" not in k}
    env |= {"HOME": str(tmp_path / "home"), "PYTHONPATH": str(ROOT.parent)}
    command = [sys.executable, str(tmp_path / "loop.py")]
    assert subprocess.check_output(command, env=env, text=True).split() == ["42", "1"]
    assert any(tmp_path.rglob("*.nbi")) == writable


def test_every_loop_uses_the_shared_compiler():
    direct = re.compile(r"^from numba import .*(jit|vectorize)|numba\.n?jit\(", re.M)
    users = [p.name for p in ROOT.rglob("*.py") if direct.search(p.read_text("utf-8"))]
    assert users == ["compiler.py"]
