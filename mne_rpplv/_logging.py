"""Warnings and progress bars through MNE, so that ``verbose`` governs them."""

import logging
import time
from collections.abc import Iterable, Iterator
from typing import TypeVar

import mne.utils
from mne.utils import logger

__all__ = ["logger", "progress", "warn"]

Item = TypeVar("Item")

_QUIET_SECONDS = 1.0


def warn(message: str) -> None:
    """Emit a RuntimeWarning that points at the user's own line."""
    mne.utils.warn(message, module="mne_rpplv", ignore_namespaces=("mne", "mne_rpplv"))


def progress(items: Iterable[Item], total: int, label: str) -> Iterator[Item]:
    """Yield ``items``, with a progress bar once the work has proved to be long."""
    shown_after = time.monotonic() + _QUIET_SECONDS
    remaining = iter(items)
    for n_done, item in enumerate(remaining, start=1):
        yield item
        is_long = n_done < total and time.monotonic() > shown_after
        if is_long and logger.isEnabledFor(logging.INFO):
            yield from mne.utils.ProgressBar(
                remaining, initial_value=n_done, max_value=total, mesg=label
            )
            return
