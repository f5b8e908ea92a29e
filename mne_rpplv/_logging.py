"""Warnings and progress bars through MNE, so that ``verbose`` governs them."""

import logging
import threading
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from time import monotonic
from typing import TypeVar

import mne.utils
from mne.utils import logger
from numba.core import event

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
    bar, start = None, _compiling.time_without()

    def advance_to(n_done: int) -> None:
        nonlocal bar
        if bar is not None:
            bar.update(n_done)
        elif _compiling.time_without() - start >= _QUIET_SECONDS:
            # Made only now, so that its forecast comes from the work alone.
            bar = mne.utils.ProgressBar(total, n_done, label, mininterval=0.2)

    return advance_to


class _Compiling(event.Listener):
    """Say once that our loops are being compiled, and keep count of the time.

    numba compiles one loop at a time, with those that it calls nested inside. It
    sends no event for a loop that it finds in its cache.
    """

    def __init__(self) -> None:
        self._depth, self._since, self._seconds, self._said = 0, 0.0, 0.0, False

    def time_without(self) -> float:
        """Return the seconds on a clock that stands still during compilation."""
        return (self._since if self._depth else monotonic()) - self._seconds

    def on_start(self, started: event.Event) -> None:
        if self._depth == 0:
            self._since = monotonic()
        self._depth += 1
        module = started.data["dispatcher"].py_func.__module__ or ""
        if module.partition(".")[0] == "mne_rpplv" and not self._said:
            self._said = logger.isEnabledFor(logging.INFO)
            logger.info(
                "Compiling numerical code for its first use, which takes some seconds."
            )

    def on_end(self, ended: event.Event) -> None:
        if self._depth == 1:
            self._seconds += monotonic() - self._since
        self._depth = max(self._depth - 1, 0)


_compiling = _Compiling()
event.register("numba:compile", _compiling)
