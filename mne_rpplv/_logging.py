"""Warnings and progress bars through MNE, so that ``verbose`` governs them."""

import logging
import threading
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from typing import TypeVar

import mne.utils
from mne.utils import logger

__all__ = ["logger", "progress", "progress_bar", "silenced", "warn"]

Item = TypeVar("Item")

_QUIET_SECONDS = 2.0
_level_lock = threading.RLock()


def warn(message: str) -> None:
    """Emit a RuntimeWarning that points at the user's own line."""
    with _level_lock:
        mne.utils.warn(
            message, module="mne_rpplv", ignore_namespaces=("mne", "mne_rpplv")
        )


@contextmanager
def silenced() -> Iterator[None]:
    """Silence MNE for a short call, without losing the warnings of other threads.

    The level is global: two threads that each set and restore it can leave it set.
    """
    with _level_lock, mne.use_log_level("error"):
        yield


def progress(items: Iterable[Item], total: int, label: str) -> Iterator[Item]:
    """Yield ``items``, with a progress bar once the work has proved to be long."""
    advance_to = progress_bar(total, label)
    for n_done, item in enumerate(items, start=1):
        advance_to(n_done)
        yield item


def progress_bar(total: int, label: str) -> Callable[[int], None]:
    """Return a function that moves a bar, which shows only if the work is long."""
    if not logger.isEnabledFor(logging.INFO):
        return lambda n_done: None
    bar = mne.utils.ProgressBar(
        total, mesg=label, delay=_QUIET_SECONDS, mininterval=0.2
    )
    return bar.update
