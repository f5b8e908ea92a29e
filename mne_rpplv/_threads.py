"""Threads for ``n_jobs``, with BLAS held to one thread so that they do not compete."""

import threading
from collections import deque
from collections.abc import Callable, Generator, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import ExitStack, contextmanager
from functools import cache
from numbers import Integral
from typing import TypeVar

import joblib
import scipy.linalg  # noqa: F401  (loads SciPy's own BLAS before the controller looks)
from threadpoolctl import ThreadpoolController

Item = TypeVar("Item")
Result = TypeVar("Result")

_controller = cache(ThreadpoolController)
_lock = threading.Lock()
_limit = ExitStack()
_n_holders = 0


def count_threads(n_jobs: int | None) -> int:
    """Turn ``n_jobs`` into a number of threads, by joblib's rules as in MNE."""
    if n_jobs is not None and (not isinstance(n_jobs, Integral) or n_jobs == 0):
        raise ValueError(
            f"n_jobs must be a positive integer, -1 for all cores or None, got "
            f"{n_jobs!r}."
        )
    if n_jobs is None:
        return int(joblib.effective_n_jobs(None))
    # joblib's own count is of processes, and is 1 in a worker that may start none.
    return int(n_jobs if n_jobs > 0 else max(joblib.cpu_count() + 1 + n_jobs, 1))


@contextmanager
def single_threaded_blas() -> Iterator[None]:
    """Hold BLAS to one thread. Safe to nest, and to enter from several threads."""
    global _n_holders
    with _lock:
        if _n_holders == 0:
            _limit.enter_context(_controller().limit(limits=1, user_api="blas"))
        _n_holders += 1
    try:
        yield
    finally:
        with _lock:
            _n_holders -= 1
            if _n_holders == 0:
                _limit.close()


def thread_map(
    function: Callable[[Item], Result], items: Iterable[Item], n_jobs: int | None
) -> Generator[Result, None, None]:
    """Yield ``function(item)`` in order, computed on ``n_jobs`` threads.

    Only a few items are drawn ahead, so memory does not grow with their number and
    an interrupt waits for the running ones alone. Close it if you stop early: a kept
    traceback would hold its threads, and BLAS to one.
    """
    n_threads = count_threads(n_jobs)
    if n_threads == 1:
        yield from map(function, items)
        return
    pending: deque[Future[Result]] = deque()
    with single_threaded_blas(), ThreadPoolExecutor(n_threads) as pool:
        try:
            for item in items:
                pending.append(pool.submit(function, item))
                if len(pending) >= 2 * n_threads:
                    yield pending.popleft().result()
            while pending:
                yield pending.popleft().result()
        finally:
            for future in pending:
                future.cancel()
