"""Warnings from kernels, which cannot use MNE's logger."""

import inspect
import warnings


def warn_caller(message: str) -> None:
    """Emit a RuntimeWarning at the first line outside this package and MNE."""
    frame, level = inspect.currentframe(), 1
    while frame is not None and frame.f_back is not None:
        package = frame.f_globals.get("__name__", "").partition(".")[0]
        if package not in ("mne", "mne_rpplv"):
            break
        frame, level = frame.f_back, level + 1
    warnings.warn(message, RuntimeWarning, stacklevel=level)
