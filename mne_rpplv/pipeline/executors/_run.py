"""Running independent tasks here, in other processes, or on a Dask cluster."""

import importlib
import os
import threading
import time
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import BrokenExecutor
from functools import cache, partial
from typing import Any, TypeAlias, TypeVar

import joblib

from ..._extras import import_extra
from ..._logging import logger
from ..._threads import count_threads

Task = TypeVar("Task")
Result = TypeVar("Result")
# Called with a task and the number of threads that it may use.
Work: TypeAlias = Callable[[Task, int], Result]
# The index of a task, and its result or the error that took its worker down.
Outcomes: TypeAlias = Iterator[tuple[int, Result | Exception]]

_CONNECT_SECONDS = 10
_POLL_SECONDS = 1.0  # How soon a worker that joins or dies is noticed
_NO_RESOURCE = "mne-rpplv-waiting"
# Warning filters, MNE's log level and Matplotlib are global to a process.
_one_task_at_a_time = threading.Lock()


def run_locally(
    work: Work[Task, Result], tasks: Sequence[Task], n_jobs: int | None
) -> Outcomes[Result]:
    """Run independent tasks on this computer, and yield each result when it is ready.

    Nothing runs until the first result is asked for.

    Parameters
    ----------
    work : callable
        Called as ``work(task, n_threads)``, with the number of threads that it may use.
        To run in another process, it must be picklable, as must its tasks and results.
    tasks : sequence
        The first argument of each call.
    n_jobs : int | None
        How many tasks run at a time, each in its own process; ``-1`` runs one on each
        core. With None or 1, or a single task, the work is done in this process. None
        lets each task use all cores.

    Yields
    ------
    index : int
        The position of a task in ``tasks``, in the order in which they finish.
    result : object | Exception
        What ``work`` returned, or a ``RuntimeError`` if the task's process died. An
        error that ``work`` raises is raised here, and ends the run.

    See Also
    --------
    run_on_dask : Run the tasks on a cluster.

    Examples
    --------
    >>> import mne_rpplv as rp
    >>> def square_task(task, n_threads):
    ...     return task**2
    >>> dict(rp.pipeline.executors.run_locally(square_task, [3, 4], n_jobs=1))
    {0: 9, 1: 16}
    """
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


def run_on_dask(
    work: Work[Task, Result], tasks: Sequence[Task], scheduler: str
) -> Outcomes[Result]:
    """Run independent tasks on a Dask cluster, and yield each result when it is ready.

    This needs ``dask[distributed]``. Nothing runs until the first result is asked for.
    Each worker process runs one task at a time, with all of the worker's threads. A
    task stays with its worker, so one that crashes fails alone, and only once.

    Parameters
    ----------
    work : callable
        Called as ``work(task, n_threads)``, with the number of threads that it may use.
        To run in another process, it must be picklable, as must its tasks and results.
    tasks : sequence
        The first argument of each call.
    scheduler : str
        The address of a running scheduler, such as ``"tcp://127.0.0.1:8786"``. If it
        has no worker yet, the tasks wait for one.

    Yields
    ------
    index : int
        The position of a task in ``tasks``, in the order in which they finish.
    result : object | Exception
        What ``work`` returned, or the error that it raised or that ended its worker.

    Raises
    ------
    ConnectionError
        If no scheduler answers within 10 seconds.

    See Also
    --------
    run_locally : Run the tasks on this computer.

    Examples
    --------
    >>> import mne_rpplv as rp
    >>> from distributed import LocalCluster
    >>> def square_task(task, n_threads):
    ...     return task**2
    >>> with LocalCluster(
    ...     n_workers=1,
    ...     processes=False,
    ...     host="127.0.0.1",
    ...     protocol="tcp://",
    ...     dashboard_address="127.0.0.1:0",
    ...     scheduler_kwargs={"dashboard": False},
    ...     worker_dashboard_address="127.0.0.1:0",
    ... ) as cluster:
    ...     address = cluster.scheduler_address
    ...     outcomes = rp.pipeline.executors.run_on_dask(square_task, [3, 4], address)
    ...     results = dict(outcomes)
    >>> sorted(results.items())
    [(0, 9), (1, 16)]
    """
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
        unfinished = set(range(len(tasks)))
        try:
            for index, outcome in _feed(client, work, tasks):
                unfinished.remove(index)
                yield index, outcome
        except (OSError, RuntimeError):
            lost = ConnectionError("The connection to the Dask scheduler was lost.")
            yield from ((index, lost) for index in sorted(unfinished))


def _feed(client: Any, work: Work, tasks: Sequence[Any]) -> Outcomes[Any]:
    """Bind one task at a time to each worker.

    Left to itself, Dask blames all tasks that were assigned to a worker which died,
    and sends the guilty one on to kill other workers.
    """
    waiting = deque(range(len(tasks)))
    # An adaptive cluster counts these, which no worker can take, as work that waits.
    stand_ins = client.map(int, list(waiting), pure=False, resources={_NO_RESOURCE: 1})
    running: dict[str, tuple[int, Any]] = {}  # By the worker's address
    has_news = threading.Event()
    while waiting or running:
        has_news.clear()
        workers = client.nthreads()
        for address in workers:
            if waiting and address not in running:
                index = waiting.popleft()
                # Bound, or Dask would search the task for keys and hash a Raw in it.
                bound = partial(work, tasks[index])
                future = client.submit(_on_worker, bound, pure=False, workers=[address])
                future.add_done_callback(lambda _: has_news.set())
                running[address] = index, future
                stand_ins.pop().release()
        for address, (index, future) in list(running.items()):
            if address not in workers:
                future.cancel()
                outcome: Any = RuntimeError("Its worker died; is memory short?")
            elif future.done():
                try:
                    outcome = future.result()
                except Exception as error:
                    outcome = error
            else:
                continue
            del running[address]
            has_news.set()
            yield index, outcome
        has_news.wait(_POLL_SECONDS)


def _on_worker(work: Callable[[int], Any]) -> Any:
    worker = importlib.import_module("distributed").get_worker()
    with _one_task_at_a_time:
        return work(worker.state.nthreads)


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
