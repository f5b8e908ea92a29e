"""Threads that outlive a step: starting new ones would cost as much as the step."""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor

from .loops import Array

_CHUNK = 2**16  # numbers handled at once, few enough to stay in the cache


class Workers(ThreadPoolExecutor):
    """A pool in which the calling thread takes a share of the work."""

    def __init__(self, n_threads: int) -> None:
        super().__init__(max(n_threads - 1, 1))
        self._n_threads = n_threads

    def share(self, task: Callable[[slice], None], count: int) -> None:
        """Run ``task`` on one slice of ``range(count)`` in each thread."""
        n_shares = min(self._n_threads, count)
        if n_shares == 0:
            return
        first, *rest = (
            slice(count * index // n_shares, count * (index + 1) // n_shares)
            for index in range(n_shares)
        )
        futures = [self.submit(task, items) for items in rest]
        task(first)
        for future in futures:
            future.result()

    def share_windows(self, task: Callable[[slice], None], stack: Array) -> None:
        """Run ``task`` on all windows of ``stack``, a few at a time."""
        size = max(_CHUNK // stack[0].size, 1)

        def run(share: slice) -> None:
            for start in range(share.start, share.stop, size):
                task(slice(start, min(start + size, share.stop)))

        self.share(run, len(stack))
