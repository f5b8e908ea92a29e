"""Arrays that several threads want, computed once and kept while there is room."""

import math
import threading
from collections import OrderedDict
from collections.abc import Callable, Hashable
from typing import Any

from numpy.typing import NDArray


class ArrayCache:
    """Keeps the latest arrays up to ``most_bytes``, and never fewer than ``fewest``."""

    def __init__(self, most_bytes: float = math.inf, fewest: int = 0) -> None:
        self._most_bytes, self._fewest = most_bytes, fewest
        self._arrays: OrderedDict[Hashable, NDArray[Any]] = OrderedDict()
        self._n_bytes = 0
        self._lock = threading.Lock()
        self._computing: dict[Hashable, threading.Lock] = {}

    def get(self, key: Hashable, compute: Callable[[], NDArray[Any]]) -> NDArray[Any]:
        """Give the array of ``key``, waiting if another thread is computing it."""
        with self._lock:
            if key in self._arrays:
                return self._arrays[key]
            computing = self._computing.setdefault(key, threading.Lock())
        with computing:
            with self._lock:
                if key in self._arrays:
                    return self._arrays[key]
            array = compute()
            with self._lock:
                self._computing.pop(key, None)
                if key not in self._arrays:
                    self._keep(key, array)
            return array

    def _keep(self, key: Hashable, array: NDArray[Any]) -> None:
        self._arrays[key] = array
        self._n_bytes += array.nbytes
        while self._n_bytes > self._most_bytes and len(self._arrays) > self._fewest:
            self._n_bytes -= self._arrays.popitem(last=False)[1].nbytes
