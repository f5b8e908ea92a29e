"""Optional dependencies."""

import importlib
from types import ModuleType


def import_extra(module: str, package: str, extra: str) -> ModuleType:
    """Import an optional dependency, or say how to install it."""
    try:
        return importlib.import_module(module)
    except ImportError as error:
        raise ImportError(
            f'This needs {package}, from the "{extra}" extra of mne-rpplv. Install it '
            f'with: pip install "{package}"'
        ) from error
