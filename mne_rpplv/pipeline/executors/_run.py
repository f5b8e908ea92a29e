"""Running independent tasks here, in other processes, or on a Dask cluster."""

import importlib
import os
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import BrokenExecutor
from functools import cache
from typing import Any, TypeAlias

import joblib

from ..._extras import import_extra
from ..._logging import logger
from ..._threads import count_threads

# Called with a task and the number of threads that it may use.
Work: TypeAlias = Callable[[Any, int], Any]
# The index of a task, and its result or the error that took its worker down.
Outcomes: TypeAlias = Iterator[tuple[int, Any]]

_CONNECT_SECONDS = 10
# Warning filters, MNE's log level and Matplotlib are global to a process.
_one_task_at_a_time = threading.Lock()


def run_locally(work: Work, tasks: Sequence[Any], n_jobs: int | None) -> Outcomes:
    """Run ``n_jobs`` tasks at a time, each in a process; one at a time, in this one."""
    n_processes = min(count_threads(n_jobs), len(tasks))
    if n_processes <= 1:
        n_threads = count_threads(-1 if n_jobs is None else n_jobs)
        yield from ((index, work(task, n_threads)) for index, task in enumerate(tasks))
        return
    n_threads = count_threads(n_jobs) // n_processes
    calls = {
        index: joblib.delayed(_in_process)(work, task, n_threads, index, os.getpid())
        for index, task in enumerate(tasks)
    }
    options = {"backend": "loky", "batch_size": 1, "return_as": "generator_unordered"}
    while calls:
        try:
            for index, result in joblib.Parallel(n_processes, **options)(
                [*calls.values()]
            ):
                del calls[index]
                yield index, result
        except BrokenExecutor:
            # A crash, or a lack of memory, ends all workers. Try the suspects alone.
            for index in list(calls)[:n_processes]:
                try:
                    yield from joblib.Parallel(2, **options)([calls.pop(index)])
                except BrokenExecutor:
                    yield index, RuntimeError("Its process died; is memory short?")


def run_on_dask(work: Work, tasks: Sequence[Any], scheduler: str) -> Outcomes:
    """Run the tasks on the cluster whose scheduler has the given address."""
    distributed = import_extra("distributed", "dask[distributed]", "dask")
    if not scheduler.strip():  # Dask would start a cluster of its own.
        raise ValueError("scheduler must be an address, such as tcp://127.0.0.1:8786.")
    try:
        client = distributed.Client(
            scheduler, timeout=_CONNECT_SECONDS, set_as_default=False
        )
    except (OSError, ValueError) as error:
        raise ConnectionError(
            f"No Dask scheduler answers at {scheduler}. Start one with `dask "
            "scheduler`, and workers with `dask worker ADDRESS`."
        ) from error
    with client:
        if not client.nthreads():
            logger.info("The cluster has no worker yet. Waiting for one.")
        futures = {
            client.submit(_on_worker, work, task, pure=False): index
            for index, task in enumerate(tasks)
        }
        for future in distributed.as_completed(futures, loop=client.loop):
            try:
                yield futures[future], future.result()
            except Exception as error:
                yield futures[future], error


def _on_worker(work: Work, task: Any) -> Any:
    worker = importlib.import_module("distributed").get_worker()
    with _one_task_at_a_time:
        return work(task, worker.state.nthreads)


def _in_process(
    work: Work, task: Any, n_threads: int, index: int, parent: int
) -> tuple[int, Any]:
    _end_with_parent(parent)
    return index, work(task, n_threads)


@cache
def _end_with_parent(parent: int) -> None:
    """Keep the workers of a killed run from working on beside its rerun."""

    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(0.2)
        os._exit(1)

    if os.name == "posix" and os.getppid() == parent:
        threading.Thread(target=watch, daemon=True).start()
