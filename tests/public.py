"""The public names: those in the package's ``__init__.pyi`` files."""

import importlib
import inspect
from pathlib import Path

import mne_rpplv as rp

ROOT = Path(rp.__file__).parent


def public_members():
    """Map each public function and class to its name, such as "viz.plot_matrix"."""
    members = {}
    for stub in sorted(ROOT.glob("*/**/__init__.pyi")):
        prefix = ".".join(stub.parent.relative_to(ROOT).parts)
        package = importlib.import_module(f"mne_rpplv.{prefix}")
        for name in package.__all__:
            if not inspect.ismodule(member := getattr(package, name)):
                members[f"{prefix}.{name}"] = member
    return members


def public_functions():
    return {k: v for k, v in public_members().items() if not inspect.isclass(v)}
